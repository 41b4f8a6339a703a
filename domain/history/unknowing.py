"""Taking withheld events back out of a state, so that nothing estimated from it can betray them."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from kijun.domain.actions.admission import Admission, RegisterSecurity
from kijun.domain.history.action_fold import restore_changes, undo
from kijun.domain.history.events import (
    ActionDeferred,
    ActionEvent,
    ActionRecorded,
    ActionReversed,
    ActionWithdrawn,
    Entry,
    ReviewAdopted,
    ReviewWithdrawn,
)
from kijun.domain.history.facts import Correction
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
    """Undo the withheld events, last first, and return the announced actions that any of them revised."""
    revised = set()
    for entry in reversed(withheld):
        match event := entry.event:
            case ActionRecorded():
                undo(state, entry.position)
                revised.add(None if event.since else event.replaces)
            case ActionReversed():
                undo(state, entry.position)
            case ActionEvent():
                revised.add(event.target)
            case ReviewAdopted() | ReviewWithdrawn():
                state.market.indices[event.index].review_decisions.pop(entry.position, None)
    return sorted(filter(None, revised - {entry.position for entry in withheld}))


def _restore(state: State, action: int, versions: list[Entry]) -> None:
    """Put an announced action back as it was last announced."""
    if not versions or isinstance(versions[-1].event, ActionWithdrawn):
        return
    market, agenda = state.market, state.agenda
    begun = agenda.pending.get(action)
    undo(state, action)
    if action in state.corrections:  # it has been made, so it is its remaining steps that were revised
        versions = _as_ordinary_action(state.corrections[action], versions)
    for entry in versions:
        evolve(state, entry)
    if not (case := agenda.pending.get(action)):
        return
    if begun and begun.done:
        case.done, case.counted = begun.done, begun.counted
        agenda.enter(market, case)
    elif market.last_day and not isinstance(case.action, Admission):
        # Its steps on published days were taken then, or else those days went by without them.
        agenda.tick_off(
            market, [(step, case) for step in case.steps if market.is_published(step.day)], market.last_day
        )


def _as_ordinary_action(made: Correction, versions: list[Entry]) -> list[Entry]:
    """The course of a correction that has been made, as that of the action which it put on the agenda."""
    first, *revisions = versions
    assert made.action
    recorded = ActionRecorded(
        action=made.action.model_copy(update={"adjust_on": None}), securities=made.securities
    )
    deferrals = [ActionDeferred(target=made.position, override=each) for each in made.overrides]
    # A deferral up to its correction day moved that day, and not the action.
    later = [
        e for e in revisions if not (isinstance(e.event, ActionDeferred) and e.event.override.day <= made.day)
    ]
    return [*(replace(first, event=event) for event in (recorded, *deferrals)), *later]


def _admitted(entry: Entry) -> int | None:
    """The number of the security that an event brings into the ledger, if it does."""
    match entry.event:
        case ActionRecorded(action=Admission(), replaces=None, securities=securities):
            return securities[0]
    return None


def _unname(state: State, number: int) -> None:
    market = state.market
    for case in state.agenda.involving(number):
        undo(state, case.position)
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
