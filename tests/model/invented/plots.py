"""Short chains of actions in which the rules meet one another. Each starts in the story's current month."""

from datetime import date

from tests.model import days
from tests.model.invented import actions
from tests.model.invented.story import Issue, Story


def routine_changes(story: Story) -> None:
    issue = story.take(1)
    for _ in range(3):
        actions.change_shares(story, issue, story.any_day())
    actions.set_ffw(story, issue, story.any_day())


def split_while_pending(story: Story) -> None:
    issue, day = story.take(1), story.any_day()
    actions.change_shares(story, issue, day)
    actions.change_shares(story, issue, day, story.pick(*actions.MONTHLY_CAUSES))
    near, far = story.later(day, 0, 7), days.month_end(day, 1)
    for ex_date in story.pick([near], [near], [far], [near, far]):
        actions.split(story, issue, ex_date)


def split_with_effective_date(story: Story) -> None:
    issue, day = story.take(2), story.open_day()
    effective = days.after(day, 2) + days.DAY
    actions.split(story, issue, day, effective_date=effective)
    for dated in (day, effective - days.DAY, effective):
        actions.change_shares(story, issue, dated)


def merger(story: Story) -> None:
    survivor, absorbed, day = story.take(1), story.take(0, mortal=True), story.open_day()
    absorbed.gone = day
    listed, shares = day + story.random.randint(2, 7) * days.DAY, actions.quantity(story, survivor)
    if story.chance(70):
        actions.split(story, survivor, story.pick(*days.between(day, days.after(listed, 1))))
    story.say("merge", survivor, date=listed, shares=shares, absorbed=absorbed.code, delisting_date=day)


def merger_with_unlisted(story: Story) -> None:
    issue, day = story.take(1), story.any_day()
    story.say("merge", issue, date=day, shares=actions.quantity(story, issue))
    actions.split(story, issue, days.forward(day))


def everything_at_once(story: Story) -> None:
    issue, day = story.take(0), story.pick(story.open_day(), days.month_end(story.month))
    actions.spin_off(story, issue, day, days.after(day, 2))
    actions.rights_issue(story, issue, day)
    actions.split(story, issue, day)
    actions.dividend_on(story, issue, day)
    actions.change_shares(story, issue, day - days.DAY, "public_offering")
    actions.change_shares(story, issue, day, "company_split")
    actions.set_ffw(story, issue, day)
    if issue.segment and not issue.anchor and story.chance(25):
        actions.move(story, issue, day, story.other_segment(issue))
        issue.busy_until = days.month_start(day, 2)


def second_thoughts(story: Story) -> None:
    issue, day = story.take(2), story.any_day()
    name, next_month = f"notice-{issue.code}-{day}", days.month_start(day, 1)
    actions.change_shares(story, issue, day, "warrant_exercise", id=name)
    story.say("withdraw", known=story.pick(day, next_month), target=name, reason="sent by mistake")
    for _ in range(2):
        actions.set_ffw(story, issue, day)
    found = story.later(next_month, 0, 15)
    actions.change_shares(story, issue, day, "public_offering", known=found, adjust_on=found, reason="missed")
    actions.split(story, issue, story.later(day, 0, 10))


def periodic_review(story: Story) -> None:
    ahead = -(story.month.month - 1) % 3
    issue, month = story.take(ahead), days.month_start(story.month, ahead)
    if story.chance(40):
        actions.set_ffw(story, issue, story.pick(days.month_end(month), days.after(month, 5)))
    actions.review_ffw(story, issue, month)


