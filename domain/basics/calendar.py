"""Business days (営業日): weekdays, and the exceptions that the log records."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import MAXYEAR, MINYEAR, date, datetime, timedelta, timezone
from functools import lru_cache
from typing import Literal

from kijun.domain.basics.errors import Refusal

DayKind = Literal["open", "closed", "no_trades"]
ONE_DAY = timedelta(days=1)
TOKYO = timezone(timedelta(hours=9), "JST")
_remembered = lru_cache(maxsize=4096)


def day_in_tokyo(moment: datetime) -> date:
    return moment.astimezone(TOKYO).date()


def month_start(day: date, months_later: int = 0) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 + months_later, 12)
    if not MINYEAR <= year <= MAXYEAR:
        raise _out_of_reach(day)
    return date(year, month + 1, 1)


def _shifted(day: date, by: timedelta) -> date:
    try:
        return day + by
    except OverflowError:
        raise _out_of_reach(day) from None


def _out_of_reach(day: date) -> Refusal:
    return Refusal(f"{day} is too far off to count days from", "Check the year")


def every_day(first: date, last: date) -> Iterator[date]:
    return map(date.fromordinal, range(first.toordinal(), last.toordinal() + 1))


def is_year_end_holiday(day: date) -> bool:
    return (day.month, day.day) in {(12, 31), (1, 1), (1, 2), (1, 3)}


@dataclass(slots=True, frozen=True, eq=False)
class Calendar:
    """Never changed, only replaced, so its answers can be remembered: thousands of actions share a day."""

    first_day: date
    exceptions: dict[date, DayKind]

    def kind(self, day: date) -> DayKind:
        return self.exceptions.get(day) or ("open" if day.weekday() < 5 else "closed")

    def is_business_day(self, day: date) -> bool:
        if day < self.first_day:
            raise Refusal(
                f"{day} is before the calendar begins ({self.first_day})",
                "Load the trading days of that time with `kijun import calendar`",
            )
        return self.kind(day) != "closed"

    def require_business_day(self, day: date, field: str) -> None:
        if not self.is_business_day(day):
            raise Refusal(
                f"{day} is not a business day",
                f"The business days around it are {self.previous(day)} and {self.next(day)}",
                field=field,
            )

    @_remembered
    def roll_forward(self, day: date) -> date:
        while not self.is_business_day(day):
            day = _shifted(day, ONE_DAY)
        return day

    def roll_back(self, day: date) -> date:
        while not self.is_business_day(day):
            day = _shifted(day, -ONE_DAY)
        return day

    def next(self, day: date) -> date:
        return self.roll_forward(_shifted(day, ONE_DAY))

    def previous(self, day: date) -> date:
        return self.roll_back(_shifted(day, -ONE_DAY))

    @_remembered
    def after(self, day: date, count: int) -> date:
        """`count` business days after `day`, which is first rolled forward."""
        day = self.roll_forward(day)
        for _ in range(count):
            day = self.next(day)
        return day

    @_remembered
    def before(self, day: date, count: int) -> date:
        """`count` business days before `day`, which is first rolled back."""
        day = self.roll_back(day)
        for _ in range(count):
            day = self.previous(day)
        return day

    @_remembered
    def month_end(self, day: date, months_later: int = 0) -> date:
        return self.previous(month_start(day, months_later + 1))

    def business_days(self, first: date, last: date) -> list[date]:
        return [day for day in every_day(first, last) if self.is_business_day(day)]
