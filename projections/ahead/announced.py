"""What had been announced by a given day, for the notices and files that bear that day's date.

The readers' log hides what is secret now. A notice of an earlier day must also leave out what has been
announced since, and what was entered only after its `announce_on`, which was never withheld.
"""

from collections.abc import Iterator
from datetime import date

from kijun.domain.history.events import ActionAmended, ActionRecorded, Entry
from kijun.domain.history.state import State
from kijun.domain.history.unknowing import unknow
from kijun.domain.worksheet.action import Action
from kijun.projections.tables.reader import Reader


def announce_on(action: Action | None) -> date:
    return (action and action.announce_on) or date.min


def as_announced(state: State, reader: Reader, day: date) -> State:
    """`state` with each action as it was last announced by `day`, or else without it."""
    dropped: set[int] = set()

    def kept(stream: str) -> list[Entry]:
        return [entry for entry in reader.stream(stream) if entry.position not in dropped]

    # The version that comes back may be unannounced as well.
    while later := {
        position
        for action in _unannounced(state, day)
        for position in _last_version([e for e in kept(f"action/{action}") if e.position <= state.position])
    }:
        dropped |= later
        unknow(state, reader.entries(later), kept)
    return state


def _unannounced(state: State, day: date) -> list[int]:
    """A correction that has been made was announced by that, whatever it has left to do."""
    cases = [case for case in state.agenda.pending.values() if case.position not in state.corrections]
    actions = {case.position: case.action for case in cases}
    corrections = {each.position: each.action for each in state.pending_corrections()}
    return [position for position, action in (actions | corrections).items() if announce_on(action) > day]


def _last_version(course: list[Entry]) -> Iterator[int]:
    """Its event, the deferrals since, and the earlier versions whose announcement it moved."""
    for entry in reversed(course):
        yield entry.position
        if isinstance(entry.event, ActionRecorded | ActionAmended):
            yield from (entry.stamp.embargo and entry.stamp.embargo.supersedes) or ()
            return
