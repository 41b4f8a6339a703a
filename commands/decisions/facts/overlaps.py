"""How one action sits with those already recorded."""

from collections.abc import Iterator
from datetime import date

from kijun.commands.decisions.command import Desk
from kijun.commands.decisions.facts.dividends import split_in_two
from kijun.commands.decisions.facts.lookalikes import lookalikes
from kijun.commands.decisions.facts.versions import Version
from kijun.domain.actions.admission import Admission
from kijun.domain.actions.dividends import ConfirmDividend, EstimateDividend
from kijun.domain.actions.shares import ChangeShares, Merge
from kijun.domain.actions.standing import ChangeLocal, ChangeSegment
from kijun.domain.basics.errors import Refusal
from kijun.domain.history.agenda import Pending
from kijun.domain.history.events import ActionRecorded
from kijun.domain.worksheet.action import Action, Case


def overlaps(desk: Desk, action: Action, case: Case, replaced: Version | None) -> Iterator[str]:
    if replaced and not isinstance(action, EstimateDividend):  # estimates are revised by the thousand
        yield f"this is a later version of action @{replaced.position}, and replaces it"
    yield from lookalikes(desk, action, case, replaced.position if replaced else None)
    if isinstance(action, Admission):
        yield from _left_with_the_old_bearer(desk, action, case)
    if isinstance(action, EstimateDividend | ConfirmDividend):
        yield from split_in_two(desk.market, action, case.securities[0])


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
