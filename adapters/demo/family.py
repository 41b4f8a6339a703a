"""Invented sectors and size classes, and the family of sub-indices that they make."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import get_args

from kijun.adapters.demo.market import Command, Company
from kijun.adapters.rules import opening_event
from kijun.domain.basics.values import SectorCode

_SECTORS = get_args(SectorCode)
# The share of the members, largest first, at which each class ends. They are near TOPIX's own.
_SIZE_ENDS = {"core30": 0.02, "large70": 0.06, "mid400": 0.3, "small1": 0.6, "small2": 1.0}


def sub_presets() -> list[str]:
    return [name for name, preset in opening_event().presets.items() if preset.parent]


class Classifier:
    """It throws no dice, so a seed gives the same market with the family as without."""

    def __init__(self, members: list[Company]) -> None:
        ranked = sorted(members, key=lambda company: -company.shares * company.price)
        self._sizes = {
            company.code: next(size for size, end in _SIZE_ENDS.items() if rank < end * len(ranked))
            for rank, company in enumerate(ranked)
        }
        self._seen: Counter[str] = Counter()

    def classified(self, commands: Iterable[Command]) -> Iterator[Command]:
        """Each segment's issues take the sectors in turn, which leaves none of them empty."""
        for command in commands:
            if "segments" in command:
                segment = command["segments"][0]
                self._seen[segment] += 1
                sector = _SECTORS[self._seen[segment] % len(_SECTORS)]
                yield command | {"sector": sector, "size": self._sizes.get(command["code"])}
            else:
                yield command
