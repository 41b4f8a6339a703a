"""What a late or deferred change misses. An ordinary adjustment does not reach back, so each is a warning."""

from collections.abc import Iterator
from datetime import date
from itertools import product
from typing import NamedTuple

from kijun.commands.decisions.command import Desk
from kijun.commands.decisions.facts.correcting import entered_after
from kijun.commands.decisions.facts.versions import COUNT_TYPES, Version, mentions, version_at
from kijun.commands.decisions.rechecks.changes import FactChange
from kijun.domain.actions.admission import Admission
from kijun.domain.actions.classes import Classify
from kijun.domain.actions.ex_events import RightsIssue
from kijun.domain.actions.free_float import ReviewFfw, SetFfw
from kijun.domain.actions.members import AddMember, RemoveMember, SetCapFactor, SetTransitionFactor
from kijun.domain.actions.shares import ChangeShares, Issuance, Merge
from kijun.domain.actions.standing import ChangeSegment
from kijun.domain.basics.calendar import ONE_DAY
from kijun.domain.history.agenda import Pending
from kijun.domain.market.index import Index
from kijun.domain.market.market import DEFAULT, Market
from kijun.domain.membership.caps import next_cap_review
from kijun.domain.rules.steps import Phase, Step, overriding_day
from kijun.domain.worksheet.action import Case

_INHERITED = (AddMember, RemoveMember, SetCapFactor, SetTransitionFactor, ChangeSegment, Classify)
_WEIGHTS = (ChangeShares, Merge, ReviewFfw, SetFfw)  # a child's FFW can be derived from its parent's weight
_MOVE_A_MEMBER = {
    *(Phase.LEAVE, Phase.SHARES, Phase.PERIODIC_FFW, Phase.EXTRAORDINARY_FFW),
    *(Phase.LIQUIDITY, Phase.JOIN, Phase.FACTOR),
}


class Delay(NamedTuple):
    """A step that one index takes later than its rule says."""

    taker: Index
    due: date
    taken: date


def missed_reference_days(desk: Desk, change: FactChange) -> Iterator[str]:
    """Warn of each cap and review that looks at a close between the day a step was due and its day."""
    if (case := desk.state.agenda.pending.get(change.position)) and not change.since:
        yield from missed_closes(desk.market, case, first_open=desk.market.next_day() or date.min)


def missed_closes(market: Market, case: Pending, first_open: date) -> Iterator[str]:
    """Warn of the closes that an action's steps miss, given that none can be taken before `first_open`."""
    for index, due, taken in _delays(market, case, first_open):
        if not _concerns(market, case, index, due):
            continue
        since = max(due, index.start)
        cap_day, review_day = next_cap_review(market, index, since), _next_review(market, index, since)
        # No replay takes in a listing from before it was entered, so that needs another remedy.
        is_too_late = isinstance(case.action, Admission) and entered_after(market, case, due)
        if cap_day and cap_day < taken:
            yield _missed_cap(case.position, index, cap_day, is_too_late=is_too_late)
        if review_day and review_day < taken:
            yield _missed_review(case.position, index, review_day, is_too_late=is_too_late)


def _missed_cap(position: int, index: Index, day: date, *, is_too_late: bool) -> str:
    if is_too_late:
        return (
            f"action @{position} was entered only after {day}, which the cap of {index.id} looks at, and "
            "cannot count there; if it would have changed a factor, give that with set_cap_factor"
        )
    return (
        f"action @{position} is counted only after {day}, which the cap of {index.id} looks at; "
        "for it to count there, amend its adjust_on to null and give a correction day"
    )


def _missed_review(position: int, index: Index, day: date, *, is_too_late: bool) -> str:
    if is_too_late:
        return (
            f"action @{position} was entered only after {day}, which the review of {index.id} looks at, and "
            "cannot count there; if it would have changed the result, adopt the review with overrides"
        )
    return (
        f"action @{position} is counted only after {day}, which the review of {index.id} looks at; "
        "for it to count there, amend its adjust_on to null and give a correction day"
    )


def _delays(market: Market, case: Pending, first: date) -> Iterator[Delay]:
    """Those of its steps that are overdue, or that adjust_on has put off."""
    steps = [step for step in case.steps if _changes_what_is_weighed(step)]
    if not any(step.day < first or step.rule == "adjust_on" for step in steps):
        return
    by_rule = case.action.steps_by_rule(market, case)
    due = {(step.name, view): step.day for step in by_rule for view in step.indices}
    for step in steps:
        is_for_all = step.name == "delisting" or isinstance(case.action, Classify)
        views = [index.id for index in market.active_indices()] if is_for_all else step.indices
        for view in (each for each in views if each != DEFAULT):
            day = due.get((step.name, view)) or due.get((step.name, DEFAULT), step.day)
            if day < max(step.day, first):
                yield Delay(market.indices[view], day, max(step.day, first))