def _list(story: Story, day: date, segment: str | None = None) -> Issue:
    segment = segment or story.pick(*story.segments, story.segments[0], None)
    return story.found("list_security", segment, story.size() // 4, date=day)


def listing(story: Story) -> None:
    day = story.any_day()
    issue = _list(story, day)
    joins = days.month_end(issue.listed, 1)
    if story.chance(50):
        actions.split(story, issue, story.pick(joins, story.later(day, 1, 10)))
    actions.dividend_on(story, issue, story.pick(joins, days.after(day, 10)))


def cancelled_addition(story: Story) -> None:
    issue = _list(story, story.open_day())
    joins = days.month_end(issue.listed, 1)
    close_call = days.between(joins - 14 * days.DAY, joins)[-story.random.randint(1, 6)]
    day = story.pick(close_call, story.later(issue.listed, 5, 10))
    if story.chance(50):
        actions.wind_up(story, issue, day)
    else:
        actions.move(story, issue, day, story.other_segment(issue))
        issue.busy_until = days.month_start(day, 2)


def segment_move(story: Story) -> None:
    issue, day = story.take(2, mortal=True), story.any_day()
    actions.move(story, issue, day, story.other_segment(issue))
    if story.chance(50):
        actions.dividend_on(story, issue, story.later(day, 0, 3))


def there_and_back(story: Story) -> None:
    top = story.segments[0]
    issue = story.take(3, mortal=True, among=[i for i in story.issues if i.segment not in (top, None)])
    day, home = story.open_day(), story.pick(issue.segment, story.segments[1])
    actions.move(story, issue, day, top)
    weighted = days.month_end(day, 1)
    actions.move(
        story, issue, story.pick(story.later(day, 1, 15), weighted, story.later(weighted, 1, 9)), home
    )


def delisting(story: Story) -> None:
    issue, day = story.take(0, mortal=True), story.any_day()
    actions.wind_up(story, issue, day)
    actions.dividend_on(story, issue, story.later(day, 0, 1))


def large_listing(story: Story) -> None:
    """Big enough to enter TOPIX in stages."""
    top = story.segments[0]
    market = sum(i.shares * i.price for i in story.issues if i.segment == top and i.gone == days.NEVER)
    issue = story.found(
        "list_security", top, market * story.random.randint(12, 45) // 1000, date=story.open_day()
    )
    issue.busy_until = days.month_start(story.month, 5)
    if story.chance(30):
        actions.set_ffw(story, issue, story.later(issue.listed, 1, 12))
    actions.set_ffw(story, issue, story.later(days.month_end(story.month, 1), 1, 45))
    actions.change_shares(story, issue, story.later(issue.listed, 1, 30))


def technical_listing(story: Story, first: Issue | None = None) -> None:
    olds = [
        first or story.take(0, mortal=True),
        *(story.take(0, mortal=True) for _ in range(story.pick(0, 1, 1))),
    ]
    delisted = story.open_day()
    listed = story.later(delisted, 2, 3)
    segment = story.pick(olds[0].segment, olds[-1].segment, story.pick(*story.segments))
    for old in olds:
        old.gone = delisted
    if story.chance(40):
        actions.dividend_on(story, olds[0], story.pick(days.previous(delisted), delisted))
    value, codes = sum(old.shares * old.price for old in olds), [old.code for old in olds]
    new = story.found(
        "technical_listing", segment, value, date=listed, replaces=codes, delisting_date=delisted
    )
    new.giant = any(old.giant for old in olds)


def spun_off_child(story: Story) -> None:
    parent, day = story.take(1), story.open_day()
    effective = day + story.random.randint(2, 6) * days.DAY
    actions.spin_off(story, parent, day, effective)
    listed = story.pick(day, days.forward(effective), days.after(effective, 1), story.later(day, 1, 9))
    story.found(
        "list_security",
        story.pick(*story.segments),
        story.size() // 4,
        date=listed,
        spun_off_from=parent.code,
    )


def giant_reorganises(story: Story) -> None:
    technical_listing(story, story.take(0, mortal=True, among=[i for i in story.issues if i.giant]))


def giant_leaves(story: Story) -> None:
    issue = story.take(3, mortal=True, among=[i for i in story.issues if i.giant and i.segment])
    day, home = story.open_day(), issue.segment
    if story.chance(25):
        actions.wind_up(story, issue, day)
        return
    actions.move(story, issue, day, story.other_segment(issue))
    if story.chance(50):
        actions.move(story, issue, story.later(day, 1, 15), home)


def tax_change(story: Story) -> None:
    story.say("set_withholding_tax", date=story.any_day(), rate=story.pick("0.1", "0.15315", "0.20315"))


ANY_MONTH = (
    routine_changes,
    split_while_pending,
    split_with_effective_date,
    merger,
    merger_with_unlisted,
    everything_at_once,
    second_thoughts,
    periodic_review,
    listing,
    cancelled_addition,
    segment_move,
    there_and_back,
    delisting,
    large_listing,
    technical_listing,
    spun_off_child,
    tax_change,
)

# January's and February's newcomers gain weight on either side of the liquidity review's cut-off.
# The cap is measured in August and applied in October.
SEASONAL = {
    "2019": {1: (large_listing, listing), 2: (large_listing, there_and_back), 3: (listing,)},
    "2025": {9: (giant_leaves,), 10: (giant_reorganises,), 12: (giant_reorganises,), 2: (giant_leaves,)},
}
