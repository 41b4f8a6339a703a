"""An issue's price against its moving average (25日移動平均株価), with the stand-ins for a new listing."""

from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from typing import Literal

from kijun.domain.basics.numbers import ONE_YEN, half_up
from kijun.domain.history.state import Archive, State
from kijun.domain.margin import believed
from kijun.domain.market.margin_records import Designation, Side
from kijun.domain.market.prices import PriceSheet
from kijun.domain.market.security import Security

TENTH_OF_A_YEN = ONE_YEN // 10


@dataclass(frozen=True, slots=True)
class Trend:
    price: int
    limit: Literal["up", "down"] | None = None  # the price stands at its daily limit
    average: int | None = None
    since_listing: int | None = None  # 上場来移動平均株価
    first_price: Fraction | None = None  # 初値決定日の株価, from the day after

    def side(self, of: Fraction | int | None) -> Side | None:
        return None if not of or self.price == of else "above" if self.price > of else "below"

    def deviation(self, of: Fraction | int) -> Fraction:
        return abs(self.price / Fraction(of) - 1)

    def designation(self, day: date) -> Designation:
        return Designation(day, self.side(self.average), self.side(self.first_price))


class PriceWindow:
    """The published days that one day's averages cover."""

    def __init__(self, state: State, day: date, archive: Archive) -> None:
        market = self._market = state.market
        self._archive, self._day = archive, day
        self._rows: dict[date, dict[str, int]] = {}
        self._rules = market.rules(day).margin
        self._days: list[date] = []
        self._prices: list[list[int]] = []
        self._restated: dict[int, int] = {}
        past: date | None = day
        while (
            past and len(self._days) < self._rules.average_days and (published := archive.publication(past))
        ):
            self._days.insert(0, past)
            self._prices.insert(0, published.prices)
            if past == day:
                self._restated = published.reference_prices
            past = market.calendar.previous(past) if past != market.first_day else None
        self._corrected = believed.corrected_prices(state, self._days)

    def trend(self, security: Security) -> Trend:
        adopted = self._adopted(security)
        if not adopted or not adopted[-1]:
            return Trend(0)
        restated = believed.restated(self._market, security, self._days, adopted)
        price, limit = adopted[-1], self._limit(security, adopted)
        listed_on = security.listed_on
        age = len(self._days) - self._days.index(listed_on) if listed_on in self._days else None
        if age is None or age >= self._rules.average_days:
            whole = len(adopted) == self._rules.average_days and all(adopted)
            return Trend(price, limit, _mean(restated) if whole else None)
        since_listing = [each for each in restated[-age:] if each]
        first = self._first_trade(security, len(self._days) - age)
        return Trend(
            price,
            limit,
            since_listing=_mean(since_listing) if age >= self._rules.since_listing_average_from else None,
            first_price=None if first is None else Fraction(restated[first]),
        )

    def _adopted(self, security: Security) -> list[int]:
        """As published, but for prices since corrected and for the days before a late listing was entered."""
        adopted: list[int] = []
        for day, prices in zip(self._days, self._prices, strict=True):
            price = prices[security.id] if security.id < len(prices) else 0
            if (security.listed_on or date.max) <= day <= (security.known_after or date.min):
                price = self._row(day, security.code) or (adopted[-1] if adopted else 0)
            adopted.append(self._corrected.get((security.id, day), price))
        return adopted

    def _row(self, day: date, code: str) -> int | None:
        if day not in self._rows:
            self._rows[day] = (self._archive.price_sheet(day) or PriceSheet.blank()).prices()
        return self._rows[day].get(code)

    def _first_trade(self, security: Security, listing: int) -> int | None:
        for at in range(listing, len(self._days) - 1):
            sheet = self._archive.price_sheet(self._days[at])
            if sheet and sheet.closes().get(security.code):
                return at
        return None

    def _limit(self, security: Security, adopted: list[int]) -> Literal["up", "down"] | None:
        reference = self._restated.get(security.id) or (adopted[-2] if len(adopted) > 1 else 0)
        if not reference or abs(adopted[-1] - reference) < self._market.rules(self._day).price_limit(
            reference
        ):
            return None
        return "up" if adopted[-1] > reference else "down"


def _mean(prices: list[Fraction | int]) -> int:
    return half_up(Fraction(sum(prices)) / (len(prices) * TENTH_OF_A_YEN)) * TENTH_OF_A_YEN
