"""Tables with one figure for each code: share counts, FFWs and previous closes."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import TypeVar

from kijun.adapters.readers.formats.source import Source
from kijun.adapters.readers.tables.batch import Row
from kijun.adapters.readers.tables.cells import BadCell, optional, parse_proportion, parse_quantity
from kijun.adapters.readers.tables.columns import CODE, DATE, Column, Layout
from kijun.adapters.readers.tables.table import Table, distinct
from kijun.adapters.readers.vocabulary.classes import set_index_aside

T = TypeVar("T")


@dataclass(frozen=True)
class CountRow:
    code: str
    shares: Decimal
    line: int


@dataclass(frozen=True)
class Totals:
    day: date
    issued: bool  # the totals include shares that are not listed
    rows: list[CountRow]


def read_totals(source: Source, day: date | None) -> Totals:
    """Each company's total of shares. `day` is for a file without a date, and must agree with one."""
    table = Table(source, *(Layout((CODE, column), (_AS_AT, _SECTOR)) for column in (_LISTED, _ISSUED)))
    column = _LISTED if _LISTED in table else _ISSUED
    rows = _with_figure(table, column)
    days = {row.get(_AS_AT) for row in rows} - {None}
    if day is None and len(days) != 1:
        raise source.refusal("the table is not of one stated day", "Give the day with --date")
    if day and days and day not in days:
        raise source.refusal(f"no row is dated {day}", "Check the file and --date", field=_AS_AT.name)
    day = day or days.pop()
    assert day
    counts = []
    for row in rows:
        if row.get(_AS_AT) not in (None, day):
            source.tally.leave("of another day")
        elif shares := row[column]:
            counts.append(CountRow(row[CODE], shares, row.line))
        else:
            source.reject("the count is 0", "Give the total, or leave the cell empty", row.line, column.name)
    return Totals(day, column is _ISSUED, counts)


def read_ffws(source: Source) -> dict[str, Decimal | None]:
    return {row[CODE]: row[_FFW] for row in _with_figure(Table(source, Layout((CODE, _FFW))), _FFW)}


def read_previous_closes(source: Source, day: date) -> dict[str, Decimal]:
    """What the rows of `day` give as the previous close (前日終値), if the table has that column."""
    table = Table(source, Layout((CODE,), (_PREVIOUS_CLOSE, DATE, _SECTOR)))
    rows = table.rows() if _PREVIOUS_CLOSE in table else ()
    return {
        row[CODE]: close for row in rows if (close := row[_PREVIOUS_CLOSE]) and row.get(DATE) in (None, day)
    }


def _with_figure(table: Table, column: Column[T | None]) -> list[Row]:
    rows = distinct(
        table.source, table.rows(), lambda row: " ".join(map(str, filter(None, (row[CODE], row.get(_AS_AT)))))
    )
    for _ in (row for row in rows if row[column] is None):
        table.source.tally.leave("no figure")
    return [row for row in rows if row[column] is not None]


def _parse_ffw(text: str) -> Decimal:
    if (ffw := parse_proportion(text)) > 1:
        raise BadCell(text, "is more than 1", "Write it like 0.75 or 75%")
    return ffw


_AS_AT = Column("date", optional(DATE.parse), "EffectiveDate 日付 年月日 基準日")
_LISTED = Column(
    "listed_shares",
    optional(parse_quantity),
    "上場株式数 指数用上場株式数 株式数 株数 Shares",
    measure="shares",
)
_ISSUED = Column(
    "issued_shares",
    optional(parse_quantity),
    "発行済株式数 発行済株式総数 SharesOutstanding",
    measure="shares",
)
_FFW = Column(
    "ffw",
    optional(_parse_ffw),
    "浮動株比率 FFW比率 FreeFloatWeight FreeFloatRatio FreeFloat",
    measure="proportion",
)
_PREVIOUS_CLOSE = Column(
    "previous_close", optional(parse_quantity), "前日終値 前営業日終値 PrevClose", measure="yen"
)
_SECTOR = Column("sector", set_index_aside, "業種")
