"""Replaying the whole log: to verify it, or to make the read models and checkpoints again."""

from collections import defaultdict
from dataclasses import dataclass
from typing import cast

from kijun.commands import checkpoint
from kijun.commands.application import Application
from kijun.commands.replay import Replay
from kijun.domain.errors import LedgerDamaged
from kijun.projections.project import project
from kijun.projections.reader import FIRST, Between
from kijun.projections.rows import TABLES, Row

ROWS_AT_ONCE = 20_000


@dataclass(frozen=True, slots=True)
class Verification:
    position: int
    hash: str
    days: int  # the publications that were calculated again


def verify(app: Application, expect_head: str | None = None) -> Verification:
    """Check the chain, every publication and screening, the read models and the checkpoints."""
    store = app.store
    with store.reading():
        replay, saved = Replay(app, "Verifying"), store.checkpoints.positions(checkpoint.LAYOUT)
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
        outside = Between(None, 0), Between(position + 1, None)
        for table, spec in TABLES.items():
            if any(store.rows(table, None, FIRST, position=span) for span in outside):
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
        (int(cast(int, row[0])), spec.name)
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
        replay, state = Replay(app, "Rebuilding"), None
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
