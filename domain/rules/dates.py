"""The kinds of date rule that a rulebook is written in."""

from datetime import date
from typing import Literal, Self

from pydantic import Field, model_validator

from kijun.domain.basics.calendar import Calendar, month_start
from kijun.domain.basics.values import Record

_NEEDS = {
    "same_day": set(),
    "next_business_day": set(),
    "business_days_after": {"days"},
    "month_end": {"months"},
    "day_of_month": {"months", "days"},
}


class DateRule(Record):
    kind: Literal["same_day", "next_business_day", "business_days_after", "month_end", "day_of_month"]
    days: int | None = Field(None, ge=1, le=28)
    months: int | None = Field(None, ge=0, le=12)

    @model_validator(mode="after")
    def _has_what_its_kind_needs(self) -> Self:
        if {name for name in ("days", "months") if getattr(self, name) is not None} != _NEEDS[self.kind]:
            raise ValueError(f"{self.kind} takes {' and '.join(sorted(_NEEDS[self.kind])) or 'no number'}")
        return self

    def day(self, calendar: Calendar, start: date) -> date:
        days, months = self.days or 0, self.months or 0
        match self.kind:
            case "same_day" | "business_days_after":
                return calendar.after(start, days)
            case "next_business_day":
                return calendar.next(start)
            case "month_end":
                return calendar.month_end(start, months)
            case "day_of_month":
                return calendar.roll_back(month_start(start, months).replace(day=days))

    def words(self, start: str) -> str:
        """The rule as a publication cites it. Verification compares these words, so they never change."""
        month = {0: "the month of", 1: "the month after"}.get(self.months or 0, f"month {self.months} after")
        match self.kind:
            case "same_day":
                return start
            case "next_business_day":
                return f"business day after {start}"
            case "business_days_after":
                return f"{self.days} business days after {start}"
            case "month_end":
                return f"end of {month} {start}"
            case "day_of_month":
                return f"day {self.days} of {month} {start}"
