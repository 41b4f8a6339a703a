"""Rules that hold for the whole market, whatever the index: settlement, price limits, guards, margin."""

from datetime import date

from pydantic import Field

from kijun.domain.basics.calendar import Calendar
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.numbers import ONE_YEN
from kijun.domain.basics.values import Count, Day, Name, Positive, Rate, Record
from kijun.domain.rules.doubt import DEFAULT_THRESHOLDS, Thresholds

MOST_AVERAGE_DAYS = 100


class Settlement(Record):
    record_dates_from: Day
    business_days_back: int = Field(ge=1, le=10)


class Guards(Record):
    missing_weight: Rate
    price_move: Rate


class MarginRules(Record):
    """Thresholds of the daily-publication guideline (日々公表銘柄の指定等に関するガイドライン)."""

    average_days: int = Field(ge=2, le=MOST_AVERAGE_DAYS)
    short_balance: Rate
    short_to_long: Positive
    long_balance: Rate
    ratio_days: int = Field(ge=1, le=20)
    ratio_deviation: Rate
    ratio_volume_units: Count
    ratio_new_short: Rate
    ratio_new_long: Rate
    turnover_deviation: Rate
    turnover_volume: Positive
    turnover_new_short: Rate
    turnover_new_long: Rate
    release_days: int = Field(ge=1, le=20)
    release_short_balance: Rate
    release_long_balance: Rate
    release_deviation: Rate
    since_listing_average_from: int = Field(ge=1, le=100)
    watch: Rate  # how near a threshold an issue must be for the watch list


class MarketRules(Record):
    default_rulebook: Name  # dates the share counts that an index defined later starts from
    settlement: tuple[Settlement, ...] = Field(min_length=1)
    price_limits: tuple[tuple[Count, Count], ...]  # base price below, limit; in yen, ascending
    top_price_limit: Count
    guards: Guards
    margin: MarginRules
    doubts: Thresholds | None = None  # a ledger of format 1 has none

    @property
    def thresholds(self) -> Thresholds:
        return self.doubts or DEFAULT_THRESHOLDS

    def ex_date(self, calendar: Calendar, record_date: date) -> date:
        """The ex-date (権利落日) of a record date (基準日)."""
        if record_date < min(era.record_dates_from for era in self.settlement):
            raise Refusal(
                f"no settlement cycle is known for {record_date}", "Give ex_date instead", field="record_date"
            )
        rolled = calendar.roll_back(record_date)
        eras = sorted(self.settlement, key=lambda era: era.record_dates_from)
        era = next((era for era in reversed(eras) if era.record_dates_from <= rolled), eras[0])
        return calendar.before(rolled, era.business_days_back)

    def price_limit(self, base_price: int) -> int:
        """The daily price limit (制限値幅), in the units of `base_price`."""
        limits = (limit for below, limit in self.price_limits if base_price < below * ONE_YEN)
        return next(limits, self.top_price_limit) * ONE_YEN
