"""An index's members (構成銘柄) at a published close."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.numbers import (
    PRICE_PLACES,
    SHARE_PLACES,
    YEN_PLACES,
    divide_half_up,
    fixed,
    scaled,
    unscaled,
)
from kijun.domain.worksheet.publication import Holding
from kijun.projections.tables.reader import Reader, known_index, profiles, publication_at, published_day
from kijun.projections.tables.rows import HoldingRow, ValueRow

WEIGHT_PLACES = 10


@dataclass(frozen=True, slots=True)
class Constituent:
    code: str
    name: str
    listed_shares: int
    ffw: Decimal
    cap_factor: Decimal
    index_shares: Decimal
    price: Decimal
    market_cap: Decimal
    weight: Decimal
    transition_factor: Decimal


def weighed(members: Iterable[tuple[str, str, Holding]], prices: Sequence[int]) -> list[Constituent]:
    """Price and weigh members, given as code, name and holding."""
    valued = [
        (code, name, held, scaled(Decimal(held.index_shares), SHARE_PLACES) * prices[held.security])
        for code, name, held in sorted(members, key=lambda member: member[0])
    ]
    total = sum(value for *_, value in valued) or 1
    return [
        Constituent(
            code,
            name,
            held.listed_shares,
            Decimal(held.ffw),
            Decimal(held.cap_factor),
            Decimal(held.index_shares),
            unscaled(prices[held.security], PRICE_PLACES),
            unscaled(value, YEN_PLACES),
            fixed(divide_half_up(value * 10**WEIGHT_PLACES, total), WEIGHT_PLACES),
            Decimal(held.transition_factor),
        )
        for code, name, held, value in valued
    ]


def calculated_day(reader: Reader, index: str, day: date | None) -> int:
    """The position of the publication in which `index` has a value for `day`."""
    known_index(reader, index)
    published = published_day(reader, day)
    if not reader.rows(ValueRow, position=published.position, index_id=index):
        remedy = f"`kijun levels --index {index}` shows its days"
        raise Refusal(f"{index} was not calculated on {published.date}", remedy, field="date")
    return published.position


def holdings_at(reader: Reader, index: str, position: int) -> list[Holding]:
    return [
        Holding(
            row.security, row.listed_shares, row.ffw, row.cap_factor, row.transition_factor, row.index_shares
        )
        for row in reader.latest(HoldingRow, position, index_id=index)
        if row.listed_shares is not None
        and row.ffw
        and row.cap_factor
        and row.transition_factor
        and row.index_shares
    ]


def constituents(reader: Reader, index: str, day: date | None = None) -> list[Constituent]:
    position = calculated_day(reader, index, day)
    names = profiles(reader, position)
    members = (
        (names[h.security].code, names[h.security].name, h) for h in holdings_at(reader, index, position)
    )
    return weighed(members, publication_at(reader, position).publication.prices)
