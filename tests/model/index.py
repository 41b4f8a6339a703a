"""One index, closed a day at a time."""

from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from math import floor

from tests.model import days, dividends
from tests.model.cap import cap_factors
from tests.model.facts import Fact, Facts
from tests.model.free_float import discounted, free_float, is_successor
from tests.model.membership import Stay, stay_on
from tests.model.presets import PRESETS, TOPIX, TSE_2025, Preset
from tests.model.prices import Prices, after_spin_off, reference_price
from tests.model.rounding import down, significant
from tests.model.shares import listed_shares


@dataclass
class Market:
    """What all indices share."""

    facts: Facts
    prices: dict[date, Prices] = field(default_factory=dict)
    estimates: dividends.Estimates = field(default_factory=dict)
    indices: dict[str, "Index"] = field(default_factory=dict)


@dataclass(frozen=True)
class Holding:
    listed: int
    ffw: Fraction
    cap_factor: Fraction
    transition: Fraction = Fraction(1)

    @property
    def shares(self) -> Fraction:
        return self.listed * self.ffw * self.cap_factor * self.transition


class Index:
    def __init__(self, definition: Fact, market: Market, preset: Preset | None = None) -> None:
        self.market = market
        self.preset = preset or PRESETS[definition["preset"]]
        self.start = definition["start"]
        self.start_level = definition.get("start_level", self.preset.base_value)
        self.holdings: dict[date, dict[str, Holding]] = {}
        self.market_cap: dict[date, Fraction] = {}
        self.bases: dict[str, Fraction] = {}
        self.reviewed_caps: dict[str, Fraction] = {}  # from August, for October
        self.entitled: dict[tuple[str, date], Fraction] = {}  # index shares, by code and ex-date
        self.trued_up: dividends.Estimates = {}

    @property
    def facts(self) -> Facts:
        return self.market.facts

    def close(self, day: date) -> None:
        prices, before = self.market.prices[day], days.previous(day)
        held = self.holdings[day] = self.members(day)
        self.market_cap[day] = sum(holding.shares * prices[code] for code, holding in held.items())

        if day == self.start:
            base = self.market_cap[day] * self.preset.base_value / self.start_level
            self.bases = dict.fromkeys(self.preset.variants, significant(base, 34))
        else:
            old, amount = self.market_cap[before], self._amount(day, before)
            paid = self._dividends(day, before) + self._true_ups(day)
            taken = {"price": 0, "total": paid, "net": paid * (1 - dividends.tax_rate(self.facts, day))}
            for variant, base in self.bases.items():
                self.bases[variant] = significant(base * (old + amount - taken[variant]) / old, 34)

        self.reviewed_caps = {code: factor for code, factor in self.reviewed_caps.items() if code in held}
        if self.preset.rulebook == TSE_2025 and day.month == 8 and day == days.month_end(day):
            self.reviewed_caps = cap_factors({c: h.listed * h.ffw * prices[c] for c, h in held.items()})

    def members(self, day: date) -> dict[str, Holding]:
        stays = {code: stay_on(self.facts, code, self.preset, day) for code in self.facts.securities}
        return {code: self._holding(code, stay, day) for code, stay in stays.items() if stay}

    def _holding(self, code: str, stay: Stay, day: date) -> Holding:
        listed = listed_shares(self.facts, code, self.preset.rulebook, day)
        ffw, cap_factor = self._ffw(code, stay, day), self._cap_factor(code, stay, day)
        return Holding(listed, ffw, cap_factor)

    def _ffw(self, code: str, stay: Stay, day: date) -> Fraction:
        if not self.preset.free_float:
            return Fraction(1)
        if day < stay.gains_weight:
            return Fraction(0)
        ffw = free_float(self.facts, code, self.preset.rulebook, day)
        if self.preset is TOPIX and stay.entry == "ordinary":
            steps = self._entry_steps(code, stay)
            taken = sum(days.month_end(stay.joins, 2 * step) <= day for step in range(steps))
            return down(ffw * taken / steps, 5)
        return ffw

    def _entry_steps(self, code: str, stay: Stay) -> int:
        steps = 1
        for day in days.between(stay.arrives, days.after(stay.arrives, 4)):
            if day in self.market_cap and code in self.market.prices[day]:
                listed = listed_shares(self.facts, code, self.preset.rulebook, day)
                if is_successor(self.facts, code, stay):
                    ffw = free_float(self.facts, code, self.preset.rulebook, day)
                else:
                    ffw = discounted(self.facts, code, day)
                value = listed * ffw * self.market.prices[day][code]
                # A part v/n stays under 1% of M + v/n exactly when n > 99v/M.
                steps = max(steps, floor(99 * value / self.market_cap[day]) + 1)
        return steps

    def _cap_factor(self, code: str, stay: Stay, day: date) -> Fraction:
        if self.preset.rulebook != TSE_2025 or day == self.start:
            return Fraction(1)
        before = days.previous(day)
        if held := self.holdings[before].get(code):
            due = day.month == 10 and day == days.month_end(day)
            return self.reviewed_caps.get(code, held.cap_factor) if due else held.cap_factor
        return self._inherited_cap_factor(code, before) if stay.entry == "technical" else Fraction(1)

    def _inherited_cap_factor(self, code: str, before: date) -> Fraction:
        capped = uncapped = Fraction(0)
        for index in self.market.indices.values():
            for old in self.facts.securities[code]["replaces"]:
                if (
                    type(index) is Index
                    and index.preset.rulebook == TSE_2025
                    and (held := index.holdings.get(before, {}).get(old))
                ):
                    capped += held.shares * self.market.prices[before][old]
                    uncapped += held.listed * held.ffw * self.market.prices[before][old]
        return down(capped / uncapped, 6) if uncapped else Fraction(1)

    def _amount(self, day: date, before: date) -> Fraction:
        """The change in market cap that is not a move of prices."""
        old, new, last = self.holdings[before], self.holdings[day], self.market.prices[before]
        amount = -sum(held.shares * last[code] for code, held in old.items() if code not in new)
        for code, holding in new.items():
            shares = Fraction(0)
            if code in old:
                shares, ex_amount = self._go_ex(code, day, old[code], last[code])
                amount += ex_amount
            if holding.shares != shares:
                amount += (holding.shares - shares) * reference_price(self.facts, code, day, last.get(code))
        return amount

    def _go_ex(self, code: str, day: date, held: Holding, price: Fraction) -> tuple[Fraction, Fraction]:
        """Index shares after the day's ex-events, and the amount that these cause."""
        listed, weight = held.listed, held.ffw * held.cap_factor * held.transition
        amount = held.shares * (after_spin_off(self.facts, code, day, price) - price)
        if rights := self.facts.going_ex("rights_issue", code, day):
            issued = int(listed * rights["ratio"])
            amount += issued * weight * rights["price"]
            listed += issued
        if split := self.facts.going_ex("split", code, day):
            listed = int(listed * split["ratio"])
        return listed * weight, amount

    def _dividends(self, day: date, before: date) -> Fraction:
        total = Fraction(0)
        for code, held in self.holdings[before].items():
            if code in self.holdings[day] and not self.facts.is_delisted(code, day):
                self.entitled[code, day] = held.shares
                total += held.shares * self.market.estimates.get((code, day), 0)
        return total

    def _true_ups(self, day: date) -> Fraction:
        total = Fraction(0)
        for code in self.facts.securities:
            for fact in self.facts.of("confirm_dividend", code):
                key = code, fact["ex_date"]
                if key in self.entitled and dividends.is_due(fact, self.preset.rulebook, day):
                    applied = self.trued_up.get(key, self.market.estimates.get(key, 0))
                    total += self.entitled[key] * (fact["amount"] - applied)
                    self.trued_up[key] = fact["amount"]
        return total
