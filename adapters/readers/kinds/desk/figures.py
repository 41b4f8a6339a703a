"""Tables with one figure for each code: share counts, FFWs and previous closes."""

from collections.abc import Iterable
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
    rows = list(table.rows())
    day = _as_at(source, {stated for row in rows if (stated := row.get(_AS_AT))}, day)
    # A row without a date is of that day too, so it must agree with one that says so.
    of_the_day = [Row(row.line, row.values | {_AS_AT: day}) for row in rows if row.get(_AS_AT) in (None, day)]
    source.tally.leave("of another day", len(rows) - len(of_the_day))
    counts = []
    for row in _with_figure(source, of_the_day, column):
        if shares := row[column]:
            counts.append(CountRow(row[CODE], shares, row.line))
        else:
            source.reject("the count is 0", "Give the total, or leave the cell empty", row.line, column.name)
    return Totals(day, column is _ISSUED, counts)


def _as_at(source: Source, stated: set[date], given: date | None) -> date:
    if given is None and len(stated) != 1:
        raise source.refusal("the table is not of one stated day", "Give the day with --date")
    if given and stated and given not in stated:
        raise source.refusal(f"no row is dated {given}", "Check the file and --date", field=_AS_AT.name)
    return given or min(stated)


def read_ffws(source: Source) -> dict[str, Decimal | None]:
    rows = Table(source, Layout((CODE, _FFW))).rows()
    return {row[CODE]: row[_FFW] for row in _with_figure(source, rows, _FFW)}


def read_previous_closes(source: Source, day: date) -> dict[str, Decimal]:
    """What the rows of `day` give as the previous close (前日終値), if the table has that column."""
    table = Table(source, Layout((CODE,), (_PREVIOUS_CLOSE, DATE, _SECTOR)))
    rows = table.rows() if _PREVIOUS_CLOSE in table else ()
    return {
        row[CODE]: close for row in rows if (close := row[_PREVIOUS_CLOSE]) and row.get(DATE) in (None, day)
    }


def _with_figure(source: Source, rows: Iterable[Row], column: Column[T | None]) -> list[Row]:
    once = distinct(source, rows, lambda row: row[CODE])
    filled = [row for row in once if row[column] is not None]
    source.tally.leave("no figure", len(once) - len(filled))
    return filled


def _parse_ffw(text: str) -> Decimal:
    if (ffw := parse_proportion(text)) > 1:
        raise BadCell(text, "is more than 1", "Write it like 0.75 or 75%")
    return ffw


_AS_AT = Column("date", optional(DATE.parse), "EffectiveDate 日付 年月日 基準日", measure="date")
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
