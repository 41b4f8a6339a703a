"""The one set of checks on what is believed. It runs after every kind of change of mind."""

from collections.abc import Iterable, Iterator
from datetime import date
from itertools import pairwise

from kijun.commands.decisions.command import Desk
from kijun.commands.decisions.facts.correcting import TIMING, correct, entered_after
from kijun.commands.decisions.facts.versions import first_taken, mentions, version_at
from kijun.domain.actions.free_float import ReviewLiquidity
from kijun.domain.actions.reviews import ConfirmOutcome
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.wording import some
from kijun.domain.closing.replay import with_waiting_corrections
from kijun.domain.history.agenda import Pending
from kijun.domain.history.events import Event
from kijun.domain.history.state import State
from kijun.domain.market.market import Market
from kijun.domain.market.security import Security
from kijun.domain.worksheet.action import ExAction


def settle(desk: Desk, cause: str, securities: Iterable[int] = ()) -> Iterator[Event]:
    """Fix forward whatever a change has dated in the past, and refuse beliefs that contradict each other."""
    overdue = _overdue(desk)
    for case in [case for case in overdue if _can_fix_forward(desk.market, case)]:
        overdue.remove(case)
        yield from _fix_forward(desk, case, cause)
    if overdue:
        actions = some([f"@{case.position}" for case in overdue])
        desk.warnings.append(f"{cause} dates {actions} in the past; the next close applies them")
    require_consistent(desk, securities)


def _overdue(desk: Desk) -> list[Pending]:
    """One command can move the steps of other actions to days that are already published."""
    market = desk.market
    late = {
        case.position: case
        for step, case in (desk.state.agenda.due(market.last_day) if market.last_day else ())
        if step.indices and (case.action.fixed_forward or case.action.missed_by(market, case, step))
    }
    return [late[position] for position in sorted(late) if not desk.state.facts.is_struck(position)]


def _can_fix_forward(market: Market, case: Pending) -> bool:
    action = case.action
    return action.fixed_forward and not (case.done or entered_after(market, case, action.day(market)))


def _fix_forward(desk: Desk, case: Pending, cause: str) -> Iterator[Event]:
    day, today = case.action.day(desk.market), desk.market.next_day()
    # The replay meets the old calendar, so the day is spelled out.
    pinned = {"ex_date": day} if isinstance(case.action, ExAction) else {}
    action = case.action.model_copy(update=TIMING | pinned | {"adjust_on": today})
    yield from correct(desk, action, case.securities, version_at(desk, case.position))
    desk.warnings.append(
        f"{cause} dates @{case.position} in the past, on {day}; @{desk.state.position} fixes it forward "
        f"on {today}. Amend that if the issue went ex on another day"
    )


def require_consistent(desk: Desk, securities: Iterable[int]) -> None:
    securities = list(securities)
    state = believed_state(desk) if securities else desk.state
    for security in securities:
        for refusal in contradictions(desk, state, state.market.securities[security]):
            raise refusal


def believed_state(desk: Desk) -> State:
    """The state once the waiting corrections are made. A price or an ex-event contradicts nothing."""
    pending = desk.state.pending_corrections()
    if all(each.action and each.action.fixed_forward for each in pending):
        return desk.state
    try:
        return with_waiting_corrections(desk.state, desk.log)
    except Refusal as refusal:
        raise Refusal(f"with this, the replay stops: {refusal.problem}", refusal.remedy) from None


def contradictions(desk: Desk, state: State, security: Security) -> Iterator[Refusal]:
    if security.status == "withdrawn":
        if users := _users(desk, state, security):
            yield Refusal(
                f"{security.code} is still named by {some(users)}",
                "Withdraw, reverse or redefine those first; if only its figures are wrong, amend it",
                field="target",
            )
        return
    bearers = [state.market.securities[each] for each in state.market.codes[security.code]]
    for old, heir in pairwise(bearers):
        if not old.is_delisted(heir.listed_on or date.max):
            yield Refusal(
                f"{old.code} passes to {heir.name} on {heir.listed_on}, so it must be free by then",
                f"Withdraw, reverse or amend that listing (@{heir.admission}) first",
                field="target",
            )


def _users(desk: Desk, state: State, security: Security) -> list[str]:
    """What would be lost with a security: the believed actions that name it, and the indices."""
    naming = {
        position
        for position, action in mentions(desk, security.id)
        if not isinstance(action, ConfirmOutcome)  # which names a whole market, and can do without one issue
        if position in state.agenda.pending
        or (first_taken(desk, position) and not isinstance(action, ReviewLiquidity))
    }
    actions = [f"@{position}" for position in sorted(naming) if not desk.state.facts.is_struck(position)]
    return actions + [index.id for index in state.market.holders(security)]
