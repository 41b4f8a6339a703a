"""Published levels (指数値), and beside them what a correction's replay gave."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cache

from kijun.domain.basics.numbers import rounded
from kijun.domain.basics.values import Day
from kijun.domain.history.events import FIRST_RECHECKED_FORMAT
from kijun.projections.published.choice import Choice, chosen, chosen_indices
from kijun.projections.tables.reader import (
    EVERYTHING,
    Between,
    Page,
    Reader,
    positions_between,
    published_day,
)
from kijun.projections.tables.rows import DayRow, ReplayedRow, ValueRow


@dataclass(frozen=True, slots=True)
class Level:
    date: date
    index: str
    variant: str
    level: Decimal
    market_cap: Decimal
    base_market_cap: Decimal
    members: int
    corrected_on: Day | None = field(default=None, compare=False)  # a remark on the value, and no part of it


@dataclass(frozen=True, slots=True)
class CorrectedLevel:
    date: date
    index: str
    variant: str
    published: Decimal
    replayed: Decimal
    difference_bp: Decimal | None
    published_base: Decimal
    replayed_base: Decimal
    corrected_on: Day


def basis_points(value: Decimal, against: Decimal) -> Decimal | None:
    return rounded((Fraction(value) / Fraction(against) - 1) * 10_000, 2) if against else None


def levels(
    reader: Reader,
    index: Choice = None,
    variant: Choice = None,
    since: date | None = None,
    until: date | None = None,
    page: Page = EVERYTHING,
) -> list[Level]:
    indices, span = chosen_indices(reader, index), positions_between(reader, since, until)
    rows = reader.rows(
        ValueRow, page, position=span, index_id=indices, variant=chosen(variant), status="published"
    )
    corrected = {row: day for row, _, day in _corrected(reader, indices, rows)}
    return [
        Level(
            date.fromisoformat(row.date),
            row.index_id,
            row.variant,
            Decimal(row.level),
            Decimal(row.market_cap),
            Decimal(row.base_market_cap),
            row.members,
            corrected.get(row) if corrected else None,
        )
        for row in rows
    ]


def corrected_levels(
    reader: Reader, index: Choice = None, since: date | None = None, until: date | None = None
) -> list[CorrectedLevel]:
    """Each published level that differs from its latest replay, with the day that last changed that."""
    indices = chosen_indices(reader, index)
    replays = latest_replays(reader, indices, Between(since, until))
    if not replays:
        return []
    span = positions_between(reader, *(date.fromisoformat(end(replays)[0]) for end in (min, max)))
    rows = reader.rows(ValueRow, position=span, index_id=indices, status="published")
    return [side_by_side(*each) for each in _corrected(reader, indices, rows)]


def side_by_side(row: ValueRow, replay: ReplayedRow, corrected_on: date) -> CorrectedLevel:
    published, replayed = Decimal(row.level), Decimal(replay.level)
    return CorrectedLevel(
        date.fromisoformat(row.date),
        row.index_id,
        row.variant,
        published,
        replayed,
        basis_points(published, replayed),
        Decimal(row.base_market_cap),
        Decimal(replay.base_market_cap),
        corrected_on,
    )


def latest_replays(
    reader: Reader, indices: list[str] | None, days: Between | None = None, positions: Between | None = None
) -> dict[tuple[str, str, str], ReplayedRow]:
    """By day, index and variant: the replay that gave the figures which now stand.

    A later replay runs over the days of earlier corrections too, and counts only where it changes them.
    """
    latest: dict[tuple[str, str, str], ReplayedRow] = {}

    @cache
    def always_counts(position: int) -> bool:
        """Earlier releases gave every replay's day as `corrected_on`, and what they gave stays."""
        return reader.entry(position).stamp.format < FIRST_RECHECKED_FORMAT

    for row in reader.rows(ReplayedRow, position=positions, index_id=indices, date=days):
        key = row.date, row.index_id, row.variant
        if key not in latest or differs(latest[key], row) or always_counts(row.position):
            latest[key] = row
    return latest


def changed_by(reader: Reader, replays: list[ReplayedRow], position: int, day: date) -> list[CorrectedLevel]:
    """The published levels that one day's corrections change, beyond what earlier ones had."""
    if not replays:
        return []
    now = {(row.date, row.index_id, row.variant): row for row in replays}
    earlier = latest_replays(reader, None, positions=Between(None, position - 1))
    span = positions_between(reader, date.fromisoformat(min(now)[0]), date.fromisoformat(max(now)[0]))
    return [
        side_by_side(row, now[key], day)
        for row in reader.rows(ValueRow, position=span, status="published")
        if (key := (row.date, row.index_id, row.variant)) in now and differs(earlier.get(key, row), now[key])
    ]


def corrected_by_day(reader: Reader, day: date) -> list[CorrectedLevel]:
    """The levels that a published day's corrections changed, whatever later ones have done."""
    position = published_day(reader, day).position
    return changed_by(reader, reader.rows(ReplayedRow, position=position), position, day)


def differs(row: ValueRow | ReplayedRow, replay: ReplayedRow) -> bool:
    """A replay covers every index, also those that its correction leaves alone."""
    figures = ("level", "market_cap", "base_market_cap")
    return any(Decimal(getattr(row, name)) != Decimal(getattr(replay, name)) for name in figures)


def _corrected(
    reader: Reader, indices: list[str] | None, rows: list[ValueRow]
) -> list[tuple[ValueRow, ReplayedRow, date]]:
    """Those of `rows` that were later corrected, each with its latest replay and the day of that."""
    if not rows:
        return []
    replays = latest_replays(
        reader, indices, Between(rows[0].date, rows[-1].date), Between(rows[0].position, None)
    )
    if not replays:
        return []
    made = reader.rows(DayRow, position={replay.position for replay in replays.values()})
    days = {day.position: date.fromisoformat(day.date) for day in made}
    return [
        (row, replay, days[replay.position])
        for row in rows
        if (replay := replays.get((row.date, row.index_id, row.variant))) and differs(row, replay)
    ]
