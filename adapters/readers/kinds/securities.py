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
from kijun.adapters.readers.tables.columns import CODE, DATE, NAME, SECTOR, Column, Layout
from kijun.adapters.readers.tables.table import Table, distinct
from kijun.adapters.readers.vocabulary.markets import (
    Kind,
    apparent_kind,
    parse_kind,
    parse_market,
    parse_product_category,
)

T = TypeVar("T")


@dataclass(frozen=True)
class SecurityRow:
    code: str
    name: str
    segments: tuple[str, ...]
    kind: Kind
    listed_shares: int | None
    unlisted_shares: int | None
    ffw: Decimal | None
    low_liquidity: bool | None
    local: bool | None
    unit: int | None
    line: int


@dataclass(frozen=True)
class SecurityList:
    day: date | None
    rows: list[SecurityRow]


def read_securities(source: Source, shares: Source | None = None) -> SecurityList:
    """The issues in a list. What the `shares` file says of a code goes before what the list says."""
    layout = Layout((CODE, NAME, _MARKET), (_DAY, _KIND, _CATEGORY, _SHARES, *_PARTICULARS))
    day, rows = _on_one_day(source, distinct(source, Table(source, layout).rows(), lambda row: row[CODE]))
    counts = _share_counts(shares, {row[CODE] for row in rows}) if shares else {}
    return SecurityList(day, [_security(source, row, counts.get(row[CODE], row)) for row in rows])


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


def _share_counts(shares: Source, listed_codes: set[str]) -> dict[str, Row]:
    table = Table(shares, Layout((CODE, _SHARES), _PARTICULARS))
    counts = {}
    for row in distinct(shares, table.rows(), lambda row: row[CODE]):
        if row[CODE] in listed_codes:
            counts[row[CODE]] = row
        else:
            shares.tally.leave("code not in the list")
    return counts


def _security(source: Source, row: Row, joined: Row) -> SecurityRow:
    def particular(column: Column[T | None]) -> T | None:
        return row.get(column) if joined.get(column) is None else joined[column]

    code, name, market = row[CODE], row[NAME], row[_MARKET]
    kind = row.get(_KIND) or row.get(_CATEGORY) or apparent_kind(code, name, market)
    shares = particular(_SHARES)
    if shares is not None and shares != int(shares):
        problem = f"{code} has {shares} shares, which is not a whole number"
        if kind != "foreign":  # a count of depositary receipts is derived, and need not be whole
            raise source.refusal(problem, "Give the count in single shares", row.line, _SHARES.name)
        source.tally.notes.append(f"{problem}, so the fraction is dropped")
    return SecurityRow(
        code=code,
        name=name,
        segments=market.segments,
        kind=kind,
        listed_shares=None if shares is None else int(shares),
        unlisted_shares=particular(_UNLISTED),
        ffw=particular(_FFW),
        low_liquidity=particular(_LOW_LIQUIDITY),
        local=particular(_LOCAL),
        unit=particular(_UNIT),
        line=row.line,
    )


def _parse_ffw(text: str) -> Decimal:
    if (ffw := parse_proportion(text)) > 1:
        raise BadCell(text, "is more than 1", "Write it like 0.75 or 75%")
    return ffw


_DAY = Column("date", parse_date, f"EffectiveDate {DATE.synonyms}")
# Kaggle's NewMarketSegment is no synonym: it names a segment that had not opened on the list's date.
_MARKET = Column(
    "segments",
    parse_market,
    "市場・商品区分 市場区分 市場 Segment Section/Products MarketCodeName MktNm Market Section",
)
_KIND = Column("kind", optional(parse_kind), "証券種別")
_CATEGORY = Column("ProdCat", optional(parse_product_category))
_SHARES = Column(
    "listed_shares",
    optional(parse_quantity),
    "上場株式数 発行済株式数 指数用上場株式数 発行済株式総数 株式数 株数 "
    "IssuedShares SharesOutstanding Shares",
)
_UNLISTED = Column("unlisted_shares", optional(parse_count), "未上場株式数")
_FFW = Column("ffw", optional(_parse_ffw), "浮動株比率 FFW比率 FreeFloatWeight FreeFloatRatio FreeFloat")
_LOW_LIQUIDITY = Column("low_liquidity", optional(parse_boolean), "調整係数対象銘柄")
_LOCAL = Column("local", optional(parse_boolean), "地元 地元企業")
_UNIT = Column("unit", optional(parse_count), "売買単位 単元株 単元株数 TradingUnit")
_PARTICULARS = (_UNLISTED, _FFW, _LOW_LIQUIDITY, _LOCAL, _UNIT, SECTOR)
