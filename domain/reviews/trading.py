"""An issue's trading, month by month, and the two measures of liquidity that the reviews take from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from kijun.domain.basics.calendar import ONE_DAY, month_start
from kijun.domain.basics.wording import some
from kijun.domain.history.events import TradingValuesRecorded, TurnoverRecorded
from kijun.domain.market.review_records import TurnoverRow
from kijun.domain.market.security import Security
from kijun.domain.reviews.brief import Brief, ReviewArchive, last_version


@dataclass(frozen=True, slots=True)
class TradingMonth:
    month: date  # its first day
    daily: Sequence[int | None]  # one for each business day; none where no value is recorded
    row: TurnoverRow | None = None

    @property
    def stand_in(self) -> TurnoverRow | None:
        """The monthly row counts unless every business day has a value of its own."""
        return self.row if None in self.daily else None

    @property
    def is_empty(self) -> bool:
        return self.row is None and self.daily.count(None) == len(self.daily)

    @property
    def total(self) -> Fraction | int:
        return Fraction(row.value) if (row := self.stand_in) else sum(filter(None, self.daily))

    def ratio(self, float_value: Fraction | None) -> Fraction | None:
        """Median daily value × business days ÷ the float value at its last close, if there is one."""
        row = self.stand_in
        if row is None:
            traded = _median([value or 0 for value in self.daily]) * len(self.daily)
        elif row.median_value is None:
            traded = Fraction(row.value)
        else:
            traded = Fraction(row.median_value) * (row.days or len(self.daily))
        if row and row.float_value is not None:
            float_value = Fraction(row.float_value)
        return traded / float_value if float_value else None


def _median(values: list[int]) -> Fraction:
    values.sort()
    return Fraction(values[len(values) // 2] + values[(len(values) - 1) // 2], 2)


def since_first_value(months: Sequence[TradingMonth]) -> Sequence[TradingMonth]:
    return months[next((at for at, month in enumerate(months) if not month.is_empty), len(months)) :]


def period_value(months: Sequence[TradingMonth]) -> Fraction:
    """The trading value of the period, at the pace of the months that the issue's values span."""
    spanned = since_first_value(months)
    return Fraction(sum(month.total for month in spanned) * len(months), len(spanned) or 1)


def months_rated(months: Sequence[TradingMonth], listed_on: date | None) -> list[TradingMonth]:
    """The months that an annual ratio is made of: of a recent listing, those after its listing month."""
    return [month for month in months if month.month > (listed_on or date.min)]


def annual_ratio(monthly: Sequence[Fraction | None]) -> Fraction:
    """Twelve times the mean of the monthly ratios, which for a whole year is their sum."""
    return Fraction(12 * sum(filter(None, monthly)), len(monthly) or 1)


def recorded_values(archive: ReviewArchive, days: Sequence[date]) -> dict[date, dict[str, int]]:
    found = archive.last_versions([f"trading/{day}" for day in days]).values()
    recorded = {each.day: each.values for each in found if isinstance(each, TradingValuesRecorded)}
    return {day: recorded.get(day, {}) for day in days}


def recorded_turnover(archive: ReviewArchive, month: date) -> dict[str, TurnoverRow]:
    event = last_version(archive, f"turnover/{month}", TurnoverRecorded)
    return event.rows if event else {}


def trading_histories(brief: Brief, issues: Sequence[Security], months: int) -> dict[str, list[TradingMonth]]:
    """Each issue's last `months`. What traded under its code before it listed was another company."""
    calendar = brief.state.market.calendar
    histories: dict[str, list[TradingMonth]] = {issue.code: [] for issue in issues}
    for month in (month_start(brief.day, back) for back in range(1 - months, 1)):
        last = min(month_start(month, 1) - ONE_DAY, brief.day)
        days = calendar.business_days(max(month, calendar.first_day), last)
        values = recorded_values(brief.archive, days).items()
        rows = recorded_turnover(brief.archive, month)
        for issue in issues:
            code, listed_on = issue.code, issue.listed_on or date.min
            daily = [of_day.get(code) if day >= listed_on else None for day, of_day in values]
            histories[code].append(TradingMonth(month, daily, rows.get(code) if listed_on <= last else None))
    _warn_of_gaps(brief, histories)
    return histories


def _warn_of_gaps(brief: Brief, histories: dict[str, list[TradingMonth]]) -> None:
    spans = {code: since_first_value(months) for code, months in sorted(histories.items())}
    if untraded := [code for code, span in spans.items() if not span]:
        brief.warnings.append(f"no trading value is recorded for {some(untraded)}, so it counts as 0")
    if gaps := [f"{code} in {m.month:%Y-%m}" for code, span in spans.items() for m in span if m.is_empty]:
        brief.warnings.append(f"a month without any trading value counts as 0: {some(gaps)}")
