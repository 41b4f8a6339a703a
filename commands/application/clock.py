"""The time of a batch, and the position at a time, when clocks can be wrong.

Positions give the order of events. A stamp is only one machine's word, so none is allowed to bind the rest.
"""

from datetime import UTC, datetime, timedelta
from itertools import groupby
from typing import NamedTuple

from kijun.commands.log.store import Store
from kijun.domain.basics.errors import Refusal
from kijun.projections.tables.project import sortable
from kijun.projections.tables.reader import FIRST, LAST, Between
from kijun.projections.tables.rows import JournalRow

DRIFT = timedelta(minutes=1)  # between clocks that are both in order
FIRST_RELEASE = datetime(2026, 1, 1, tzinfo=UTC)  # no later than Kijun's


class StampTime(NamedTuple):
    recorded_at: datetime
    set_back_from: datetime | None
    warnings: list[str]


def stamp_time(store: Store, clock: datetime, last: JournalRow) -> StampTime:
    """The clock's time, even where it is behind the last event's: it may be that one that was wrong."""
    previous = datetime.fromisoformat(last.recorded_at)
    if previous - clock <= DRIFT:
        return StampTime(max(clock, previous), None, [])
    warning = (
        f"this machine's clock says {clock:%Y-%m-%d %H:%M} UTC, but position {last.position} was recorded at "
        f"{previous:%Y-%m-%d %H:%M} UTC; check the clock, as one of the two is wrong"
    )
    opened = datetime.fromisoformat(store.rows(JournalRow, None, FIRST)[0].recorded_at)
    if clock < min(opened, FIRST_RELEASE):  # as after a flat battery: here it is plain which is wrong
        return StampTime(previous, None, [warning])
    return StampTime(clock, previous, [warning])


def position_at(store: Store, moment: datetime, *, now: datetime) -> int:
    """Where the log ended at `moment`. A stamp that still lies in the future is no evidence."""
    then, present = sortable(moment), sortable(now + DRIFT)
    by_then = store.rows(JournalRow, None, LAST, recorded_at=Between(None, then))
    position = by_then[0].position if by_then else 0
    if since := store.rows(JournalRow, position, FIRST, recorded_at=Between(then, present)):
        disputed = store.rows(
            JournalRow,
            position,
            position=Between(since[0].position, None),
            recorded_at=Between(None, present),
        )
        position = _most_agreed_end(disputed, then)
    if not position:
        raise Refusal("the ledger did not exist then", "Use a later time", field="as_of")
    return position


def _most_agreed_end(disputed: list[JournalRow], then: str) -> int:
    """The end that the fewest batches contradict. In a tie the earlier, which gives nothing later away."""
    end, lead = disputed[0].position - 1, 0
    for stamp, batch in groupby(disputed, key=lambda row: row.recorded_at):
        lead += 1 if stamp <= then else -1
        if lead > 0:
            end, lead = max(row.position for row in batch), 0
    return end
