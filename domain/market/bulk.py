"""The loops of `reckoning`, in NumPy. Sums stay exact, because each number is cut into short limbs."""

from array import array
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from kijun.domain.market.index import Index

Whole = NDArray[np.int64]

# A product of two limbs has 46 bits, so 2^17 of them add up within a signed 64-bit integer.
BITS, MOST_MEMBERS = 23, 2**17
MASK = 2**BITS - 1
PRICE_LIMBS, SHARE_LIMBS = 2, 5
FEW_MEMBERS = 100  # a sum this short is quicker in plain Python


def _vector(numbers: list[int]) -> Whole:
    return np.frombuffer(array("q", numbers), np.int64)  # twice as quick as np.array


def _fits(shares: int) -> bool:
    return 0 <= shares < 2 ** (BITS * SHARE_LIMBS)


class _Members:
    """An index's shares as limbs, a column for each member. A leaver's column stays, as zeros."""

    def __init__(self, index: Index) -> None:
        self.shares = index.shares
        self.changed = index.changed = set()
        self.columns = {security: column for column, security in enumerate(index.shares)}
        self.securities = _vector(list(index.shares))
        self.fit = all(map(_fits, index.shares.values()))
        self.limbs = np.stack(
            [
                _vector([each >> at * BITS & MASK for each in index.shares.values()])
                for at in range(SHARE_LIMBS)
            ]
        )

    def follows(self, index: Index) -> bool:
        return index.shares is self.shares and index.changed is self.changed

    def catch_up(self) -> None:
        if joiners := sorted(self.changed - self.columns.keys() if self.changed else ()):
            self.columns |= {security: column for column, security in enumerate(joiners, len(self.columns))}
            self.securities = np.concatenate([self.securities, _vector(joiners)])
            self.limbs = np.hstack([self.limbs, np.zeros((SHARE_LIMBS, len(joiners)), np.int64)])
        for security in self.changed:
            shares = self.shares.get(security, 0)
            self.fit &= _fits(shares)
            self.limbs[:, self.columns[security]] = [shares >> at * BITS & MASK for at in range(SHARE_LIMBS)]
        self.changed.clear()

    def value(self, prices: Whole) -> int:
        own = prices[self.securities]
        low, high = (self.limbs @ (own & MASK)).tolist(), (self.limbs @ (own >> BITS)).tolist()
        return sum((low[at] + (high[at] << BITS)) << at * BITS for at in range(SHARE_LIMBS))


class Bulk:
    def __init__(self) -> None:
        self._members: dict[str, _Members] = {}
        self._places: tuple[list[int], Whole] = [], _vector([0])
        self._known: list[tuple[list[int], Whole]] = []

    def _as_vector(self, prices: list[int]) -> Whole:
        """Comparing with a list that was converted a moment ago is far quicker than converting."""
        for known, vector in self._known:
            if known == prices:
                return vector
        return self._remember(prices, _vector(prices))

    def _remember(self, prices: list[int], vector: Whole) -> Whole:
        self._known = [(prices.copy(), vector), *self._known[:1]]
        return vector

    def line_up(self, closes: list[int], reference: list[int], places: list[int]) -> list[int]:
        if self._places[0] is not places:
            self._places = places, _vector(places)
        vector = np.concatenate([_vector(closes), self._as_vector(reference)])[self._places[1]]
        prices: list[int] = vector.tolist()
        self._remember(prices, vector)
        return prices

    def outside(self, prices: list[int], reference: list[int], low: float, high: float) -> list[int]:
        was = self._as_vector(reference)
        ratios = self._as_vector(prices) / np.where(was == 0, -1, was)
        found: list[int] = np.flatnonzero((ratios <= low) | (ratios >= high)).tolist()
        return found

    def values(self, indices: Sequence[Index], prices: list[int]) -> list[int]:
        vector = self._as_vector(prices)
        fit = len(prices) <= MOST_MEMBERS and vector.min() >= 0 and vector.max() < 2 ** (BITS * PRICE_LIMBS)
        followed = (self._follow(i) if fit and len(i.shares) > FEW_MEMBERS else None for i in indices)
        return [
            members.value(vector) if members and members.fit else index.value(prices)
            for index, members in zip(indices, followed, strict=True)
        ]

    def _follow(self, index: Index) -> _Members:
        members = self._members.get(index.id)
        if members is None or not members.follows(index):
            members = self._members[index.id] = _Members(index)
        members.catch_up()
        return members
