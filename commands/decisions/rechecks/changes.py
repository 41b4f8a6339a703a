"""What an event changes of the facts, in one form, whether it records, amends, defers or undoes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

from kijun.commands.decisions.command import Desk
from kijun.commands.decisions.facts.correcting import TIMING
from kijun.commands.decisions.facts.versions import first_taken, version_at
from kijun.domain.actions.dividends import ConfirmDividend, EstimateDividend
from kijun.domain.history import events
from kijun.domain.history.events import Event
from kijun.domain.worksheet.action import Action


@dataclass(frozen=True, slots=True)
class FactChange:
    """A version of a fact that has come to be believed, has ceased to be, or has been given another day."""

    position: int
    action: Action
    securities: tuple[int, ...]
    since: date | None = None  # where it is fixed forward: the first published day that it affects
    only_timing: bool = False  # it says what it said before, and the indices take it on another day


def changes_by(desk: Desk, event: Event) -> Iterator[FactChange]:
    """The changes that an event is about to make. Nothing is derived from a dividend, so it makes none."""
    match event:
        case events.ActionRecorded(action=EstimateDividend() | ConfirmDividend()):
            pass
        case events.ActionRecorded():
            new = FactChange(desk.state.position + 1, event.action, event.securities, event.since)
            yield from _replacing(_as_it_stands(desk, event.replaces, event.since), new)
        case events.ActionAmended():
            new = FactChange(event.target, event.action, event.securities)
            yield from _replacing(_as_it_stands(desk, event.target, None), new)
        case events.ActionDeferred() if case := desk.state.agenda.pending.get(event.target):
            yield FactChange(case.position, case.action, case.securities, only_timing=True)
        case events.ActionWithdrawn() | events.ActionReversed():
            yield from _undoing(desk, event.target)


def _as_it_stands(desk: Desk, position: int | None, since: date | None) -> FactChange | None:
    version = (desk.state.agenda.pending.get(position) or version_at(desk, position)) if position else None
    return FactChange(version.position, version.action, version.securities, since) if version else None


def _replacing(old: FactChange | None, new: FactChange) -> Iterator[FactChange]:
    if old and _figures(old.action) == _figures(new.action):
        yield replace(new, only_timing=True)
    else:
        yield from filter(None, (old, new))


def _figures(action: Action) -> Action:
    return action.model_copy(update=TIMING | {"announce_on": None})


def _undoing(desk: Desk, position: int) -> Iterator[FactChange]:
    """Undoing a correction also brings back the version that it replaced or reversed."""
    correction = desk.state.corrections.get(position)
    since = correction.since if correction else first_taken(desk, position)
    undone = _as_it_stands(desk, position, since)
    restored = _as_it_stands(desk, correction.replaces or correction.reverses, since) if correction else None
    if undone and restored:
        yield from _replacing(undone, restored)
    else:
        yield from filter(None, (undone, restored))
