"""The loops of `reckoning`, in NumPy. Sums stay exact, because each number is cut into short limbs."""

import struct
from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from kijun.domain.market.index import Index
from kijun.domain.market.reckoning import Plain, Sieve

Whole = NDArray[np.int64]

# A product of two limbs has 46 bits, so 2^17 of them add up within a signed 64-bit integer.
BITS, MOST_MEMBERS = 23, 2**17
MASK = 2**BITS - 1
SHARE_LIMBS = 5  # and a price has two
FEW_MEMBERS = 50  # a sum this short is quicker in plain Python


def _vector(numbers: Collection[int]) -> Whole:
    return np.frombuffer(struct.pack(f"{len(numbers)}q", *numbers), np.int64)  # quicker than np.array


def _fits(shares: int) -> bool:
    return 0 <= shares < 2 ** (BITS * SHARE_LIMBS)


class _Members:
    """An index's shares as limbs, a column for each member. A leaver's column stays, as zeros."""

    def __init__(self, index: Index) -> None:
        self.shares = index.shares
        self.changed = index.changed = set()
        self.columns = {security: column for column, security in enumerate(index.shares)}
        self.securities = _vector(index.shares)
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
        if joiners := sorted(each for each in self.changed if each not in self.columns):
            self.columns |= {security: column for column, security in enumerate(joiners, len(self.columns))}
            self.securities = np.concatenate([self.securities, _vector(joiners)])
            self.limbs = np.hstack([self.limbs, np.zeros((SHARE_LIMBS, len(joiners)), np.int64)])
        for security in self.changed:
            shares = self.shares.get(security, 0)
            self.fit &= _fits(shares)
            self.limbs[:, self.columns[security]] = [shares >> at * BITS & MASK for at in range(SHARE_LIMBS)]
        self.changed.clear()

    def value(self, prices: Whole) -> int:
        """`prices` has a row for each limb."""
        total = 0
        for low, high in reversed(np.inner(self.limbs, prices.take(self.securities, axis=1)).tolist()):
            total = (total << BITS) + low + (high << BITS)
        return total


class Bulk:
    def __init__(self) -> None:
        self._members: dict[str, _Members] = {}
        self._places: tuple[list[int], Whole] = [], _vector([])
        self._lined_up: Whole | None = None
        self._adopted: tuple[list[int], Whole] = [], _vector([])

    def line_up(
        self,
        closes: list[int],
        reference: list[int],
        places: list[int],
        quotes: Mapping[int, int],
        sieve: Sieve,
    ) -> tuple[list[int], list[int]]:
        if self._places[0] is not places:
            self._places = places, _vector(places)
        try:
            # Comparing with the prices of the day before is far quicker than converting.
            was = self._adopted[1] if reference == self._adopted[0] else _vector(reference)
        except struct.error:  # an absurd consolidation has taken a price past 64 bits
            self._lined_up = None
            return Plain().line_up(closes, reference, places, quotes, sieve)
        now = self._lined_up = np.concatenate([_vector(closes), was]).take(self._places[1])
        for security, price in quotes.items():
            now[security] = price
        (unusual,) = ((now <= was * sieve.low) | (now >= was * sieve.high)).nonzero()
        return now.tolist(), unusual.tolist()

    def values(self, indices: Sequence[Index], prices: list[int], changed: Iterable[int]) -> list[int]:
        if (vector := self._lined_up) is None:
            return Plain().values(indices, prices, changed)
        for security in changed:
            vector[security] = prices[security]
        self._adopted = prices, vector
        limbs = np.array((vector & MASK, vector >> BITS))
        fit = len(prices) <= MOST_MEMBERS and not (limbs[1] >> BITS).any()
        followed = (self._follow(i) if fit and len(i.shares) > FEW_MEMBERS else None for i in indices)
        return [
            members.value(limbs) if members and members.fit else index.value(prices)
            for index, members in zip(indices, followed, strict=True)
        ]

    def _follow(self, index: Index) -> _Members:
        members = self._members.get(index.id)
        if members is None or not members.follows(index):
            members = self._members[index.id] = _Members(index)
        if members.changed:
            members.catch_up()
        return members
