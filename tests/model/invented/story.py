"""The bookkeeping behind an invented history: which issues exist, and what is recorded in which month."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from random import Random
from typing import Any

from tests.model import days
from tests.model.presets import JASDAQ, MARKETS_2025

SEGMENTS = {"2019": ("first", "second", "mothers", *JASDAQ), "2025": MARKETS_2025}


class NoIssueFree(Exception):
    """Every suitable issue is taken by another plot."""


@dataclass(eq=False)
class Issue:
    code: str
    segment: str | None  # in Tokyo
    shares: int  # shares and price are rough: they only size the actions
    price: int
    first_price: int
    low_price: int
    listed: date
    anchor: bool = False  # never moves or leaves, so that no index runs empty
    giant: bool = False
    busy_until: date = days.ALWAYS
    gone: date = days.NEVER


class Story:
    def __init__(self, seed: int, era: str, start: date) -> None:
        self.random = Random(f"{era} {seed}")
        self.era, self.segments = era, SEGMENTS[era]
        self.month = days.month_start(start)
        self.issues: list[Issue] = []
        self.notices: dict[date, list[dict[str, Any]]] = defaultdict(list)
        self.ex_dates: dict[tuple[Issue, date], date] = {}  # at most one dividend for an issue in a month
        self.new_to_first: list[Issue] = []

    def say(
        self, kind: str, issue: Issue | None = None, /, *, known: date | None = None, **fields: Any
    ) -> None:
        """Record a command ahead of the close of this month, or of the month of `known`."""
        command = {"type": kind} | ({"code": issue.code} if issue else {}) | fields
        plain = {name: str(v) if isinstance(v, date | Fraction) else v for name, v in command.items()}
        self.notices[days.month_start(known or self.month)].append(plain)

    def chance(self, percent: int) -> bool:
        return self.random.randrange(100) < percent

    def pick(self, *choices: Any) -> Any:
        return self.random.choice(choices)

    def any_day(self) -> date:
        """A day of this month, often closed, and never the first business day (where an index may start)."""
        first, last = days.after(self.month, 1), days.month_start(self.month, 1) - days.DAY
        span = [first + n * days.DAY for n in range((last - first).days + 1)]
        closed = [day for day in span if not days.is_open(day)]
        return self.pick(*self.pick(span, span, span, closed, span[-3:]))

    def open_day(self) -> date:
        return self.pick(*days.between(days.after(self.month, 1), days.month_end(self.month)))

    def later(self, day: date, least: int, most: int) -> date:
        return days.after(day, self.random.randint(least, most))

    def take(self, months: int, *, mortal: bool = False, among: list[Issue] | None = None) -> Issue:
        """An issue that no other plot will touch in this month and so many more."""
        free = [
            issue
            for issue in (self.issues if among is None else among)
            if issue.busy_until <= self.month and issue.gone == days.NEVER and not (mortal and issue.anchor)
        ]
        if not free:
            raise NoIssueFree
        issue = self.pick(*free)
        issue.busy_until = days.month_start(self.month, months + 1)
        return issue

    def other_segment(self, issue: Issue) -> str:
        return self.pick(*(segment for segment in self.segments if segment != issue.segment))

    def found(self, kind: str, segment: str | None, value: int, /, **fields: Any) -> Issue:
        """A new issue worth about `value` yen."""
        number = 1300 + len(self.issues)
        code = f"{number % 1000:03}A" if self.chance(10) else str(number)
        price = self.random.randint(1500, 9000)
        shares = value // price + self.random.randrange(1000)
        listed = days.forward(fields["date"]) if "date" in fields else days.ALWAYS
        issue = Issue(code, segment, shares, price, price, price, listed)
        self.issues.append(issue)
        if "date" in fields:
            issue.busy_until = days.month_start(listed, 2)
        if kind == "technical_listing" or "spun_off_from" in fields:
            fields["base_price"] = str(price)
        if segment == "first" and "date" in fields:
            self.new_to_first.append(issue)
        segments = [segment, *["fse"] * self.chance(50)] if segment else ["fse"]
        usual = {"name": f"見本{code}", "segments": segments, "ffw": self.ffw(), "local": self.chance(80)}
        self.say(kind, issue, listed_shares=shares, **usual | fields)
        return issue

    def ffw(self) -> str:
        steps = self.pick(self.random.randint(6, 20) * 5000, self.random.randint(30000, 100000))
        return decimal(steps, 5)

    def size(self) -> int:
        return self.random.randint(20, 200) * 10**9


def decimal(units: int, places: int) -> str:
    return f"{units // 10**places}.{units % 10**places:0{places}}"
