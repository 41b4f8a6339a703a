"""Each adjustment with the event behind it: who recorded it, when and why."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from kijun.domain.history.events import ActionAmended, ActionDeferred, Entry
from kijun.projections.published.names import Names
from kijun.projections.tables.reader import Reader, number
from kijun.projections.tables.rows import AdjustmentRow


@dataclass(frozen=True, slots=True)
class BridgeLine:
    code: str | None
    kind: str
    cause: str
    shares: Decimal | None
    price: Decimal | None
    amount: Decimal
    rule: str
    action: int
    event: int  # the version of the action, or the deferral, that gave this line
    actor: str
    approved_by: str | None
    recorded_at: datetime
    reason: str | None
    notice: str | None
    name: str | None


def attributed(reader: Reader, position: int, lines: list[AdjustmentRow]) -> list[BridgeLine]:
    versions = versions_of(reader, {line.action for line in lines}, position)
    names = Names(reader, (line.security for line in lines))
    return [_line(line, names, versions[line.action]) for line in lines]


def versions_of(reader: Reader, actions: set[int], before: int) -> dict[int, list[Entry]]:
    """Each action's events. Few have more than one, so only those cost a look-up of their own."""
    revised = reader.revisions(actions, before)
    return {entry.position: [entry] for entry in reader.entries(actions)} | {
        action: [entry for entry in reader.stream(f"action/{action}") if entry.position < before]
        for action in revised
    }


def _gave(entry: Entry, line: AdjustmentRow) -> bool:
    """A deferral accounts for a line only in the indices that it names, and only if it set the day."""
    if not isinstance(entry.event, ActionDeferred):
        return entry.position == line.action or isinstance(entry.event, ActionAmended)
    moved = entry.event.override
    here = not moved.indices or line.index_id in moved.indices
    return here and line.rule == "adjust_on" and moved.day.isoformat() <= line.date


def _line(line: AdjustmentRow, names: Names, versions: list[Entry]) -> BridgeLine:
    entry = next(each for each in reversed(versions) if each.position < line.position and _gave(each, line))
    stamp = entry.stamp
    return BridgeLine(
        names.code(line.security),
        line.kind,
        line.cause,
        number(line.shares),
        number(line.price),
        Decimal(line.amount),
        line.rule,
        line.action,
        entry.position,
        stamp.actor,
        stamp.approved_by,
        stamp.recorded_at,
        stamp.reason,
        stamp.notice,
        names.name(line.security, line.position),
    )
