"""Lists of listed issues (上場銘柄一覧): JPX's data_j.xls, J-Quants, KABU+, Kaggle and our own columns."""

from collections import Counter
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import TypeVar

from kijun.adapters.readers.formats.source import Source
from kijun.adapters.readers.tables.batch import Row
from kijun.adapters.readers.tables.cells import (
    BadCell,
    optional,
    parse_boolean,
    parse_count,
    parse_date,
    parse_proportion,
    parse_quantity,
)
from kijun.adapters.readers.tables.columns import CODE, DATE, NAME, Column, Layout, known_column
from kijun.adapters.readers.tables.locate import missing_column
from kijun.adapters.readers.tables.table import Table, distinct
from kijun.adapters.readers.vocabulary.classes import SECTOR, SIZE, classes_in
from kijun.adapters.readers.vocabulary.markets import (
    Kind,
    apparent_kind,
    parse_kind,
    parse_market,
    parse_product_category,
)
from kijun.domain.basics.errors import Refusal

T = TypeVar("T")


@dataclass(frozen=True)
class SecurityRow:
    code: str
    name: str | None
    segments: tuple[str, ...] | None
    kind: Kind | None
    listed_shares: int | None
    unlisted_shares: int | None
    ffw: Decimal | None
    low_liquidity: bool | None
    local: bool | None
    unit: int | None
    line: int
    sector: str | None = None  # such as 3700
    size: str | None = None  # such as core30


@dataclass(frozen=True)
class SecurityList:
    day: date | None
    rows: list[SecurityRow]
    lacks: Refusal | None  # why it can only be compared with the ledger, and not registered


def read_securities(source: Source, shares: Source | None = None) -> SecurityList:
    """The issues in a list. What the `shares` file says of a code goes before what the list says."""
    optional = (_DAY, _KIND, _CATEGORY, *PARTICULARS)
    table = Table(
        source,
        Layout((CODE, NAME, _MARKET), optional),
        Layout((CODE,), (NAME, _MARKET, *optional), last_resort=True),
    )
    lacks = next((missing_column(source, column) for column in (NAME, _MARKET) if column not in table), None)
    if lacks and not any(column in table for column in (_MARKET, *PARTICULARS)):
        raise lacks
    day, rows = _on_one_day(source, distinct(source, table.rows(), lambda row: row[CODE]))
    joined = _particulars(shares, {row[CODE] for row in rows}) if shares else {}
    found = (_security(source, row, joined.get(row[CODE], row)) for row in _with_classes(source, rows))
    return SecurityList(day, list(filter(None, found)), lacks)


def _with_classes(source: Source, rows: list[Row]) -> list[Row]:
    sectors, sizes = classes_in(source, rows, SECTOR), classes_in(source, rows, SIZE)
    return [
        Row(row.line, row.values | {_SECTOR: sector, _SIZE: size})
        for row, sector, size in zip(rows, sectors, sizes, strict=True)
    ]


def _on_one_day(source: Source, rows: list[Row]) -> tuple[date | None, list[Row]]:
    """Kaggle's list also holds issues that have gone or are yet to come, under other dates."""
    if not rows:
        raise source.refusal("the list has no issues", "Check that the file is complete")
    [(day, count)] = Counter(row.get(_DAY) for row in rows).most_common(1)
    if 2 * count <= len(rows):
        raise source.refusal("the list is not of one day", "Keep one day's rows", field=_DAY.name)
    for _ in range(len(rows) - count):
        source.tally.leave("not listed on the list's date")
    return day, [row for row in rows if row.get(_DAY) == day]


def _particulars(shares: Source, listed_codes: set[str]) -> dict[str, Row]:
    table = Table(shares, Layout((CODE,), PARTICULARS))
    if not any(column in table for column in PARTICULARS):
        raise missing_column(shares, _SHARES)
    counts = {}
    for row in _with_classes(shares, distinct(shares, table.rows(), lambda row: row[CODE])):
        if row[CODE] in listed_codes:
            counts[row[CODE]] = row
        else:
            shares.tally.leave("code not in the list")
    return counts


def _security(source: Source, row: Row, joined: Row) -> SecurityRow | None:
    def particular(column: Column[T | None]) -> T | None:
        return row.get(column) if joined.get(column) is None else joined[column]

    code, name, market = row[CODE], row.get(NAME), row.get(_MARKET)
    kind = (
        row.get(_KIND) or row.get(_CATEGORY) or (apparent_kind(code, name or "", market) if market else None)
    )
    shares = particular(_SHARES)
    if shares is not None and shares != int(shares):
        problem = f"{code} has {shares} shares, which is not a whole number"
        if kind != "foreign":  # a count of depositary receipts is derived, and need not be whole
            source.reject(problem, "Give the count in single shares", row.line, _SHARES.name)
            return None
        source.tally.notes.append(f"{problem}, so the fraction is dropped")
    return SecurityRow(
        code=code,
        name=name,
        segments=market.segments if market else None,
        kind=kind,
        listed_shares=None if shares is None else int(shares),
        unlisted_shares=particular(_UNLISTED),
        ffw=particular(_FFW),
        low_liquidity=particular(_LOW_LIQUIDITY),
        local=particular(_LOCAL),
        unit=particular(_UNIT),
        line=row.line,
        sector=particular(_SECTOR),
        size=particular(_SIZE),
    )


def _parse_ffw(text: str) -> Decimal:
    if (ffw := parse_proportion(text)) > 1:
        raise BadCell(text, "is more than 1", "Write it like 0.75 or 75%, or say --unit ffw=%")
    return ffw


_DAY = Column("date", parse_date, f"EffectiveDate {DATE.synonyms}", measure="date")
_MARKET = known_column("segments", parse_market)
_KIND = known_column("kind", optional(parse_kind))
_CATEGORY = Column("ProdCat", optional(parse_product_category))
_SHARES = known_column("listed_shares", optional(parse_quantity), "shares")
_UNLISTED = known_column("unlisted_shares", optional(parse_count), "shares")
_FFW = known_column("ffw", optional(_parse_ffw), "proportion")
_LOW_LIQUIDITY = known_column("low_liquidity", optional(parse_boolean))
_LOCAL = known_column("local", optional(parse_boolean))
_UNIT = known_column("unit", optional(parse_count))
PARTICULARS = (_SHARES, _UNLISTED, _FFW, _LOW_LIQUIDITY, _LOCAL, _UNIT, SECTOR, SIZE)
"""What a second table may supply."""

_SECTOR, _SIZE = Column("sector", str), Column("size", str)  # as `_with_classes` settles them
