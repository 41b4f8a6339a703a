"""The two loops that run over every issue each day: lining prices up, and adding up market caps.

`Plain` is the reference. For a long run of days `Reckoning` changes over to the same loops in NumPy,
whose import a single close should not pay for. A property test holds the two equal.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import compress, count
from typing import NamedTuple, Protocol

from kijun.domain.market.index import Index

WORK_WORTH_BULK = 1_000_000  # turns of the plain loops that take about as long as importing NumPy
ISSUES_WORTH_BULK = 500


class Sieve(NamedTuple):
    """The usual prices, as multiples of the reference price. It is in floats, so it only sieves."""

    low: float
    high: float


class Loops(Protocol):
    def line_up(
        self,
        closes: list[int],
        reference: list[int],
        places: list[int],
        quotes: Mapping[int, int],
        sieve: Sieve,
    ) -> tuple[list[int], list[int]]:
        """Each security's quote, or else the price at its place; and those that the sieve holds back."""

    def values(self, indices: Sequence[Index], prices: list[int], changed: Iterable[int]) -> list[int]:
        """Each exact market cap. `prices` are those just lined up, but for `changed`, and are final."""


class Plain:
    def line_up(
        self,
        closes: list[int],
        reference: list[int],
        places: list[int],
        quotes: Mapping[int, int],
        sieve: Sieve,
    ) -> tuple[list[int], list[int]]:
        candidates, (low, high) = closes + reference, sieve
        prices = [candidates[place] for place in places]
        for security, price in quotes.items():
            prices[security] = price
        pairs = zip(count(), prices, reference)
        return prices, [at for at, now, was in pairs if not was * low < now < was * high]

    def values(self, indices: Sequence[Index], prices: list[int], changed: Iterable[int]) -> list[int]:
        return [index.value(prices) for index in indices]


class Alignment:
    """Where a sheet has each security's price."""

    def __init__(self, codes: tuple[str, ...], quoted: list[str]) -> None:
        self.codes, self.quoted = codes, quoted.copy()
        rows, size = dict(zip(codes, count())), len(codes)
        self.places = list(map(rows.get, quoted, count(size)))  # among the closes, then the reference prices
        absent = list(compress(count(), map(size.__le__, self.places)))
        self.rowless = list(filter(quoted.__getitem__, absent))
        self.unquoted = set(absent).difference(self.rowless)  # not yet listed, or delisted


class Reckoning:
    """One run of days."""

    def __init__(self) -> None:
        self._loops: Loops = Plain()
        self._days = self._days_expected = 0
        self._alignment = Alignment((), [])

    def expect(self, days: int) -> None:
        """A run that knows its length need not first find out that it is long."""
        self._days_expected = days

    def for_a_day(self, issues: int, indices: Iterable[Index]) -> Loops:
        self._days += 1
        if isinstance(self._loops, Plain) and issues >= ISSUES_WORTH_BULK:
            work_a_day = 2 * issues + sum(len(index.shares) for index in indices)
            if work_a_day * max(self._days, self._days_expected) > WORK_WORTH_BULK:
                from kijun.domain.market.bulk import Bulk

                self._loops = Bulk()
        return self._loops

    def aligned(self, codes: tuple[str, ...], quoted: list[str]) -> Alignment:
        """On most days the sheet has the same codes as on the day before."""
        last = self._alignment
        if not ((codes is last.codes or codes == last.codes) and quoted == last.quoted):
            self._alignment = Alignment(codes, quoted)
        return self._alignment
