"""A seeded market of invented companies, and the figures that a review of August 2026 should find in it."""

import random
from datetime import date, timedelta
from fractions import Fraction

import holidays

from tests.model.reviews import rules

REFERENCE_DAY = date(2026, 8, 31)
START = date(2026, 6, 29)  # earlier days have prices, but no close
CLASSES = ("core30", "large70", "mid400", "small1", "small2")
_CLOSED = holidays.financial_holidays("XJPX", years=[2025, 2026])
DAYS = [
    day
    for day in (date(2025, 9, 1) + timedelta(n) for n in range(365))
    if day.weekday() < 5 and day not in _CLOSED
]
MONTHS = sorted({day.replace(day=1) for day in DAYS})
DAILY_FROM = date(2026, 5, 1)


def days_of(month):
    return [day for day in DAYS if day.replace(day=1) == month]


PRICED_DAYS = [day for day in DAYS if day >= DAILY_FROM or day == days_of(day.replace(day=1))[-1]]


class Company:
    """Its figures come from short lists, so that ties are common."""

    def __init__(self, rng, code):
        self.code, self.size_class = code, rng.choice(CLASSES)
        self.shares, self.ffw = rng.choice([1, 2, 4, 20]) * 10**6, rng.choice(["1", "0.5", "0.25"])
        self.listed_on = rng.choice([None] * 5 + [date(2026, 2, 12), date(2026, 7, 15), date(2026, 8, 5)])
        self.member = rng.random() < 0.7 and (self.listed_on or START) <= START
        self.low_liquidity, self.designated = rng.random() < 0.2, rng.random() < 0.08
        self.new_ffw = rng.choice([None, None, (date(2026, 8, 17), "0.8"), (date(2026, 7, 21), "0.1")])
        if self.listed_on:
            self.new_ffw = None
        listed = [day for day in PRICED_DAYS if day >= (self.listed_on or day)]
        moves = rng.choice([[0], [0, 10, 50]])
        self.prices = {
            day: 1000 + rng.choice(moves) for day in listed if day in (listed[0], START) or rng.random() < 0.9
        }
        pace = self.shares * rng.choice([0, Fraction(1, 10), Fraction(1, 4), Fraction(1, 2), 1, 3])
        gaps, spread = rng.choice([0, 0, 0.1]), rng.choice([[1], [0, 1, 1, 2, 9]])
        self.values = {
            day: int(pace * rng.choice(spread))
            for day in listed
            if day >= DAILY_FROM and rng.random() >= gaps
        }
        first = max(rng.choice([*[MONTHS[0]] * 3, MONTHS[4]]), (self.listed_on or date.min).replace(day=1))
        self.rows = {month: self._row(rng, pace) for month in MONTHS if month >= first and rng.random() < 0.9}

    def _row(self, rng, pace):
        extras = {"median_value": int(pace / 2), "days": 19, "float_value": self.shares * 400}
        return {"value": int(pace * 21)} | {name: each for name, each in extras.items() if rng.random() < 0.3}

    def float_value(self, day):
        known = [price for each, price in self.prices.items() if each <= day]
        ffw = self.new_ffw[1] if self.new_ffw and self.new_ffw[0] <= day else self.ffw
        return self.shares * Fraction(ffw) * known[-1] if known else None

    def _daily(self, month):
        return [self.values.get(day) for day in days_of(month)]

    def traded(self):
        return rules.period_value(
            [None] * 24 + [rules.month_value(self._daily(m), self.rows.get(m)) for m in MONTHS]
        )

    def ratio(self):
        months = [m for m in MONTHS if not self.listed_on or m > self.listed_on.replace(day=1)]
        ratios = [
            rules.month_ratio(self._daily(m), self.rows.get(m), self.float_value(days_of(m)[-1]))
            for m in months
        ]
        return 12 * sum(ratios) / len(ratios) if ratios else 0

    def mean_size(self):
        values = [each for each in map(self.float_value, days_of(MONTHS[-1])) if each is not None]
        return sum(values) / len(values)

    def commands(self):
        fields = {"code": self.code, "name": f"見本{self.code}", "segments": ["standard"], "ffw": self.ffw}
        fields |= {"listed_shares": self.shares, "size": self.size_class, "low_liquidity": self.low_liquidity}
        yield fields | (
            {"type": "list_security", "date": self.listed_on}
            if self.listed_on
            else {"type": "register_security"}
        )
        if self.new_ffw:
            yield {"type": "set_ffw", "code": self.code, "date": self.new_ffw[0], "ffw": self.new_ffw[1]}
        if self.designated:
            yield {"type": "designate_for_delisting", "code": self.code, "date": "2026-08-28"}


def companies(seed, count=30):
    rng = random.Random(seed)
    return [Company(rng, f"1{number:02}{rng.choice('0A')}") for number in range(count)]
