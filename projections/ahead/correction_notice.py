"""The notice of a correction (訂正のお知らせ): what was wrong, and the levels that should have been."""

from dataclasses import dataclass
from datetime import date

from kijun.domain.basics.errors import Refusal
from kijun.domain.closing.publishing import open_day
from kijun.domain.history.events import ActionRecorded, ActionReversed, Entry, Recalculated
from kijun.domain.history.state import Archive, State
from kijun.projections.published.levels import (
    CorrectedLevel,
    changed_by,
)
from kijun.projections.published.names import Names
from kijun.projections.tables.reader import LAST, Reader, published_day
from kijun.projections.tables.rows import DayRow, ReplayedRow, StepRow


@dataclass(frozen=True, slots=True)
class Mistake:
    since: date  # the first published day that it affected
    code: str | None
    name: str | None
    cause: str
    reason: str | None


@dataclass(frozen=True, slots=True)
class CorrectionNotice:
    date: date  # the correction day, from which the levels are right again
    mistakes: list[Mistake]
    levels: list[CorrectedLevel]


def correction_notice(reader: Reader, archive: Archive, state: State, day: date | None) -> CorrectionNotice:
    """Of a correction day that is published, or next to be; by default the latest. This spends `state`."""
    coming = state.market.next_day()
    due = [each.position for each in state.corrections.values() if each.day == coming]
    if coming and due and day in (None, coming):
        day, position = coming, reader.position + 1
        replays = [
            ReplayedRow(position, r.index, r.variant, str(r.day), r.level, r.market_cap, r.base_market_cap)
            for r in open_day(state, day, archive).replayed
        ]
    else:
        made = _correction_day(reader, state, day)
        day, position = date.fromisoformat(made.date), made.position
        replays = reader.rows(ReplayedRow, position=position)
        due = [row.action for row in reader.rows(StepRow, position=position)]
    mistakes = [found for entry in reader.entries(due) if (found := _mistake(reader, entry))]
    return CorrectionNotice(day, mistakes, changed_by(reader, replays, position, day))


def _correction_day(reader: Reader, state: State, day: date | None) -> DayRow:
    position = published_day(reader, day).position if day and state.market.is_published(day) else None
    if (position or not day) and (last := reader.rows(ReplayedRow, LAST, position=position)):
        return reader.rows(DayRow, position=last[0].position)[0]
    raise Refusal(
        f"no correction is made on {day}" if day else "no correction is made, or due at the next close",
        "The notice is ready once the day before the correction day is published",
        field="date",
    )


def _mistake(reader: Reader, entry: Entry) -> Mistake | None:
    match entry.event:
        case ActionRecorded(since=date() as since, action=action):
            cause, security = f"late_{action.type}", _subject(entry)
        case ActionReversed(since=since, target=target):
            cause, security = "reversal", _subject(reader.entry(target))
        case Recalculated(since=since):
            cause, security = "recalculation", None
        case _:
            return None
    names = Names(reader, [security])
    return Mistake(
        since, names.code(security), names.name(security, entry.position), cause, entry.stamp.reason
    )


def _subject(entry: Entry) -> int | None:
    event = entry.event
    return (
        event.securities[0] if isinstance(event, ActionRecorded) and hasattr(event.action, "code") else None
    )
