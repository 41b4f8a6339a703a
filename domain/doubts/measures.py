"""What a check goes by, and how it compares figures. Floats will do: a doubt enters no calculation."""

from dataclasses import dataclass
from datetime import date
from typing import SupportsFloat

from kijun.domain.basics.calendar import ONE_DAY
from kijun.domain.basics.numbers import PRICE_PLACES, written
from kijun.domain.history.state import Archive
from kijun.domain.market.market import Market
from kijun.domain.market.security import Security
from kijun.domain.rules.doubt import Thresholds


@dataclass(frozen=True, slots=True)
class Known:
    """What the ledger knew just before the event that is being judged."""

    market: Market
    archive: Archive
    rules: Thresholds
    today: date

    def _price(self, issue: Security, day: date) -> float:
        """The latest price, in the shares of `day`; 0 where there is none."""
        price, last = self.market.prices[issue.id], self.market.last_day
        if not (last and issue.splits):
            return price
        return float(price * issue.split_ratio(day + ONE_DAY, last) / issue.split_ratio(last + ONE_DAY, day))


def thresholds(market: Market) -> Thresholds:
    """Those in force for the next close."""
    return market.rules(market.next_day() or date.min).thresholds


def apart(one: SupportsFloat, other: SupportsFloat, factor: SupportsFloat) -> bool:
    """Whether either is over `factor` times the other. Zero stands for unknown, and is apart from nothing."""
    low, high = sorted((float(one), float(other)))
    return low > 0 and high > low * float(factor)


def yen(price: float) -> str:
    return written(round(price), PRICE_PLACES)


def percent(share: float) -> str:
    return f"{share * 100:.2f}"
