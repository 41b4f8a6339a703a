"""Weights: JPX's files (構成銘柄別ウエイト一覧), other publishers', and a fund's holdings."""

import re
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from kijun.adapters.readers.formats.grid import Cells
from kijun.adapters.readers.formats.source import Source
from kijun.adapters.readers.tables.cells import is_none, narrow, optional, parse_boolean, parse_proportion
from kijun.adapters.readers.tables.columns import CODE, DATE, NAME, Aside, Layout, known_column
from kijun.adapters.readers.tables.daily import days_of
from kijun.adapters.readers.tables.table import Table
from kijun.adapters.readers.vocabulary.classes import SECTOR, SIZE, classes_in
from kijun.domain.basics.numbers import EXACT, trimmed

_ROUNDING_ALLOWANCE = Decimal("0.02")
_LEAST_PERCENT = 80  # a fund may hold the rest in cash and futures
_NOT_A_STOCK = "cash, futures or the like"
_OTHER_ASSETS = re.compile(
    r"\b(cash|futures?|forwards?|fx|money market|derivatives?|margin|collateral|jpy|usd|other assets)\b"
    r"|現金|キャッシュ|先物|預金|コール・?ローン|証拠金|為替|その他の?資産",
    re.IGNORECASE,
)
_HOLDS_A_CODE = re.compile(r"\d[\dA-Z]\d[\dA-Z]0?(\.T)?")


@dataclass(frozen=True)
class WeightRow:
    code: str
    name: str
    weight: Decimal  # a fraction of 1
    low_liquidity: bool  # carries the liquidity factor (調整係数)
    line: int
    sector: str | None = None  # such as 3700
    size: str | None = None  # such as core30


@dataclass(frozen=True)
class Weights:
    day: date
    rows: list[WeightRow]  # in order of code


def read_weights(source: Source, day: date | None = None) -> Weights:
    """`day` is for a file without a date."""
    days = days_of(Table(source, _LAYOUT), DATE, day)
    if (first := next(days, None)) is None:
        raise source.refusal("the table has no weights", "Check that the file is complete")
    day, batch = first
    for other_day, other in days:
        problem = f"the weights are of more than one day, {day} and {other_day}"
        raise source.refusal(problem, "Keep one day's rows", min(other.lines))
    whole = _whole(source, sum(batch[_WEIGHT], Decimal(0)))
    read = list(batch.rows())
    classes = zip(classes_in(source, read, SECTOR), classes_in(source, read, SIZE), strict=True)
    rows = [
        WeightRow(
            code=row[CODE],
            name=row.get(NAME) or "",
            weight=trimmed(EXACT.divide(row[_WEIGHT], whole)),
            low_liquidity=bool(row.get(_LOW_LIQUIDITY)),
            line=row.line,
            sector=sector,
            size=size,
        )
        for row, (sector, size) in zip(read, classes, strict=True)
    ]
    if weightless := ", ".join(row.code for row in rows if not row.weight):
        source.tally.notes.append(
            f"these have a weight of 0, so they get no shares and cannot move the index: {weightless}"
        )
    return Weights(day, rows)


def _whole(source: Source, total: Decimal) -> int:
    """What stands for the whole index: 1, or 100 where percentages come without their sign."""
    whole = 100 if total >= _LEAST_PERCENT else 1
    if not 0 < total / whole <= 1 + _ROUNDING_ALLOWANCE:
        raise source.refusal(
            f"the weights add up to {total:f}, which is neither 1 nor 100",
            "Write them all as fractions or all as percentages, or say --unit weight=%",
        )
    if total / whole < 1 - _ROUNDING_ALLOWANCE:
        source.tally.notes.append(
            f"the weights add up to only {total / whole:.2%}, so members may be missing"
        )
    return whole


def _set_other_assets_aside(text: str) -> None:
    if not is_none(text) and _OTHER_ASSETS.search(narrow(text)):
        raise Aside(_NOT_A_STOCK)


def _excuse_other_assets(row: Cells) -> str | None:
    """Without a column for the kind of asset, such a row shows by its name, and by opening with no code."""
    cells = list(map(narrow, row))
    is_other = any(map(_OTHER_ASSETS.search, cells)) and not any(map(_HOLDS_A_CODE.fullmatch, cells[:3]))
    return _NOT_A_STOCK if is_other else None


_WEIGHT = known_column("weight", parse_proportion, "weight")
_LOW_LIQUIDITY = known_column("low_liquidity", optional(parse_boolean))
_ASSET_CLASS = known_column("asset_class", _set_other_assets_aside)
_LAYOUT = Layout(
    (CODE, _WEIGHT), (DATE, NAME, _LOW_LIQUIDITY, SECTOR, SIZE, _ASSET_CLASS), excuse=_excuse_other_assets
)
