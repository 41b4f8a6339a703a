"""The TOPIX review (定期入替): a test of turnover, then one of size among the issues that passed it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from kijun.domain.rules.reviews import Hurdle

DECISIONS = {True: ("keep", "phase_out"), False: ("add", "stay_out")}
"""What passing and failing mean, for a member and for any other issue."""


class Entrant(NamedTuple):
    code: str
    ratio: Fraction
    size: Fraction


@dataclass(frozen=True, slots=True)
class Score:
    passes: bool
    step: str
    rank: int | None = None
    share_above: Fraction | None = None
    near: Sequence[str] = ()


class Pool:
    """The issues whose turnover ratio reaches a hurdle's, members or not, largest first."""

    def __init__(self, entrants: Sequence[Entrant], hurdle: Hurdle) -> None:
        self._hurdle = hurdle
        self._least_ratio, self._share = Fraction(hurdle.ratio), Fraction(hurdle.share)
        pooled = sorted(
            (each for each in entrants if each.ratio >= self._least_ratio),
            key=lambda each: (-each.size, each.code),
        )
        total, above = sum(each.size for each in pooled), Fraction(0)
        self._places: dict[str, tuple[int, Fraction]] = {}
        self.smallest_passing: Fraction | None = None
        for rank, each in enumerate(pooled, 1):
            share_above = above / total if total else Fraction(1)
            self._places[each.code] = rank, share_above
            if share_above < self._share:  # so the issue that crosses the line passes
                self.smallest_passing = each.size
            above += each.size

    def score(self, entrant: Entrant, near: Decimal) -> Score:
        lines = list(self._lines_near(entrant, Fraction(near)))
        if entrant.code not in self._places:
            return Score(passes=False, step="turnover", near=lines)
        rank, share_above = self._places[entrant.code]
        passes = share_above < self._share
        return Score(passes, "passed" if passes else "size", rank, share_above, lines)

    def _lines_near(self, entrant: Entrant, near: Fraction) -> Iterator[str]:
        """A line matters only to an issue that is not clearly on the wrong side of the other."""
        least_size = self.smallest_passing or 0
        if entrant.ratio < self._least_ratio * (1 - near) or entrant.size < least_size * (1 - near):
            return
        if entrant.ratio <= self._least_ratio * (1 + near):
            yield f"ratio={self._hurdle.ratio}"
        if entrant.size <= least_size * (1 + near):
            yield f"share={self._hurdle.share}"
