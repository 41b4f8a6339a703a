"""The rows by which a withheld event is found without reading the log."""

from collections.abc import Iterator

from kijun.domain.history.events import ActionEvent, ActionRecorded, ActionReversed, Embargo, Entry
from kijun.projections.tables.rows import EmbargoRow


def embargo_rows(entry: Entry, embargo: Embargo) -> Iterator[EmbargoRow]:
    at, until = entry.position, embargo.until.isoformat() if embargo.until else None
    yield EmbargoRow(at, 0, at, until, _action_of(entry))
    links = [
        *((at, earlier, 0) for earlier in embargo.follows or ()),
        *((earlier, at, 0) for earlier in embargo.covers or ()),
        *((earlier, at, 1) for earlier in embargo.supersedes or ()),
    ]
    for line, (event, follows, supersedes) in enumerate(links, 1):
        yield EmbargoRow(at, line, event, follows=follows, supersedes=supersedes)


def _action_of(entry: Entry) -> int | None:
    if isinstance(entry.event, ActionRecorded | ActionReversed):
        return entry.position
    return entry.event.target if isinstance(entry.event, ActionEvent) else None
