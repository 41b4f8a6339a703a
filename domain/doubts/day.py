"""A day that has just been calculated, beside the day before."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

from kijun.domain.history.state import Archive
from kijun.domain.market.market import Market
from kijun.domain.rules.doubt import Thresholds
from kijun.domain.worksheet.publication import Publication


@dataclass(frozen=True)
class ClosedDay:
    market: Market  # at this day's close
    archive: Archive
    day: date
    publication: Publication

    @cached_property
    def rules(self) -> Thresholds:
        return self.market.rules(self.day).thresholds

    @cached_property
    def eve(self) -> Publication | None:
        if self.day == self.market.first_day:
            return None
        return self.archive.publication(self.market.calendar.previous(self.day))

    @cached_property
    def previous_prices(self) -> list[int]:
        """By security; 0 for one that had none."""
        prices = self.eve.prices if self.eve else []
        return prices + [0] * (len(self.publication.prices) - len(prices))

    @cached_property
    def reference_prices(self) -> list[int]:
        prices = self.previous_prices.copy()
        for security, price in self.publication.reference_prices.items():
            prices[security] = price
        return prices
