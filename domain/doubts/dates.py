"""Mistyped years, days that have not come, and a clock that is wrong."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta

from kijun.domain.basics.calendar import every_day
from kijun.domain.doubts.measures import Known
from kijun.domain.rules.doubt import Doubt
from kijun.domain.worksheet.action import Action

_REPORTED = ("fiscal_year_end", "disclosed")  # a report tells of a day that has passed
_AHEAD = {
    "estimate_dividend": "dividend_ahead",
    "set_transition_factor": "plan_ahead",
    "set_withholding_tax": "plan_ahead",
}
_REPORTS = ("review_ffw", "confirm_dividend", "review_liquidity")


class Present(Known):
    """Where a ledger stands in time. That is its last close, which in a back-fill is long before today."""

    def notice(self, subject: str, action: Action) -> Iterator[Doubt]:
        dates = {field: value for field, value in vars(action).items() if isinstance(value, date)}
        if action.type == "review_liquidity":
            dates["year"] = action.day(self.market)
        for field, day in dates.items():
            kind = "report_ahead" if field in _REPORTED else _AHEAD.get(action.type, "date_ahead")
            yield from self.ahead(kind, subject, field, day)
        looks_back = action.type in _REPORTS or action.adjust_on
        yield from self._behind("report_behind" if looks_back else "date_behind", subject, dates)

    def ahead(self, kind: str, subject: str, field: str, day: date) -> Iterator[Doubt]:
        # Until its first close, nothing says that a ledger is not being filled up to today.
        now = self.market.last_day or max(self.today, self.market.next_day() or date.min)
        allowed = timedelta(getattr(self.rules, kind))
        if day - now > allowed and not self._is_priced_since(day - allowed):
            text = f"the {field} of {subject} is {day}, {(day - now).days:,} days after {now}; check the year"
            yield self.rules.doubt(kind, subject, text, field=field, date=day, days=(day - now).days)

    def _is_priced_since(self, day: date) -> bool:
        """A back-fill loads prices far beyond the last close, and notices to go with them."""
        return day <= self.today and bool(self.archive.price_sheet(self.market.calendar.roll_forward(day)))

    def _behind(self, kind: str, subject: str, dates: Mapping[str, date]) -> Iterator[Doubt]:
        if dates and (now := self.market.last_day):
            day, field = min((day, field) for field, day in dates.items())
            if (days := (now - day).days) > getattr(self.rules, kind):
                text = f"the {field} of {subject} is {day}, {days:,} days before {now}; check the year"
                yield self.rules.doubt(kind, subject, text, field=field, date=day, days=days)

    def rows(self, day: date) -> Iterator[Doubt]:
        """For the day of some prices or margin rows."""
        if day > self.today:
            text = f"there are rows for {day}, which has not come: today is {self.today}"
            yield self.rules.doubt("future_rows", day, text, today=self.today)
        elif (due := self.market.next_day()) and (day - due).days > self.rules.stray_day:
            near = every_day(day - timedelta(self.rules.stray_day), day - timedelta(1))
            if not any(map(self.archive.price_sheet, reversed(list(near)))):
                text = f"there are rows for {day}, but no prices lead up to it from the next close, {due}"
                yield self.rules.doubt("stray_day", day, text, next_close=due)

    def close(self, day: date) -> Iterator[Doubt]:
        if day > self.today:
            text = f"{day} would be published before it has come: today is {self.today}"
            yield self.rules.doubt("future_close", day, text, today=self.today)

    def clock(self, last_written: date) -> Iterator[Doubt]:
        if (days := (self.today - last_written).days) > self.rules.clock_jump:
            text = f"the clock says {self.today}, {days:,} days after the last entry on {last_written}"
            yield self.rules.doubt("clock_jump", self.today, text, last_entry=last_written, days=days)
