"""What a day's publication says: what was applied, and what came out."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from kijun.domain.basics.numbers import (
    CAP_PLACES,
    FFW_PLACES,
    SHARE_PLACES,
    TRANSITION_PLACES,
    Plain,
    written,
)
from kijun.domain.basics.values import Record, Variant
from kijun.domain.market.index import Index
from kijun.domain.market.prices import PriceSource
from kijun.domain.market.security import Security

AdjustmentKind = Literal["capital", "dividend", "correction", "base"]
Guard = Literal["missing_rows", "price_move"]


@dataclass(slots=True)
class Adjustment:
    """One line of the bridge between two base market caps (修正額)."""

    kind: AdjustmentKind
    cause: str
    action: int  # the position of the fact behind it
    rule: str
    amount: Plain
    security: int | None = None
    shares: Plain | None = None
    price: Plain | None = None


@dataclass(slots=True)
class Holding:
    """A member's terms from this day on."""

    security: int
    listed_shares: int
    ffw: Plain
    cap_factor: Plain
    transition_factor: Plain
    index_shares: Plain


@dataclass(slots=True)
class Level:
    variant: Variant
    level: Plain
    base_market_cap: Plain
    previous_base: Plain | None = None  # after any correction; none on the start day


@dataclass(slots=True)
class IndexDay:
    index: str
    status: Literal["published", "suspended", "empty"]
    members: int
    market_cap: Plain
    levels: list[Level]
    adjustments: list[Adjustment]
    holdings: list[Holding]  # those that changed
    leavers: list[int]
    previous_market_cap: Plain | None = None  # after any correction


@dataclass(slots=True)
class Profile:
    """A security's particulars from this day on."""

    security: int
    code: str
    name: str
    kind: str
    segments: list[str]
    local: bool
    status: str
    listed_shares: int
    issued_shares: int


@dataclass(slots=True)
class Waived:
    guard: Guard
    subject: str  # an index or a code
    waiver: int | None = None  # its position; none where the close was forced


@dataclass(slots=True)
class Replayed:
    """What an earlier day would have published with the right facts."""

    day: date
    index: str
    variant: Variant
    level: Plain
    market_cap: Plain
    base_market_cap: Plain


class Publication(Record):
    arithmetic: int
    tax_rate: Plain
    indices: list[IndexDay]
    applied: list[int]  # the actions that took a step
    profiles: list[Profile]
    prices: list[int]  # adopted, by security, in 1/10,000 yen
    price_sources: dict[int, PriceSource]  # where not the last trade
    reference_prices: dict[int, int]  # where not the previous day's adopted price
    waived: list[Waived]
    replayed: list[Replayed]


def holding(index: Index, security: Security) -> Holding:
    terms, factors = security.terms_for(index.view), index.factors_of(security.id)
    return Holding(
        security.id,
        terms.shares,
        written(index.ffw(terms, factors), FFW_PLACES),
        written(factors.cap, CAP_PLACES),
        written(factors.transition, TRANSITION_PLACES),
        written(index.shares[security.id], SHARE_PLACES),
    )


def profile(security: Security, day: date) -> Profile:
    standing = security.standing(day)
    return Profile(
        security.id,
        security.code,
        security.name,
        security.kind,
        list(standing.segments),
        standing.local,
        security.status,
        security.listed_shares,
        security.listed_shares + security.unlisted_shares,
    )
