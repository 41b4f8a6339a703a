"""The two loops that run over every issue each day: lining prices up, and adding up market caps.

`Plain` is the reference. For a long run of days `Reckoning` changes over to the same loops in NumPy,
whose import a single close should not pay for. A property test holds the two equal.
"""

from collections.abc import Sequence
from itertools import count
from typing import Protocol

from kijun.domain.market.index import Index

DAYS_BEFORE_BULK = 30
ISSUES_WORTH_BULK = 500


class Loops(Protocol):
    def line_up(self, closes: list[int], reference: list[int], places: list[int]) -> list[int]:
        """Each security's price, from its place among the closes followed by the reference prices."""

    def outside(self, prices: list[int], reference: list[int], low: float, high: float) -> list[int]:
        """The securities whose price over its reference is not between the two. It only sieves, in floats."""

    def values(self, indices: Sequence[Index], prices: list[int]) -> list[int]:
        """Each index's exact market cap."""


class Plain:
    def line_up(self, closes: list[int], reference: list[int], places: list[int]) -> list[int]:
        candidates = closes + reference
        return [candidates[place] for place in places]

    def outside(self, prices: list[int], reference: list[int], low: float, high: float) -> list[int]:
        return [at for at, now, was in zip(count(), prices, reference) if not low < now / (was or -1) < high]

    def values(self, indices: Sequence[Index], prices: list[int]) -> list[int]:
        return [index.value(prices) for index in indices]


class Reckoning:
    """One run of days."""

    def __init__(self, days_before_bulk: int = DAYS_BEFORE_BULK) -> None:
        self._loops: Loops = Plain()
        self._days_left = days_before_bulk

    def for_a_day(self, issues: int) -> Loops:
        if issues >= ISSUES_WORTH_BULK:
            if self._days_left == 0:
                from kijun.domain.market.bulk import Bulk

                self._loops = Bulk()
            self._days_left -= 1
        return self._loops
