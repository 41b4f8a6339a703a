"""Replaying the whole log: to verify it, or to make the read models and checkpoints again."""

from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass

from kijun.commands import checkpoint
from kijun.commands.application import Application
from kijun.commands.chain import GENESIS, Link, hash_of, line_of
from kijun.commands.log import Log
from kijun.commands.mapper import decode
from kijun.domain import events
from kijun.domain.errors import LedgerDamaged
from kijun.domain.events import Entry, Event
from kijun.domain.margin.screening import next_to_screen, screen
from kijun.domain.state import State
from kijun.projections.project import project
from kijun.projections.reader import FIRST, Between
from kijun.projections.rows import TABLES, Row

PAGE = 500
ROWS_AT_ONCE = 20_000
BY_DISCRETION = ("discretion", "anticipation", "carried_over", "delisting", "mistake")


@dataclass(frozen=True, slots=True)
class Verification:
    position: int
    hash: str
    days: int  # the publications that were calculated again


class _Replay:
    """Walks the log from its start, trusting nothing that it has not checked."""

    def __init__(self, app: Application, work: str) -> None:
        self.app, self.work = app, work
        self.log = Log(app.events, 1)
        self.hash, self.days = GENESIS, 0
        self._decisions: deque[Event] = deque()

    def entries(self) -> Iterator[tuple[Entry, State]]:
        store, position, state = self.app.store, 0, None
        total = store.head().position
        while page := store.links(position, PAGE if position > 1 else 1):
            self.app.progress(self.work, position, total)
            for link in page:
                position += 1
                entry = self._checked(link, position)
                self.log.advance(entry)
                if state is None:
                    state = self.log.first_state()
                else:
                    self._check_screening(state, entry)
                    self.log.replay(state, entry)
                self.days += isinstance(entry.event, events.DayPublished)
                yield entry, state
        if self._decisions or not position:
            raise LedgerDamaged(position + 1, "the log ends too early")

    def _checked(self, link: Link, position: int) -> Entry:
        if link.id != position:
            raise LedgerDamaged(position, "the event is missing")
        self.hash = hash_of(line_of(link, self.hash))
        if self.hash != link.hash or link.originator_version != position:
            raise LedgerDamaged(position, "the event does not match its hash")
        entry = decode(link)
        if entry.originator_id != link.originator_id:
            raise LedgerDamaged(position, "the event is filed under the wrong stream")
        return entry

    def _check_screening(self, state: State, entry: Entry) -> None:
        event = entry.event
        if isinstance(event, events.MarginScreened) and not self._decisions:
            if event.day != next_to_screen(state):
                raise LedgerDamaged(entry.position, f"{event.day} is screened out of turn")
            self._decisions.extend(screen(state, event.day, self.log))
        automatic = (
            isinstance(event, events.MarginDesignated | events.MarginReleased)
            and event.criterion not in BY_DISCRETION
        )
        if (self._decisions or automatic) and (not self._decisions or self._decisions.popleft() != event):
            raise LedgerDamaged(entry.position, "the margin rows and prices do not give this screening")


def verify(app: Application, expect_head: str | None = None) -> Verification:
    """Check the chain, every publication and screening, the read models and the checkpoints."""
    store = app.store
    with store.reading():
        replay, saved = _Replay(app, "Verifying"), store.checkpoints.positions(checkpoint.LAYOUT)
        rows: list[Row] = []
        checked, position, found = 0, 0, expect_head is None
        try:
            for entry, state in replay.entries():
                position, found = entry.position, found or replay.hash == expect_head
                rows += project(entry)
                if position in saved:
                    kept = store.checkpoints.latest(checkpoint.LAYOUT, position)
                    if not kept or not checkpoint.matches(state, kept[1]):
                        raise checkpoint.damaged(position)
                if len(rows) >= ROWS_AT_ONCE:
                    pending, rows, first, checked = rows, [], checked + 1, position
                    _compare_rows(app, pending, first, position)
        finally:
            # Also after damage further on, because the first position that differs is the one to name.
            _compare_rows(app, rows, checked + 1, position)
        for table, spec in TABLES.items():
            if store.rows(table, None, FIRST, position=Between(position + 1, None)) or store.rows(
                table, 0, FIRST
            ):
                raise LedgerDamaged(position + 1, f"the log ends, but the table {spec.name} has more")
        if max(saved, default=0) > position:
            raise LedgerDamaged(position + 1, "the log ends, but a checkpoint lies beyond it")
        if not found:
            raise LedgerDamaged(
                position, "no event up to here has the expected hash; the log was cut or rewritten"
            )
        return Verification(position, replay.hash, replay.days)


def _compare_rows(app: Application, rows: list[Row], first: int, last: int) -> None:
    expected: defaultdict[type[Row], set[Row]] = defaultdict(set)
    for row in rows:
        expected[type(row)].add(row)
    differences = [
        (int(str(row[0])), spec.name)
        for table, spec in TABLES.items()
        for row in expected[table].symmetric_difference(
            app.store.rows(table, last, position=Between(first, None))
        )
    ]
    if differences:
        position, name = min(differences)
        raise LedgerDamaged(
            position, f"the table {name} is not what the log gives; `kijun rebuild` makes it again"
        )


def rebuild(app: Application) -> Verification:
    """Make the read models and checkpoints from the log alone."""
    store = app.store
    with store.writing():
        store.clear_read_models()
        replay, state = _Replay(app, "Rebuilding"), None
        rows: list[Row] = []
        for entry, state in replay.entries():
            rows += project(entry)
            if len(rows) >= ROWS_AT_ONCE:
                store.add(rows)
                rows = []
            if checkpoint.is_kept_after(entry.event, state):
                store.checkpoints.save(
                    checkpoint.LAYOUT, state.position, checkpoint.dump(state, keep=True), keep=True
                )
        store.add(rows)
        assert state
        if state.position not in store.checkpoints.positions(checkpoint.LAYOUT):
            store.checkpoints.save(checkpoint.LAYOUT, state.position, checkpoint.dump(state), keep=False)
        return Verification(state.position, replay.hash, replay.days)
