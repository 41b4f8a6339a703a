"""The exchange calendar."""

from datetime import date, timedelta
from functools import cache

import holidays

DAY = timedelta(days=1)
NEVER = date.max
ALWAYS = date.min

_CLOSED = holidays.financial_holidays("XJPX")
_OUTAGE = date(2020, 10, 1)  # nothing traded, but it still counts
_TWO_DAY_SETTLEMENT = date(2019, 7, 18)


@cache
def is_open(day: date) -> bool:
    return day == _OUTAGE or (day.weekday() < 5 and day not in _CLOSED)


def forward(day: date) -> date:
    return day if is_open(day) else forward(day + DAY)


def back(day: date) -> date:
    return day if is_open(day) else back(day - DAY)


@cache
def previous(day: date) -> date:
    return back(day - DAY)


def after(day: date, count: int) -> date:
    return after(forward(day) + DAY, count - 1) if count else forward(day)


def between(first: date, last: date) -> list[date]:
    """Business days, both ends included."""
    return [day for n in range((last - first).days + 1) if is_open(day := first + n * DAY)]


def month_start(day: date, months_later: int = 0) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 + months_later, 12)
    return date(year, month + 1, 1)


@cache
def month_end(day: date, months_later: int = 0) -> date:
    """The last business day of a month."""
    return previous(month_start(day, months_later + 1))


def ex_date(record_date: date) -> date:
    record_date = back(record_date)
    day = previous(record_date)
    return previous(day) if record_date < _TWO_DAY_SETTLEMENT else day
