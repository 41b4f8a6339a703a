"""Taking withheld events back out of a state, so that nothing estimated from it can betray them."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from kijun.domain.actions.admission import Admission, RegisterSecurity
from kijun.domain.history.action_fold import call_off, restore_changes
from kijun.domain.history.events import ActionEvent, ActionRecorded, ActionReversed, ActionWithdrawn, Entry
from kijun.domain.history.fold import evolve
from kijun.domain.history.state import State
from kijun.domain.market.security import Security, Standing, Terms

UNNAMED = ""
"""The code of a security whose admission is withheld. It keeps its number, as later ones follow that."""


def unknow(state: State, withheld: list[Entry], public: Callable[[str], list[Entry]]) -> None:
    """`public` gives the events of a stream that are not withheld."""
    position, listings = state.position, list(_listings_touched(state, withheld))
    for action in _take_out(state, withheld):
        _restore(state, action, [entry for entry in public(f"action/{action}") if entry.position <= position])
    for listing, security in listings:
        restore_changes(state.market, listing, security)
    for entry in withheld:
        if (number := _admitted(entry)) is not None and state.market.securities[number].status == "withdrawn":
            _unname(state, number)
    state.position = position


def _listings_touched(state: State, withheld: list[Entry]) -> Iterator[tuple[Admission, Security]]:
    """Each with its security as it stands, since entering a listing again undoes what others did to that."""
    actions = {e.event.target if isinstance(e.event, ActionEvent) else e.position for e in withheld}
    for case in filter(None, map(state.agenda.pending.get, sorted(actions))):
        if isinstance(case.action, Admission):
            yield case.action, replace(case.subject(state.market))


def _take_out(state: State, withheld: list[Entry]) -> list[int]:
    """Drop the withheld actions and corrections, and return the announced actions that any revised."""
    revised = set()
    for entry in reversed(withheld):
        match event := entry.event:
            case _ if correction := state.corrections.get(entry.position):
                call_off(state, correction)
            case ActionRecorded():
                state.agenda.withdraw(state.market, entry.position)
                revised.add(None if event.since else event.replaces)
            case ActionReversed():
                pass  # it has been withdrawn since
            case ActionEvent():
                revised.add(event.target)
    return sorted(filter(None, revised - {entry.position for entry in withheld}))


def _restore(state: State, action: int, versions: list[Entry]) -> None:
    """Put an announced action back as it was last announced."""
    if not versions or isinstance(versions[-1].event, ActionWithdrawn):
        return
    market, agenda = state.market, state.agenda
    begun = agenda.pending.get(action)
    agenda.withdraw(market, action)
    if correction := state.corrections.get(action):
        call_off(state, correction)
    for entry in versions:
        evolve(state, entry)
    if case := agenda.pending.get(action):
        if begun and begun.done:
            case.done, case.counted = begun.done, begun.counted
            agenda.enter(market, case)
        elif not isinstance(case.action, Admission) and any(market.is_published(s.day) for s in case.steps):
            agenda.withdraw(market, action)  # its day has been published without it


def _admitted(entry: Entry) -> int | None:
    """The number of the security that an event brings into the ledger, if it does."""
    match entry.event:
        case ActionRecorded(action=Admission(), replaces=None, securities=securities):
            return securities[0]
    return None


def _unname(state: State, number: int) -> None:
    market = state.market
    for case in state.agenda.involving(number):
        state.agenda.withdraw(market, case.position)
    for index in market.indices.values():
        index.shares.pop(number, None)  # one that has yet to start may name it
    if not market.codes.get(code := market.securities[number].code):
        market.codes.pop(code, None)
    blank = Security(number, UNNAMED, "", "other", Standing((), False), Terms(0, 0, False), 0)
    blank.status = "withdrawn"
    market.securities[number] = blank


def stand_ins(entry: Entry) -> Iterator[Entry]:
    """What a replay is given for a withheld event: nothing, unless it has to use up a security's number."""
    if (number := _admitted(entry)) is not None:
        nobody = RegisterSecurity.model_construct(
            type="register_security", code=UNNAMED, name="", segments=(), listed_shares=0, kind="other"
        )
        yield replace(entry, event=ActionRecorded(action=nobody, securities=(number,)))
        yield replace(entry, event=ActionWithdrawn(target=entry.position))
