"""Replaying the whole log: to verify it, or to make the read models and checkpoints again."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, cast

from kijun.commands.application.application import Application
from kijun.commands.audit.replay import Replay
from kijun.commands.log import checkpoint
from kijun.domain.basics.errors import LedgerDamaged
from kijun.projections.tables.project import project
from kijun.projections.tables.reader import FIRST, Between
from kijun.projections.tables.rows import TABLES, Row

ROWS_AT_ONCE = 20_000


@dataclass(frozen=True, slots=True)
class Verification:
    position: int
    hash: str
    days: int  # the publications that were calculated again


class Stretch(NamedTuple):
    after: int
    until: int
    expect_head: str | None


class Checked(NamedTuple):
    hash: str
    days: int
    has_expected_head: bool


Workers = Callable[[list[Stretch]], Iterable[Checked]]
"""Runs `verify_stretch` on each stretch elsewhere, and gives results or raises damage in their order."""


def verify(
    app: Application, expect_head: str | None = None, workers: Workers | None = None, since: int = 0
) -> Verification:
    """Check the chain, every publication and screening, the read models and the checkpoints.

    Workers each take the stretch between two checkpoints. That trusts none of them, because each
    stretch ends by checking the checkpoint that the next one starts from.
    `since` is the checkpoint to begin at.
    """
    store = app.store
    with store.reading():
        head, saved = store.head().position, store.checkpoints.positions(checkpoint.LAYOUT)
        overlong = [
            spec.name
            for table, spec in TABLES.items()
            for span in (Between(None, 0), Between(head + 1, None))
            if store.rows(table, None, FIRST, position=span)
        ]
    with store.scanning():
        if workers:
            ends = [since, *sorted(each for each in saved if since < each < head), head]
            checked = []
            for until, result in zip(
                ends[1:], workers([Stretch(*pair, expect_head) for pair in pairwise(ends)]), strict=True
            ):
                app.progress("Verifying", until, head)
                checked.append(result)
        else:
            checked = [verify_stretch(app, Stretch(since, head, expect_head))]
        if overlong:
            raise LedgerDamaged(head + 1, f"the log ends, but the table {overlong[0]} has more")
        if not all(1 <= each <= head for each in saved):
            raise LedgerDamaged(head + 1, "the log ends, but a checkpoint lies beyond it")
        if expect_head and not any(each.has_expected_head for each in checked):
            raise LedgerDamaged(
                head, "no event up to here has the expected hash; the log was cut or rewritten"
            )
        return Verification(head, checked[-1].hash, sum(each.days for each in checked))


def verify_stretch(app: Application, stretch: Stretch) -> Checked:
    store = app.store
    with store.scanning():
        replay, saved = (
            Replay(app, "Verifying", stretch.after),
            store.checkpoints.positions(checkpoint.LAYOUT),
        )
        rows: list[Row] = []
        compared, position, found = stretch.after, stretch.after, replay.hash == stretch.expect_head
        try:
            for entry, state in replay.entries(stretch.until):
                position, found = entry.position, found or replay.hash == stretch.expect_head
                rows += project(entry)
                if position in saved:
                    kept = store.checkpoints.latest(checkpoint.LAYOUT, position)
                    # A close may have dropped it since, for a later one.
                    if kept and kept[0] == position and not checkpoint.matches(state, kept[1]):
                        raise checkpoint.damaged(position)
                if len(rows) >= ROWS_AT_ONCE:
                    pending, rows, first, compared = rows, [], compared + 1, position
                    _compare_rows(app, pending, first, position)
        finally:
            # Also after damage further on, because the first position that differs is the one to name.
            _compare_rows(app, rows, compared + 1, position)
        return Checked(replay.hash, replay.days, found)


def _compare_rows(app: Application, rows: list[Row], first: int, last: int) -> None:
    expected: defaultdict[type[Row], list[Row]] = defaultdict(list)
    for row in rows:
        expected[type(row)].append(row)
    differences = []
    for table, spec in TABLES.items():
        stored = app.store.rows(table, last, position=Between(first, None))
        if stored != sorted(expected[table]):  # quicker than sets, which hash every cell
            differences += [(int(cast(int, row[0])), spec.name) for row in set(stored) ^ set(expected[table])]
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
        for entry, state in replay.entries(store.head().position):
            rows += project(entry)
            if len(rows) >= ROWS_AT_ONCE:
                store.add(rows)
                rows = []
            if checkpoint.is_kept_after(entry.event, state):
                store.checkpoints.save(checkpoint.LAYOUT, state.position, checkpoint.dump(state), keep=True)
        store.add(rows)
        assert state
        if state.position not in store.checkpoints.positions(checkpoint.LAYOUT):
            store.checkpoints.save(checkpoint.LAYOUT, state.position, checkpoint.dump(state), keep=False)
        return Verification(state.position, replay.hash, replay.days)
