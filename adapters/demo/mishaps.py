"""What goes wrong in the demo: a split that is missed and fixed forward, and bouts of margin buying."""

import math
import random
from datetime import date

from kijun.adapters.demo.days import InventedDay
from kijun.domain.market.margin_records import MarginRow

MARGIN_ISSUES = 8
DAYS_LATE = 3


class Mishaps:
    def __init__(self, days: list[date], seed: int) -> None:
        self._days, self._dice = days, random.Random(seed)
        self._shares: dict[str, int] = {}
        self.missed_split: str | None = None

    def befall(self, today: InventedDay) -> InventedDay:
        number = self._days.index(today.day)
        if not number:
            registered = [command for command in today.commands if command.get("local")][:MARGIN_ISSUES]
            self._shares = {command["code"]: command["listed_shares"] for command in registered}
            # A company of its own, so that no other notice gets in the way of the mishap.
            particulars = {"code": "9990", "name": "見本重工", "segments": today.commands[0]["segments"][:1]}
            particulars["sector"] = "3600"
            today.commands.insert(
                0, {"type": "register_security", **particulars, "listed_shares": 300_000_000, "ffw": "0.7"}
            )
        self._miss_a_split(today, number)
        today.margin = {
            code: self._margin(number, at, shares) for at, (code, shares) in enumerate(self._shares.items())
        }
        return today

    def _miss_a_split(self, today: InventedDay, number: int) -> None:
        ex = max(1, len(self._days) - 15)
        price = round(4000 * (1 + 0.05 * math.sin(number / 9))) // (2 if number >= ex else 1)
        today.prices = today.prices.updated(
            today.prices.model_copy(update={"codes": ("9990",), "close": [price * 10_000]})
        )
        if number == ex:
            today.close = {"force": True, "reason": "the vendor confirms the price of 9990"}
        if number == ex + DAYS_LATE:
            self.missed_split = "9990"
            late = {"adjust_on": today.day, "reason": "the notice of the split was overlooked"}
            today.commands.append(
                {"type": "split", "code": "9990", "ex_date": self._days[ex], "ratio": 2, **late}
            )

    def _margin(self, number: int, at: int, shares: int) -> MarginRow:
        long = 0.11 + 0.11 * math.sin((number - len(self._days)) / 25 + at * 0.9) * (1 - at / 40)
        volume = int(shares * self._dice.uniform(0.001, 0.01))
        return MarginRow(
            short_balance=int(shares * self._dice.uniform(0.005, 0.02)),
            long_balance=int(shares * long),
            volume=volume,
            new_short=volume // 12,
            new_long=volume // 5,
        )
