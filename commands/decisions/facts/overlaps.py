"""How one action sits with those already recorded."""

from collections.abc import Iterator
from datetime import date

from kijun.commands.decisions.command import Desk
from kijun.commands.decisions.facts.dividends import estimate_nearby
from kijun.commands.decisions.facts.versions import Version
from kijun.domain.actions.admission import Admission
from kijun.domain.actions.dividends import ConfirmDividend, EstimateDividend
from kijun.domain.actions.ex_events import SpinOff
from kijun.domain.actions.shares import ChangeShares, Merge
from kijun.domain.actions.standing import ChangeLocal, ChangeSegment
from kijun.domain.basics.errors import Refusal
from kijun.domain.history.agenda import Pending
from kijun.domain.history.events import ActionRecorded
from kijun.domain.market.security import Security
from kijun.domain.rules.steps import Phase
from kijun.domain.worksheet.action import Action, Case


def overlaps(desk: Desk, action: Action, case: Case, replaced: Version | None) -> Iterator[str]:
    if replaced and not isinstance(action, EstimateDividend):  # estimates are revised by the thousand
        yield f"this is a later version of action @{replaced.position}, and replaces it"
    if figures := _figures(action):
        for other in desk.state.agenda.involving(case.securities[0]):
            is_live = other.position != (replaced and replaced.position) and not desk.state.facts.is_struck(
                other.position
            )
            if is_live and _figures(other.action) == figures:
                yield f"action @{other.position} has the same day and figures; if they are one, withdraw one"
    if isinstance(action, Admission):
        yield from _left_with_the_old_bearer(desk, action, case)
    if isinstance(action, ConfirmDividend):
        yield from estimate_nearby(desk.market, action, case.securities[0])
    if isinstance(action, ChangeShares | Merge) and action.adjust_on:
        yield from _rights_in_between(action, case.subject(desk.market))


def _rights_in_between(count: ChangeShares | Merge, security: Security) -> Iterator[str]:
    for each in security.restatements:
        if each.phase == Phase.RIGHTS and each.day > count.date:
            yield (
                f"{count.code}'s rights went ex on {each.day}, after these shares were issued; "
                "the new shares that they earned are not counted, so enter those with cause other"
            )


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


def _figures(action: Action) -> tuple[object, ...] | None:
    """Of the actions that can truly happen twice on one day, so that a twin is only a warning."""
    if isinstance(action, ChangeShares | Merge):
        return action.code, action.date, action.shares
    if isinstance(action, SpinOff):
        return action.code, action.effective_date, action.ratio, action.reference_price
    return None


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
