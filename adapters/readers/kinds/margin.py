"""Margin balances (信用取引残高) and trading: our own columns, JPX's daily workbook and J-Quants."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from kijun.adapters.readers.formats.source import Source
from kijun.adapters.readers.tables.cells import one_of, optional, parse_count, parse_date
from kijun.adapters.readers.tables.columns import CODE, DATE, Column, Layout
from kijun.adapters.readers.tables.daily import days_of
from kijun.adapters.readers.tables.table import Table

_parse_shares = optional(parse_count)
_parse_limit = one_of(
    dict.fromkeys(("up", "ストップ高", "s高"), "up") | dict.fromkeys(("down", "ストップ安", "s安"), "down"),
    "Write up or down, or leave it empty",
)

# Balances are as of the application date (申込日); they are published a day later.
_DAY = Column("ApplicationDate", parse_date, f"AppDate 申込日 {DATE.name} {DATE.synonyms}")
_FIGURES: tuple[Column[int | str | None], ...] = (
    Column(
        "short_balance",
        _parse_shares,
        "売残高 信用売残高 信用売残 売残 OutstandingSales "
        "ShortMarginOutstanding ShrtOut ShortMarginTradeVolume ShrtVol",
    ),
    Column(
        "long_balance",
        _parse_shares,
        "買残高 信用買残高 信用買残 買残 OutstandingPurchases "
        "LongMarginOutstanding LongOut LongMarginTradeVolume LongVol",
    ),
    Column("volume", _parse_shares, "売買高 出来高 Vo"),
    Column("new_short", _parse_shares, "新規売付 新規売り 信用新規売り"),
    Column("new_long", _parse_shares, "新規買付 新規買い 信用新規買い"),
    Column("sell_orders", _parse_shares, "売注文数量 売り注文数量"),
    Column("new_short_orders", _parse_shares, "新規売注文数量 新規売り注文数量"),
    Column("buy_orders", _parse_shares, "買注文数量 買い注文数量"),
    Column("new_long_orders", _parse_shares, "新規買注文数量 新規買い注文数量"),
    Column("limit", optional(_parse_limit), "値幅制限 ストップ"),
)


@dataclass(frozen=True)
class MarginRows:
    day: date
    rows: dict[str, dict[str, int | str]]  # by code: only the figures that the file has, in shares
    line: int  # of the day's first row


def read_margin(source: Source, day: date | None = None) -> Iterator[MarginRows]:
    """Each day once, in ascending order. `day` is for a file without dates."""
    table = Table(source, Layout((CODE,), (_DAY, *_FIGURES)))
    figures = [column for column in _FIGURES if column in table]
    if not figures:
        remedy = f"Head its columns {', '.join(column.name for column in _FIGURES[:5])}"
        raise source.refusal("the table has no margin figures", remedy)
    for each_day, batch in days_of(table, _DAY, day):
        rows = {
            row[CODE]: {column.name: value for column in figures if (value := row[column]) is not None}
            for row in batch.rows()
        }
        yield MarginRows(each_day, rows, min(batch.lines))
