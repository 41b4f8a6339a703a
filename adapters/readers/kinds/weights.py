"""JPX's index weight files (構成銘柄別ウエイト一覧)."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from kijun.adapters.readers.formats.source import Source
from kijun.adapters.readers.tables.cells import optional, parse_boolean, parse_proportion
from kijun.adapters.readers.tables.columns import CODE, DATE, NAME, Column, Layout
from kijun.adapters.readers.tables.daily import days_of
from kijun.adapters.readers.tables.table import Table
from kijun.domain.basics.numbers import EXACT, trimmed

_WEIGHT = Column(
    "weight",
    parse_proportion,
    "ウエイト ウェイト TOPIXに占める個別銘柄のウエイト TOPIXに占める個別銘柄のウェイト 構成比率 構成比 "
    "ComponentWeight ComponentWeight(TOPIX)",
    percent=True,
)
_LOW_LIQUIDITY = Column("low_liquidity", optional(parse_boolean), "調整係数対象銘柄")
_ROUNDING_ALLOWANCE = Decimal("0.02")


@dataclass(frozen=True)
class WeightRow:
    code: str
    name: str
    weight: Decimal  # a fraction of 1
    low_liquidity: bool  # carries the liquidity factor (調整係数)
    line: int


@dataclass(frozen=True)
class Weights:
    day: date
    rows: list[WeightRow]  # in order of code


def read_weights(source: Source, day: date | None = None) -> Weights:
    """`day` is for a file without a date."""
    days = days_of(Table(source, Layout((CODE, _WEIGHT), (DATE, NAME, _LOW_LIQUIDITY))), DATE, day)
    if (first := next(days, None)) is None:
        raise source.refusal("the table has no weights", "Check that the file is complete")
    day, batch = first
    for other_day, other in days:
        problem = f"the weights are of more than one day, {day} and {other_day}"
        raise source.refusal(problem, "Keep one day's rows", min(other.lines))
    whole = _whole(source, sum(batch[_WEIGHT], Decimal(0)))
    rows = [
        WeightRow(
            code=row[CODE],
            name=row.get(NAME) or "",
            weight=trimmed(EXACT.divide(row[_WEIGHT], whole)),
            low_liquidity=bool(row.get(_LOW_LIQUIDITY)),
            line=row.line,
        )
        for row in batch.rows()
    ]
    return Weights(day, rows)


def _whole(source: Source, total: Decimal) -> int:
    """What stands for the whole index: 1, or 100 where percentages come without their sign."""
    if abs(total / 100 - 1) <= _ROUNDING_ALLOWANCE:
        return 100
    if not 0 < total <= 1 + _ROUNDING_ALLOWANCE:
        raise source.refusal(
            f"the weights add up to {total:f}, which is neither 1 nor 100",
            "Write them all as fractions or all as percentages",
        )
    if total < 1 - _ROUNDING_ALLOWANCE:
        source.tally.notes.append(f"the weights add up to only {total:.2%}, so members may be missing")
    return 1
