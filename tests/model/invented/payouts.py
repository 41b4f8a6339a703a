"""Dividend notices for invented histories."""

from datetime import date

from tests.model import days
from tests.model.dividends import true_up_day
from tests.model.invented import actions
from tests.model.invented.story import Issue, Story, decimal
from tests.model.presets import TSE_2019, TSE_2025


def pay_dividends(story: Story, start: date, end: date) -> None:
    """Called once the plots are told, when each issue's lifetime and lowest price are known."""
    months = sorted({days.month_start(day) for day in days.between(start, end)})
    for issue in story.issues:
        # Paying again a year after a plot's dividend carries it across that plot's split.
        habit = {month.month for payer, month in story.ex_dates if payer is issue}
        habit.add(story.pick(3, 9, *(month.month for month in months[:6])))
        for month in months:
            usual = days.ex_date(days.month_start(month, 1) - days.DAY)
            if month.month in habit and issue.listed < usual < issue.gone:
                story.ex_dates.setdefault((issue, month), usual)
    for (issue, month), day in story.ex_dates.items():
        if start < day <= end:
            _pay(story, issue, day, paid_last_year=(issue, days.month_start(month, -12)) in story.ex_dates)


def _amount(story: Story, issue: Issue) -> str:
    return decimal(story.random.randint(0, issue.low_price), 2)


def _pay(story: Story, issue: Issue, day: date, paid_last_year: bool) -> None:
    if story.chance(90):
        for _ in range(story.pick(1, 1, 1, 2)):
            amount = None if story.chance(60 if paid_last_year else 8) else _amount(story, issue)
            story.say("estimate_dividend", issue, known=day, **actions.ex(story, day), amount=amount)

    def confirm(disclosed: date, **fields: object) -> None:
        amount = _amount(story, issue)
        story.say(
            "confirm_dividend",
            issue,
            known=disclosed,
            ex_date=day,
            amount=amount,
            disclosed=disclosed,
            **fields,
        )

    due = true_up_day(day, TSE_2019 if story.era == "2019" else TSE_2025)
    deadline = days.between(day, due)[-4]
    if story.chance(20):
        confirm(story.later(day, 5, 15))
    if story.chance(80):
        confirm(deadline + story.pick(-9, -4, -2, -1, 0, 0, 1, 2, 12) * days.DAY)
    for months_later in range(1, story.pick(1, 1, 1, 2, 3)):
        disclosed = days.month_start(due, months_later) + story.random.randint(12, 20) * days.DAY
        confirm(disclosed, adjust_on=story.later(disclosed, 1, 5), reason="revised by the company")
