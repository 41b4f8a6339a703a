"""Lists of days: national holidays (国民の祝日), or trading days."""

from datetime import date

from kijun.adapters.readers.formats.source import Source
from kijun.adapters.readers.tables.cells import one_of, parse_date
from kijun.adapters.readers.tables.columns import CODE, DATE, Aside, Column, Layout
from kijun.adapters.readers.tables.table import Table, distinct

# J-Quants lists every day: 1 is a business day, 2 a half day, and on 3 only derivatives trade.
_parse_is_open = one_of({"0": False, "1": True, "2": True, "3": False}, "Write 0, 1, 2 or 3")


def _set_business_day_aside(text: str) -> None:
    if _parse_is_open(text):
        raise Aside("business day")


def _set_holiday_aside(text: str) -> None:
    if not _parse_is_open(text):
        raise Aside("holiday")


_DAY = Column("date", parse_date, f"{DATE.synonyms} 国民の祝日・休日月日 月日 休業日 営業日", measure="date")
_NAME = Column("name", str.strip, "名称 国民の祝日・休日名称 祝日名 休日名 名前 HolidayName Holiday")


def read_holidays(source: Source) -> dict[date, str]:
    """The name of each holiday, which is empty where the file gives none."""
    return _read_days(source, Column("HolidayDivision", _set_business_day_aside, "HolDiv"))


def read_trading_days(source: Source) -> dict[date, str]:
    return _read_days(source, Column("HolidayDivision", _set_holiday_aside, "HolDiv"))


def _read_days(source: Source, division: Column[None]) -> dict[date, str]:
    table = Table(source, Layout((_DAY,), (_NAME, division, CODE)))
    # A price file has dates too, and each would change the calendar.
    if CODE in table and next(table.rows(), None):
        raise source.refusal("this is a table of securities, not of days", "Give a table of date and name")
    return {row[_DAY]: row.get(_NAME) or "" for row in distinct(source, table.rows(), lambda row: row[_DAY])}
