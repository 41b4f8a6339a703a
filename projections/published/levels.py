"""Published levels (指数値), and beside them what a correction's replay gave."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from kijun.domain.basics.numbers import rounded
from kijun.domain.basics.values import Day
from kijun.projections.tables.reader import EVERYTHING, Page, Reader, known_index, positions_between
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
    index: str | None = None,
    variant: str | None = None,
    since: date | None = None,
    until: date | None = None,
    page: Page = EVERYTHING,
) -> list[Level]:
    if index:
        known_index(reader, index)
    span = positions_between(reader, since, until)
    return [
        Level(
            date.fromisoformat(row.date),
            row.index_id,
            row.variant,
            Decimal(row.level),
            Decimal(row.market_cap),
            Decimal(row.base_market_cap),
            row.members,
        )
        for row in reader.rows(
            ValueRow, page, position=span, index_id=index, variant=variant, status="published"
        )
    ]


def corrected_levels(reader: Reader, index: str | None = None) -> list[CorrectedLevel]:
    """Each published level that differs from its latest replay."""
    if index:
        known_index(reader, index)
    replays = {(row.date, row.index_id, row.variant): row for row in reader.rows(ReplayedRow, index_id=index)}
    if not replays:
        return []
    days = {row.position: date.fromisoformat(row.date) for row in reader.rows(DayRow)}
    since, until = (date.fromisoformat(end(replays)[0]) for end in (min, max))
    found = []
    for level in levels(reader, index, since=since, until=until):
        if row := replays.get((level.date.isoformat(), level.index, level.variant)):
            replayed, base = Decimal(row.level), Decimal(row.base_market_cap)
            if (replayed, base, Decimal(row.market_cap)) != (
                level.level,
                level.base_market_cap,
                level.market_cap,
            ):
                figures = (
                    level.level,
                    replayed,
                    basis_points(level.level, replayed),
                    level.base_market_cap,
                    base,
                )
                found.append(
                    CorrectedLevel(level.date, level.index, level.variant, *figures, days[row.position])
                )
    return found
