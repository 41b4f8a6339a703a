"""How one action sits with those already recorded."""

from collections.abc import Iterator
from datetime import date
from itertools import product

from kijun.commands.decisions.command import Desk
from kijun.commands.decisions.facts.dividends import split_in_two
from kijun.commands.decisions.facts.lookalikes import lookalikes
from kijun.commands.decisions.facts.versions import Version, mentions, version_at
from kijun.domain.actions.admission import Admission
from kijun.domain.actions.classes import Classify
from kijun.domain.actions.dividends import ConfirmDividend, EstimateDividend
from kijun.domain.actions.free_float import ReviewFfw, SetFfw
from kijun.domain.actions.members import AddMember, RemoveMember, SetCapFactor, SetTransitionFactor
from kijun.domain.actions.reviews import ReviewAction
from kijun.domain.actions.shares import ChangeShares, Merge
from kijun.domain.actions.standing import ChangeLocal, ChangeSegment
from kijun.domain.basics.errors import Refusal
from kijun.domain.history.agenda import Pending
from kijun.domain.history.events import ActionRecorded
from kijun.domain.market.market import DEFAULT
from kijun.domain.rules.steps import overriding_day
from kijun.domain.worksheet.action import Action, Case

_INHERITED = (AddMember, RemoveMember, SetCapFactor, SetTransitionFactor, ChangeSegment, Classify)
_WEIGHTS = (ChangeShares, Merge, ReviewFfw, SetFfw)  # a child's FFW can be derived from its parent's weight


def overlaps(desk: Desk, action: Action, case: Case, replaced: Version | None) -> Iterator[str]:
    if replaced and not isinstance(action, EstimateDividend):  # estimates are revised by the thousand
        yield f"this is a later version of action @{replaced.position}, and replaces it"
    yield from lookalikes(desk, action, case, replaced.position if replaced else None)
    if isinstance(action, Admission):
        yield from _left_with_the_old_bearer(desk, action, case)
    if isinstance(action, EstimateDividend | ConfirmDividend):
        yield from split_in_two(desk.market, action, case.securities[0])
    if any(
        action.day(desk.market) < day and desk.market.is_published(day)
        for day in _handed_on(desk, action, case)
    ):
        yield (
            f"{case.subject(desk.market).code}'s successor or spun-off child took over what was known before "
            "this; to pass this on, amend this action's adjust_on to null and give a correction day"
        )


def _handed_on(desk: Desk, action: Action, case: Case) -> Iterator[date]:
    """The days on which an issue's heirs took over what this action changes."""
    if not (isinstance(action, _INHERITED) or (action.adjust_on and isinstance(action, _WEIGHTS))):
        return
    market, security = desk.market, case.subject(desk.market)
    for position, (ex_day, _) in security.spin_offs.items():
        if any(position in index.distributions for index in market.indices.values()):
            yield ex_day
    if isinstance(action, _INHERITED):
        yield from filter(None, (market.securities[heir].listed_on for heir in security.heirs))
        yield from (change.day for change in security.changes if change.kind == "succession")


def stale_reviews(desk: Desk, securities: tuple[int, ...], since: date) -> list[str]:
    """For a correction: the adopted reviews that looked at the days which it changes."""
    cases = (case for security in securities for case in desk.state.agenda.involving(security))
    reviews = (case.action for case in cases if isinstance(case.action, ReviewAction) and not case.done)
    warnings = {
        f"the {each.review} review of {each.index} at {each.reference_day} was adopted before this "
        "correction; look at it again, and adopt it anew if its result has changed"
        for each in reviews
        if each.reference_day >= since
    }
    return sorted(warnings - set(desk.warnings))


def missed_rights(desk: Desk, position: int, securities: tuple[int, ...]) -> Iterator[str]:
    """Shares that adjust_on moves past a rights issue, where `position` is either of the two."""
    facts = desk.state.facts
    versions = facts.versions.get(securities[0], ()) if securities else ()
    rights = [at for at, names in versions if names[0].startswith("rights_issue")]
    if not rights:
        return
    counts = {at for at, each in mentions(desk, securities[0]) if isinstance(each, ChangeShares | Merge)}
    for pair in product(sorted(counts), rights):
        if position in pair and not any(map(facts.is_struck, pair)):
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


def require_later_moves_known(desk: Desk, case: Pending) -> None:
    """A late move changes what each move after it did, which the agenda can redo only while it has them."""
    if not isinstance(case.action, ChangeSegment | ChangeLocal):
        return
    changes = case.subject(desk.market).changes
    own = next(change for change in changes if change.position == case.position)
    for later in changes:
        if later.kind == own.kind and later.day > own.day and later.position not in desk.state.agenda.pending:
            raise Refusal(
                f"action @{later.position} moved {case.action.code} on {later.day}, too long ago to redo",
                "The later move holds. If an index is wrong today, use add_member or remove_member",
                field="date",
            )


def is_pending_twin(desk: Desk, action: object) -> bool:
    """Whether this is, to the letter, a pending change of shares, which a second entry would double."""
    return isinstance(action, ChangeShares | Merge) and any(
        other.action == action
        for bearer in desk.market.codes.get(action.code, ())
        for other in desk.state.agenda.involving(bearer)
    )


def _left_with_the_old_bearer(desk: Desk, listing: Admission, case: Case) -> Iterator[str]:
    listed_on = listing.day(desk.market)
    for bearer in desk.market.codes.get(listing.code, ()):
        for other in desk.state.agenda.involving(bearer) if bearer < case.securities[0] else ():
            first_step = min((step.day for step in other.steps), default=date.min)
            if other.securities[0] == bearer and not other.done and first_step > listed_on:
                yield (
                    f"action @{other.position} stays with the old {listing.code}; "
                    "if it is about the new one, withdraw it and send it again"
                )


def lost_version(desk: Desk, position: int) -> Iterator[str]:
    """For an action that is being withdrawn or reversed."""
    event = desk.log.entry(position).event
    if isinstance(event, ActionRecorded) and event.replaces and not event.since:
        yield f"action @{position} replaced @{event.replaces}, which comes back only if sent again"
