"""How one action sits with those already recorded."""

from collections.abc import Iterator
from datetime import date

from kijun.commands.decisions.command import Desk
from kijun.domain.actions.admission import Admission
from kijun.domain.actions.dividends import EstimateDividend
from kijun.domain.actions.ex_events import SpinOff
from kijun.domain.actions.shares import ChangeShares, Merge
from kijun.domain.history.agenda import Pending
from kijun.domain.history.events import ActionRecorded
from kijun.domain.worksheet.action import Action, Case


def overlaps(desk: Desk, action: Action, case: Case, replaced: Pending | None) -> Iterator[str]:
    if replaced and not isinstance(action, EstimateDividend):  # estimates are revised by the thousand
        yield f"this is a later version of action @{replaced.position}, and replaces it"
    if figures := _figures(action):
        for other in desk.state.agenda.involving(case.securities[0]):
            if other is not replaced and _figures(other.action) == figures:
                yield f"action @{other.position} has the same day and figures; if they are one, withdraw one"
    if isinstance(action, Admission):
        yield from _left_with_the_old_bearer(desk, action, case)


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
    if isinstance(event, ActionRecorded) and event.replaces:
        yield f"action @{position} replaced @{event.replaces}, which comes back only if sent again"
