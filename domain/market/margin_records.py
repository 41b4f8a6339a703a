"""What margin screening reads, writes and remembers."""

from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from kijun.domain.basics.numbers import Plain
from kijun.domain.basics.values import Count, Record

BY_DISCRETION = ("discretion", "anticipation", "carried_over", "delisting", "mistake")
"""The criteria of the decisions that the exchange makes, and no screening."""

Side = Literal["above", "below"]


class MarginRow(Record):
    """Members' reports for one issue and day, in shares. A file need not have them all."""

    short_balance: Count | None = None  # 売残高
    long_balance: Count | None = None  # 買残高
    volume: Count | None = None
    new_short: Count | None = None
    new_long: Count | None = None
    sell_orders: Count | None = None  # 売注文数量 at the lower limit, when the session ended
    new_short_orders: Count | None = None
    buy_orders: Count | None = None
    new_long_orders: Count | None = None
    limit: Literal["up", "down"] | None = None
    published: date | None = None  # of two publications for one day, the later counts

    @property
    def is_contradictory(self) -> bool:
        """Whether a part exceeds its whole, as when one column is in trading units."""
        pairs = (
            (self.new_short, self.volume),
            (self.new_long, self.volume),
            (self.new_short_orders, self.sell_orders),
            (self.new_long_orders, self.buy_orders),
        )
        return any(part and whole is not None and part > whole for part, whole in pairs)


@dataclass(frozen=True, slots=True)
class Designation:
    """Where the price stood on the day of designation. Once it crosses its average, it counts as near it."""

    day: date
    to_average: Side | None = None
    to_first_price: Side | None = None


@dataclass(slots=True)
class ScreenedIssue:
    security: int
    code: str
    listed_shares: int
    short_run: int  # days in a row that met the short side of the ratio criterion
    long_run: int
    release_run: int
    watch: list[str]
    not_judged: list[str]
    short_balance: int | None = None
    long_balance: int | None = None
    price: Plain | None = None
    average: Plain | None = None


@dataclass(slots=True)
class Screening:
    last_day: date | None = None
    waiting: list[date] = field(default_factory=list)  # days whose rows are in, in order
    runs: dict[int, tuple[int, int, int]] = field(default_factory=dict)  # short, long, release
    designated: dict[int, Designation] = field(default_factory=dict)
    released_on: dict[int, date] = field(default_factory=dict)
    leaving: dict[int, date] = field(default_factory=dict)  # released because their delisting is decided
    awaiting: dict[int, date] = field(default_factory=dict)
    holds: dict[int, tuple[date, date]] = field(default_factory=dict)
