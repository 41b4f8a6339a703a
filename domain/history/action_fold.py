"""How recording an action, and changing one's mind about it, changes the state."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date

from kijun.domain.actions.admission import Admission
from kijun.domain.actions.shares import ChangeShares
from kijun.domain.basics.arithmetic import correctable
from kijun.domain.history import events
from kijun.domain.history.agenda import Pending
from kijun.domain.history.facts import Correction
from kijun.domain.history.state import State
from kijun.domain.market.market import Market
from kijun.domain.market.security import Security, Terms, Total
from kijun.domain.worksheet.action import NO_INDEX


def record(state: State, position: int, event: events.ActionRecorded) -> None:
    action = event.action
    if event.since and action.adjust_on:
        late = Correction(position, event.since, action.adjust_on, action, event.securities)
        correct(state, replace(late, replaces=event.replaces, overrides=event.overrides or ()))
        return
    case = Pending(
        position=position, securities=event.securities, overrides=action.overrides(), action=action
    )
    earlier = state.agenda.pending.get(event.replaces or 0)
    with _keeping_changes(state.market, earlier):
        if earlier:
            _take_off_the_agenda(state, earlier)
        state.agenda.enter(state.market, case)
    state.facts.note(state.market, case)
    if event.total and isinstance(action, ChangeShares):
        case.subject(state.market).note_total(action.date, Total(event.total, position))


def correct(state: State, correction: Correction) -> None:
    if correction.action and correction.securities:
        case = correction.as_timely()
        if correction.replaces is None:  # format 1 did not say, but the name tells
            name = case.action.key(state.market, case)
            correction.replaces = state.facts.last_version(case.securities[-1], name)
        state.facts.note(state.market, case)
    state.corrections[correction.position] = correction
    state.facts.file(correction)


def revise(state: State, position: int, event: events.ActionEvent) -> None:
    correction, case = state.pending_correction(event.target), state.agenda.pending.get(event.target)
    match event:
        case events.ActionReversed():
            correct(state, Correction(position, event.since, event.adjust_on, reverses=event.target))
        case events.ActionWithdrawn():
            undo(state, event.target)
        case events.ActionDeferred() if correction:
            move_correction(state, correction, event.override.day)
        case events.ActionDeferred() if case:
            case.overrides = (*case.overrides, event.override)
            with _keeping_changes(state.market, case):
                state.agenda.enter(state.market, case)
            state.facts.note(state.market, case)
        case events.ActionAmended() if case:
            _amend(state, case, event)


def move_correction(state: State, correction: Correction, day: date) -> None:
    state.facts.unfile(correction)
    correction.day = day
    state.facts.file(correction)


def undo(state: State, position: int) -> None:
    """Take a waiting correction, or what is left of an action, out of the state.

    A withdrawal does this for everyone, and the embargo does it for readers.
    """
    if correction := state.pending_correction(position):
        del state.corrections[position]
        state.facts.unfile(correction)
        if correction.action:
            state.facts.forget(correction.as_timely())
    elif case := state.agenda.pending.get(position):
        _take_off_the_agenda(state, case)
        if case.done:
            drop_what_never_came(state, case)


def _take_off_the_agenda(state: State, case: Pending) -> None:
    state.agenda.withdraw(state.market, case.position)
    if not case.done:
        state.facts.forget(case)


def _amend(state: State, earlier: Pending, event: events.ActionAmended) -> None:
    action = event.action
    amended = Pending(
        position=event.target, securities=event.securities, overrides=action.overrides(), action=action
    )
    if event.ends_deferrals:
        earlier.overrides = earlier.action.overrides()
    with _keeping_changes(state.market, earlier):
        state.agenda.amend(state.market, amended)
    if not earlier.done:
        state.facts.forget(earlier)  # the day that it had was a mistake, and is no name of it
    state.facts.note(state.market, amended)


@correctable
def drop_what_never_came(state: State, case: Pending) -> None:
    """An action that is withdrawn half-way changes nobody's standing, unless its own day had come."""
    if case.done_on("delisting", NO_INDEX) or case.done_on("change", NO_INDEX):
        return
    for security in (state.market.securities[each] for each in case.securities):
        security.changes = [change for change in security.changes if change.position != case.position]
    state.agenda.reconsider(state.market, case.securities)


@contextmanager
def _keeping_changes(market: Market, earlier: Pending | None) -> Iterator[None]:
    """Entering a listing again resets the announced figures, which other actions may have changed since."""
    if not (earlier and isinstance(earlier.action, Admission)):
        yield
        return
    before = replace(earlier.subject(market))
    yield
    restore_changes(market, earlier.action, before)


@correctable
def restore_changes(market: Market, announced: Admission, before: Security) -> None:
    security = market.securities[before.id]
    for name in ("name", "unit", "listed_shares", "unlisted_shares"):
        if getattr(before, name) != getattr(announced, name):
            setattr(security, name, getattr(before, name))
    terms = zip(before.terms, announced.terms(), security.terms, strict=True)
    security.terms = Terms._make(was if was != stated else now for was, stated, now in terms)
