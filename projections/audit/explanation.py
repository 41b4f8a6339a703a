"""Why a number was what it was: the bridge between two base market caps, and who moved the level."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal, localcontext

from kijun.domain.basics.numbers import EXACT, Plain, trimmed
from kijun.domain.basics.values import Day
from kijun.domain.history.events import DayPublished
from kijun.domain.worksheet.abridgement import in_full
from kijun.domain.worksheet.publication import IndexDay, Level
from kijun.projections.audit.attribution import BridgeLine, attributed
from kijun.projections.audit.journal import reason_of
from kijun.projections.audit.movers import Mover, UnusualPrice, largest_movers, unusual_prices
from kijun.projections.published.holdings import calculated_day, holdings_at
from kijun.projections.published.levels import CorrectedLevel, corrected_levels
from kijun.projections.tables.reader import LAST, Between, Reader, number
from kijun.projections.tables.rows import AdjustmentRow, ValueRow


@dataclass(frozen=True, slots=True)
class Bridge:
    """base = previous base × (previous market cap + amounts + dividends) ÷ previous market cap."""

    variant: str
    previous_level: Decimal | None
    previous_base: Decimal | None
    corrected_base: Decimal | None  # takes the previous base's place on a correction day
    previous_market_cap: Decimal | None
    amounts: Decimal
    dividends: Decimal  # negative; after tax in the net variant
    judged_base: Decimal | None  # set by hand, in place of what the formula gives
    base_market_cap: Decimal
    market_cap: Decimal
    level: Decimal


@dataclass(frozen=True, slots=True)
class Explanation:
    date: date
    index: str
    status: str
    position: int
    actor: str
    approved_by: str | None
    recorded_at: datetime
    reason: str | None
    waived: list[str]
    warnings: list[str]
    bridges: list[Bridge]
    lines: list[BridgeLine]
    movers: list[Mover]
    prices: list[UnusualPrice]
    corrected_on: Day | None
    corrections: list[CorrectedLevel]  # what a later correction's replay gave for this day


def explain(reader: Reader, index: str, day: date | None = None, movers: int = 10) -> Explanation:
    position = calculated_day(reader, index, day)
    entry = reader.entry(position)
    event, stamp = entry.event, entry.stamp
    assert isinstance(event, DayPublished)
    today = event.publication
    result = next(each for each in in_full(today) if each.index == index)
    shares = {h.security: Decimal(h.index_shares) for h in holdings_at(reader, index, position)}
    previous = _previous_values(reader, index, position)
    lines = _since(reader, index, position, previous)
    corrections = corrected_levels(reader, index, event.day, event.day)
    return Explanation(
        event.day,
        index,
        result.status,
        position,
        stamp.actor,
        stamp.approved_by,
        stamp.recorded_at,
        reason_of(entry),
        [
            f"{w.guard} of {w.subject}, by {f'waiver @{w.waiver}' if w.waiver else 'force'}"
            for w in today.waived
        ],
        event.warnings,
        [
            _bridge(result, level, previous.get(level.variant), lines, today.tax_rate)
            for level in result.levels
        ],
        attributed(reader, position, lines),
        largest_movers(reader, position, today, result, shares, movers) if previous else [],
        unusual_prices(reader, position, today, shares),
        max((each.corrected_on for each in corrections), default=None),
        corrections,
    )


def _previous_values(reader: Reader, index: str, position: int) -> dict[str, ValueRow]:
    last = reader.rows(ValueRow, LAST, position=Between(None, position - 1), index_id=index)
    rows = reader.rows(ValueRow, position=last[0].position, index_id=index) if last else []
    return {row.variant: row for row in rows}


def _since(reader: Reader, index: str, position: int, previous: dict[str, ValueRow]) -> list[AdjustmentRow]:
    """The day's adjustments, after the exits that left the index without a level on the days before it."""
    first = min((row.position + 1 for row in previous.values()), default=position)
    rows = reader.rows(AdjustmentRow, position=Between(first, position), index_id=index)
    return [row for row in rows if row.position == position or row.kind == "capital"]


def _bridge(
    result: IndexDay, level: Level, previous: ValueRow | None, lines: list[AdjustmentRow], tax_rate: Plain
) -> Bridge:
    previous_level, previous_base = (previous.level, previous.base_market_cap) if previous else (None, None)
    judged = any((line.kind, line.cause) == ("base", level.variant) for line in lines)
    with localcontext(EXACT):
        amounts, dividends = (
            sum((Decimal(line.amount) for line in lines if line.kind == kind), Decimal(0))
            for kind in ("capital", "dividend")
        )
        dividends *= {"price": Decimal(0), "total": Decimal(1), "net": 1 - Decimal(tax_rate)}[level.variant]
    return Bridge(
        level.variant,
        number(previous_level),
        number(previous_base),
        number(level.previous_base) if level.previous_base != previous_base else None,
        number(result.previous_market_cap),
        trimmed(amounts),
        trimmed(dividends) or Decimal(0),
        Decimal(level.base_market_cap) if judged else None,
        Decimal(level.base_market_cap),
        Decimal(result.market_cap),
        Decimal(level.level),
    )
