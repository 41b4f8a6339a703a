"""Monthly trading values (月間売買代金), for the months of which the ledger has no daily ones."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from decimal import Decimal

from kijun.adapters.readers.formats.source import Source
from kijun.adapters.readers.tables.cells import (
    BadCell,
    narrow,
    optional,
    parse_count,
    parse_date,
    parse_quantity,
)
from kijun.adapters.readers.tables.columns import CODE, Column, Layout
from kijun.adapters.readers.tables.daily import days_of
from kijun.adapters.readers.tables.table import Table
from kijun.domain.market.review_records import MAX_YEN, TurnoverRow

_YEAR_AND_MONTH = re.compile(r"(\d{4})[-/.]?(\d\d)|(\d{4})[-/](\d)")


def read_turnover(source: Source) -> Iterator[tuple[date, dict[str, TurnoverRow]]]:
    """Each month once, as its first day, in ascending order."""
    table = Table(source, Layout((_MONTH, CODE, _VALUE), (_MEDIAN, _DAYS, _FLOAT_VALUE)))
    for month, batch in days_of(table, _MONTH, None):
        rows = {}
        for row in batch.rows():
            if (value := row[_VALUE]) is None:
                source.tally.leave("no value")
                continue
            if (median := row.get(_MEDIAN)) and median > value:
                problem = "the median day traded more than the whole month"
                source.reject(problem, "Give both in yen", row.line, _MEDIAN.name)
                continue
            rows[row[CODE]] = TurnoverRow(
                value=value, median_value=median, days=row.get(_DAYS), float_value=row.get(_FLOAT_VALUE)
            )
        yield month, rows


def _parse_month(text: str) -> date:
    """A spreadsheet makes a day of a month, so any day stands for its month."""
    spelling = narrow(text)
    if match := _YEAR_AND_MONTH.fullmatch(spelling):
        spelling = "-".join([*filter(None, match.groups()), "1"])
    with suppress(BadCell):
        return parse_date(f"{spelling}1日" if spelling.endswith("月") else spelling).replace(day=1)
    raise BadCell(text, "is not a month", "Write it like 2026-04")


def _parse_yen(text: str) -> Decimal:
    if (yen := parse_quantity(text)) > MAX_YEN:
        raise BadCell(text, "is too large for a sum in yen", "Check the column")
    return yen


def _parse_days(text: str) -> int:
    if not 1 <= (days := parse_count(text)) <= 31:
        raise BadCell(text, "is not the number of business days in a month", "Check the column")
    return days


_MONTH = Column("month", _parse_month, "年月 月 対象月 YearMonth", measure="date")
_VALUE = Column(
    "value",
    optional(_parse_yen),
    "売買代金 月間売買代金 売買代金合計 TurnoverValue TradingValue",
    measure="yen",
)
_MEDIAN = Column(
    "median_value", optional(_parse_yen), "売買代金中央値 日次売買代金の中央値 中央値", measure="yen"
)
_DAYS = Column("days", optional(_parse_days), "営業日数 立会日数")
_FLOAT_VALUE = Column("float_value", optional(_parse_yen), "浮動株時価総額 月末浮動株時価総額", measure="yen")
