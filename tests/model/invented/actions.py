"""Single actions for invented histories, sized so that prices and share counts stay sensible."""

from datetime import date
from fractions import Fraction
from typing import Any

from tests.model import days
from tests.model.invented.story import Issue, Story, decimal

PROMPT_CAUSES = ("public_offering", "third_party_allotment", "government_sale", "company_split")
MONTHLY_CAUSES = ("warrant_exercise", "preferred_conversion", "treasury_cancellation", "other")


def ex(story: Story, day: date) -> dict[str, date]:
    """An ex-date, given outright or through one of its record dates."""
    records = [record for n in range(1, 15) if days.ex_date(record := day + n * days.DAY) == day]
    return {"record_date": story.pick(*records)} if records and story.chance(50) else {"ex_date": day}


def quantity(story: Story, issue: Issue) -> int:
    return story.random.randint(issue.shares // 1000 + 100, issue.shares // 100 + 100)


def change_shares(story: Story, issue: Issue, day: date, cause: str | None = None, **fields: Any) -> None:
    cause = cause or story.pick(*PROMPT_CAUSES, *MONTHLY_CAUSES)
    shares = quantity(story, issue)
    if cause == "other":
        shares *= story.pick(1, -1)
        if story.chance(40) and day <= days.month_end(day):
            fields["month"] = "this"
    story.say("change_shares", issue, cause=cause, date=day, shares=shares, **fields)


def _reprice(issue: Issue, price: Fraction) -> None:
    issue.price = int(price)
    issue.low_price = min(issue.low_price, issue.price)


def split(story: Story, issue: Issue, day: date, **fields: Any) -> None:
    ratios = ("2", "3", "1.1", "1.5", "4/3", "1.05", "1/3", "0.5", "0.2", "2/7")
    ratio = story.pick(
        *(text for text in ratios if issue.price / Fraction(text) >= min(800, issue.price + 1))
    )
    if issue.price > 20000:
        ratio = "7"
    story.say("split", issue, **ex(story, day), ratio=ratio, **fields)
    issue.shares = int(issue.shares * Fraction(ratio))
    _reprice(issue, issue.price / Fraction(ratio))


def rights_issue(story: Story, issue: Issue, day: date) -> None:
    ratio, price = story.pick("1", "0.5", "1/3", "0.15", "2/7"), issue.price * story.random.randint(4, 9)
    story.say("rights_issue", issue, **ex(story, day), ratio=ratio, price=decimal(price, 1))
    _reprice(issue, (issue.price + Fraction(ratio) * price / 10) / (1 + Fraction(ratio)))


def spin_off(story: Story, issue: Issue, day: date, effective: date) -> None:
    ratio, price = story.pick("1", "0.5", "0.2", "1/3"), decimal(issue.price, 1)
    story.say(
        "spin_off", issue, **ex(story, day), effective_date=effective, ratio=ratio, reference_price=price
    )
    _reprice(issue, issue.price - Fraction(ratio) * Fraction(price))


def set_ffw(story: Story, issue: Issue, day: date) -> None:
    story.say("set_ffw", issue, known=day, date=day, ffw=story.ffw())


def review_ffw(story: Story, issue: Issue, month: date) -> None:
    """A periodic review in force at the end of `month`, which is January, April, July or October."""
    year_end = days.month_start(month, -story.pick(6, 6, 7, 8)) - days.DAY
    listed = issue.shares // 20 * 20
    on_grid, anywhere = listed // 20 * story.random.randint(0, 20), story.random.randint(0, listed)
    fixed = story.pick(on_grid, min(on_grid + 1, listed), max(on_grid - 1, 0), anywhere)
    story.say(
        "review_ffw", issue, known=month, fiscal_year_end=year_end, listed_shares=listed, fixed_shares=fixed
    )


def move(story: Story, issue: Issue, day: date, segment: str) -> None:
    story.say("change_segment", issue, known=day, date=day, segment=segment)
    issue.segment = segment
    if segment == "first":
        story.new_to_first.append(issue)


def wind_up(story: Story, issue: Issue, day: date) -> None:
    """A designation and a delisting, which may come before the designation takes effect."""
    issue.gone = story.pick(story.later(day, 2, 5), story.later(day, 15, 22))
    story.say("designate_for_delisting", issue, known=day, date=day)
    story.say(
        "delist_security", issue, known=day, date=story.pick(issue.gone, days.previous(issue.gone) + days.DAY)
    )


def dividend_on(story: Story, issue: Issue, day: date) -> None:
    story.ex_dates[issue, days.month_start(day)] = day
