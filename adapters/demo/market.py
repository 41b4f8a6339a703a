"""An invented market, day by day: companies, their notices and their prices. A seed fixes all of it."""

import random
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date
from itertools import count
from typing import Any

from kijun.domain.basics.calendar import Calendar
from kijun.domain.basics.numbers import ONE_YEN
from kijun.domain.market.prices import PriceSheet

Command = dict[str, Any]
SEGMENTS = {
    "2019": {"first": 55, "second": 13, "mothers": 10, "jasdaq-standard": 17, "jasdaq-growth": 5},
    "2025": {"prime": 42, "standard": 40, "growth": 18},
}
_TRADES = ("工業", "商事", "電機", "化学", "食品", "製薬", "建設", "運輸", "銀行", "技研", "精機", "通信")
_LETTERS = "ACDFGHJKLMNPRSTUWXY"


@dataclass(slots=True)
class Company:
    code: str
    segment: str
    shares: int
    price: float  # invention only: the ledger sees it rounded to a tenth of a yen
    worth: float  # what the price is drawn back to
    fiscal_month: int
    busy_until: date = date.min  # one capital action at a time keeps the invented notices consistent


@dataclass(slots=True)
class InventedMarket:
    calendar: Calendar
    rules: str
    seed: int
    dice: random.Random = field(init=False)
    companies: dict[str, Company] = field(default_factory=dict)
    _codes: Iterator[int] = field(default_factory=count)
    _planned: defaultdict[date, list[Callable[[], object]]] = field(default_factory=lambda: defaultdict(list))

    def __post_init__(self) -> None:
        self.dice = random.Random(self.seed)

    def found(self, segment: str | None = None) -> tuple[Company, Command]:
        """A new company, and its particulars as a command gives them."""
        dice, number, segments = self.dice, next(self._codes), SEGMENTS[self.rules]
        letter, digits = divmod(number - 9000, 900)
        code = str(1000 + number) if number < 9000 else f"{100 + digits}{_LETTERS[letter]}"
        segment = segment or dice.choices(list(segments), list(segments.values()))[0]
        size = 17.8 if segment in ("first", "prime") else 16
        price = dice.uniform(400, 6000)
        shares = int(dice.lognormvariate(size, 1.1)) + 1_000_000
        company = Company(code, segment, shares, price, price, dice.choice((3, 3, 3, 3, 6, 9, 12, 2)))
        local = number % 12 == 0
        return company, {
            "code": code,
            "name": f"見本{dice.choice(_TRADES)}{code}",
            "segments": [segment, "fse"] if local else [segment],
            "listed_shares": shares,
            "ffw": f"0.{dice.randrange(25, 100, 5)}",
            "local": local,
        }

    def on(self, day: date, happening: Callable[[], object]) -> None:
        """Plan what the market itself does on a day, such as a price going ex."""
        self._planned[day].append(happening)

    def restate(self, day: date, company: Company, by: float) -> None:
        def go_ex() -> None:
            company.price *= by
            company.worth *= by

        self.on(day, go_ex)

    def trade(self, day: date) -> PriceSheet:
        for happening in self._planned.pop(day, ()):
            happening()
        chance, mood = self.dice.random, self.dice.gauss(0.0003, 0.008)
        codes, close = sorted(self.companies), []
        for company in map(self.companies.__getitem__, codes):
            luck = chance()
            company.worth *= 1 + mood
            company.price *= 1 + mood + (luck - 0.5) * 0.04
            company.price += (company.worth - company.price) * 0.004
            untraded = luck < 0.003 and company.busy_until != date.min  # a first day always has a trade
            close.append(0 if untraded else round(company.price * 10) * (ONE_YEN // 10))
        return PriceSheet.model_construct(codes=tuple(codes), close=close, quote={}, base_price={})
