"""A member is in four or five sub-indices, so a publication says each thing about it once, in the parent."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Generic, TypeVar

from kijun.domain.market.market import Market
from kijun.domain.worksheet.publication import Adjustment, Holding, IndexDay, Publication, Shared

Item = TypeVar("Item", Adjustment, Holding)


class _Places(Generic[Item]):
    """Where each of a parent's items stands."""

    def __init__(self, items: list[Item]) -> None:
        self._by_security: dict[int | None, list[tuple[int, Item]]] = {}
        for place, item in enumerate(items):
            self._by_security.setdefault(item.security, []).append((place, item))

    def _of(self, item: Item) -> int | None:
        for place, each in self._by_security.get(item.security, ()):
            if each == item:
                return place
        return None

    def part(self, items: list[Item]) -> tuple[list[int | None], list[Item]]:
        """Each item's place, and the items that have none."""
        places = [self._of(item) for item in items]
        return places, [item for item, place in zip(items, places, strict=True) if place is None]


def abridged(market: Market, days: list[IndexDay]) -> list[IndexDay]:
    """`days` as they are recorded. Only those of sub-indices differ."""
    parents = {day.index: market.indices[day.index].parent for day in days}
    places = {
        day.index: (_Places(day.adjustments), _Places(day.holdings))
        for day in days
        if day.index in parents.values()
    }

    def shortened(day: IndexDay, parent: str) -> IndexDay:
        if not (day.adjustments or day.holdings):
            return day
        lines, own_lines = places[parent][0].part(day.adjustments)
        holdings, own_holdings = places[parent][1].part(day.holdings)
        shared = Shared(parent, lines, holdings)
        return replace(day, adjustments=own_lines, holdings=own_holdings, shared=shared)

    return [shortened(day, parent) if (parent := parents[day.index]) else day for day in days]


def in_full(publication: Publication) -> Iterator[IndexDay]:
    """Each index's day, with all its adjustments and holdings."""
    days = {day.index: day for day in publication.indices}
    for day in publication.indices:
        if day.shared is None:
            yield day
            continue
        parent = days[day.shared.parent]
        yield replace(
            day,
            adjustments=_merged(day.shared.adjustments, parent.adjustments, day.adjustments),
            holdings=_merged(day.shared.holdings, parent.holdings, day.holdings),
            shared=None,
        )


def _merged(places: list[int | None], parents: list[Item], own: list[Item]) -> list[Item]:
    rest = iter(own)
    return [next(rest) if place is None else parents[place] for place in places]