def _changes_what_is_weighed(step: Step) -> bool:
    """Whether it moves a member, or freezes a price as a delisting does."""
    return step.name == "delisting" or (step.phase in _MOVE_A_MEMBER and step.name != "cancelled")


def _concerns(market: Market, case: Pending, index: Index, since: date) -> bool:
    """Whether the action is about an issue that the index holds, or could."""
    issues = [market.securities[each] for each in case.securities]
    joins = any(step.phase == Phase.JOIN and index.id in step.indices for step in case.steps)
    return (
        joins
        or not issues
        or any(
            index.has_held(each.id, since) or index.admits(each, each.standing(day))
            for each in issues
            for day in (since - ONE_DAY, since)
        )
    )


def _next_review(market: Market, index: Index, since: date) -> date | None:
    """The first close from `since` on at which an index's members are ranked."""
    if selection := index.definition.review:
        is_its_start = since == index.start  # it selects and weighs its first members at that close
        return since if is_its_start else selection.next_reference_day(market.calendar, since)
    rules = market.rulebook(index.id, since).reviews
    return rules.next_reference_day(market.calendar, since) if rules and _is_reviewed(market, index) else None


def _is_reviewed(market: Market, index: Index) -> bool:
    """Whether the rulebook's reviews, of TOPIX's members and of size, are for this index."""
    followers = (each for each in market.indices.values() if each.parent == index.id)
    has_size_indices = any("size" in (each.definition.classes or ()) for each in followers)
    return has_size_indices or bool(index.upkeeps or index.review_decisions)


def missed_heirs(desk: Desk, change: FactChange) -> Iterator[str]:
    """Warn where a successor or child has already taken over what this action changes."""
    market, case = desk.market, desk.state.agenda.pending.get(change.position)
    if case is None or change.since:
        return
    if any(case.action.day(market) < day and market.is_published(day) for day in _handed_on(market, case)):
        yield (
            f"{case.subject(market).code}'s successor or spun-off child took over what was known before "
            "this; to pass this on, amend this action's adjust_on to null and give a correction day"
        )


def _handed_on(market: Market, case: Pending) -> Iterator[date]:
    """The days on which an issue's heirs took over what this action changes."""
    action = case.action
    if not (isinstance(action, _INHERITED) or (case.overrides and isinstance(action, _WEIGHTS))):
        return
    security = case.subject(market)
    for position, (ex_day, _) in security.spin_offs.items():
        if any(position in index.distributions for index in market.indices.values()):
            yield ex_day
    if isinstance(action, _INHERITED):
        yield from filter(None, (market.securities[heir].listed_on for heir in security.heirs))
        yield from (change.day for change in security.changes if change.kind == "succession")


def missed_rights(desk: Desk, change: FactChange) -> Iterator[str]:
    """Warn of shares that adjust_on moves past a rights issue. The change may be to either of the two."""
    if not isinstance(change.action, Issuance | RightsIssue):
        return
    facts, security = desk.state.facts, change.securities[0]
    rights = [at for at, names in facts.versions.get(security, ()) if names[0].startswith("rights_issue")]
    if not rights:
        return
    counts = {at for at, _ in mentions(desk, security, COUNT_TYPES)}
    for pair in product(sorted(counts), rights):
        if change.position in pair and not any(map(facts.is_struck, pair)):
            count, issue = (version_at(desk, each) for each in pair)
            if count and issue and (ex_day := _passed_ex_date(desk, count, issue)):
                yield (
                    f"action @{count.position} is counted only after the rights of {ex_day}, so the new "
                    "shares that it earned are missing; amend its adjust_on to null and give a correction "
                    "day, or enter those with cause other"
                )


def _passed_ex_date(desk: Desk, count: Version, rights: Version) -> date | None:
    market = desk.market
    if count.securities[0] != rights.securities[0] or not (count.taken or _is_to_come(desk, count.position)):
        return None
    ex_day = overriding_day(rights.overrides, "ex", DEFAULT) or rights.action.day(market)
    by_rule = count.action.steps_by_rule(market, Case(position=count.position, securities=count.securities))
    is_passed = any(
        step.day < ex_day <= (overriding_day(count.overrides, "shares", index) or step.day)
        for step in by_rule
        if step.name == "shares"
        for index in step.indices
    )
    return ex_day if is_passed else None


def _is_to_come(desk: Desk, position: int) -> bool:
    return position in desk.state.agenda.pending or position in desk.state.corrections
