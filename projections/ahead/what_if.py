"""A back-calculation's levels, beside those that an index really published."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from kijun.domain.worksheet.publication import IndexDay
from kijun.projections.published.levels import Level

NEVER_PUBLISHED = "never_published"


@dataclass(frozen=True, slots=True)
class SupposedLevel:
    date: date
    variant: str
    level: Decimal
    status: str  # on every row, so that no extract can pass for a published value
    market_cap: Decimal
    base_market_cap: Decimal
    members: int
    published_level: Decimal | None  # of the index that it is compared with
    difference: Decimal | None
    published_members: int | None


@dataclass(frozen=True, slots=True)
class BackCalculation:
    name: str
    compared_with: str | None
    levels: list[SupposedLevel]
    warnings: list[str]


def supposed_levels(
    days: Iterable[tuple[date, IndexDay]], published: Iterable[Level]
) -> Iterator[SupposedLevel]:
    real = {(each.date, each.variant): each for each in published}
    for day, index in days:
        for each in index.levels:
            level, other = Decimal(each.level), real.get((day, each.variant))
            yield SupposedLevel(
                date=day,
                variant=each.variant,
                level=level,
                status=NEVER_PUBLISHED,
                market_cap=Decimal(index.market_cap),
                base_market_cap=Decimal(each.base_market_cap),
                members=index.members,
                published_level=other.level if other else None,
                difference=level - other.level if other else None,
                published_members=other.members if other else None,
            )
