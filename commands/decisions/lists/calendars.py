"""A list of holidays or of trading days, as the change of calendar that would bring it in."""

from collections import Counter
from collections.abc import Collection
from datetime import date

from kijun.commands.decisions.command import Desk, Fields
from kijun.domain.basics.calendar import every_day, is_year_end_holiday
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.values import LAST_DAY
from kijun.domain.basics.wording import some

HOLIDAYS_THAT_CAN_MOVE = 5  # in one year; the Olympic Games moved three


def calendar_from_holidays(desk: Desk, holidays: Collection[date]) -> Fields:
    """Over the list's span, business days are the weekdays less its holidays and the year's end."""
    calendar, span = desk.market.calendar, _span(holidays)
    days = [day for day in span if day >= calendar.first_day]
    if len(days) < len(span):
        desk.warnings.append(
            f"days before {calendar.first_day} are left out; `kijun import calendar` loads those"
        )
    closed = {day for day in days if day in holidays or day.weekday() >= 5 or is_year_end_holiday(day)}
    change = _calendar_change(desk, days, closed)
    for year, reopened in Counter(day.year for day in change["open"]).items():
        if reopened > HOLIDAYS_THAT_CAN_MOVE:
            remedy = "Give whole years, or close single days with change_calendar"
            raise Refusal(f"the list lacks {reopened} of {year}'s holidays", remedy)
    return change


def calendar_from_trading_days(desk: Desk, trading: Collection[date]) -> Fields:
    """Over the list's span, the listed days are the business days."""
    days = _span(trading)
    if len(trading) * 4 < len(days):
        raise Refusal(
            "too few of its days are trading days", "Load a list of holidays with `kijun import holidays`"
        )
    return _calendar_change(desk, days, set(days) - set(trading))


def _span(days: Collection[date]) -> list[date]:
    return list(every_day(min(days), min(max(days), LAST_DAY))) if days else []


def _calendar_change(desk: Desk, days: list[date], closed: set[date]) -> Fields:
    market, calendar = desk.market, desk.market.calendar
    differing = [day for day in days if calendar.kind(day) == ("open" if day in closed else "closed")]
    past = [day for day in differing if day >= calendar.first_day and market.is_published(day)]
    changes = sorted(set(differing) - set(past))
    if past:
        desk.warnings.append(f"the file differs on {some(list(map(str, past)))}, but the past stays as it is")
    if changes:
        desk.warnings.append(f"the calendar changes on {some(list(map(str, changes)))}")
    return {
        "type": "change_calendar",
        "closed": [day for day in changes if day in closed],
        "open": [day for day in changes if day not in closed],
        "calendar_from": days[0] if days else None,
    }
