"""What a list from outside means for the ledger: the commands that would bring the two into line."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from kijun.commands.decisions.command import Desk
from kijun.commands.decisions.validation import validated
from kijun.domain.actions.free_float import ReviewFfw
from kijun.domain.basics.calendar import every_day, is_year_end_holiday
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.numbers import FFW_PLACES, unscaled
from kijun.domain.basics.values import LAST_DAY
from kijun.domain.basics.wording import some
from kijun.domain.market.holders import FLOATING_BY_RULE, Holder, fixed_holders, table_ffw
from kijun.domain.market.market import DEFAULT, Market

Fields = dict[str, Any]
HOLIDAYS_THAT_CAN_MOVE = 5  # in one year; the Olympic Games moved three


@dataclass(frozen=True, slots=True)
class Difference:
    code: str
    name: str
    field: str
    ledger: str
    file: str


@dataclass(frozen=True, slots=True)
class HolderLine:
    name: str
    category: str
    shares: int
    fixed: bool
    note: str


@dataclass(frozen=True, slots=True)
class FfwProposal:
    code: str
    fiscal_year_end: date
    listed_shares: int
    fixed_shares: int
    ffw: Decimal
    holders: list[HolderLine]
    command: Fields  # the review_ffw command, to check, edit and apply
    warnings: list[str]  # how the report was read, and what it does not settle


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


def propose_ffw(
    market: Market,
    code: str,
    fiscal_year_end: date,
    issued_shares: int,
    holders: Iterable[Mapping[str, object]],
    *,
    unsettled: Mapping[str, str],
    warnings: list[str],
) -> FfwProposal:
    security = market.find(code, fiscal_year_end)
    listed_shares = issued_shares - (security.unlisted_shares if security else 0)
    command: Fields = {
        "type": "review_ffw",
        "code": code,
        "fiscal_year_end": fiscal_year_end.isoformat(),
        "listed_shares": listed_shares,
        "holders": [dict(holder) for holder in holders],
    }
    review = validated(ReviewFfw, command)
    fixed = fixed_holders(review.holders or ())
    ffw = table_ffw(market.rulebook(DEFAULT, fiscal_year_end).free_float, listed_shares, review.fixed())
    lines = [
        HolderLine(h.name, h.category, h.shares, h in fixed, _note(h, unsettled))
        for h in review.holders or ()
    ]
    return FfwProposal(
        code,
        fiscal_year_end,
        listed_shares,
        review.fixed(),
        unscaled(ffw, FFW_PLACES),
        lines,
        command,
        warnings,
    )


def _note(holder: Holder, unsettled: Mapping[str, str]) -> str:
    if holder.name in unsettled:
        return f"unsettled: {unsettled[holder.name]}"
    if holder.nature is None:
        return ""
    rule = "floats by rule" if holder.nature in FLOATING_BY_RULE else "may float by judgement"
    return f"{holder.nature}: {rule}"
