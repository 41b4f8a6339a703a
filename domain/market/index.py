"""An index: its members' index shares (指数用株式数) and its base market caps (基準時価総額)."""

from collections.abc import Mapping, MutableMapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from operator import mul
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from kijun.domain.basics.numbers import FULL_FFW, FULL_TRANSITION, NO_CAP, divide_half_up
from kijun.domain.basics.values import Variant
from kijun.domain.market.review_records import ReviewKind
from kijun.domain.market.security import UNSTATED_CLASSES, Security, Standing, Terms
from kijun.domain.rules.rulebook import IndexDefinition, Upkeep


class Factors(NamedTuple):
    cap: int = NO_CAP
    transition: int = FULL_TRANSITION
    stage: int = 1  # of `stages`, in a staged entry; 0 for a promoted issue that has no weight yet
    stages: int = 1


class Distribution(NamedTuple):
    """What a spin-off hands an index."""

    child: str | None  # its code, where the spin-off gives one
    index_shares: int
    transition: int  # the parent's factor, which those shares include


NO_FACTORS = Factors()


class Parting(NamedTuple):
    """What a member left with, which its successor may inherit."""

    factors: Factors
    next_cap: int | None


class ReviewDecision(NamedTuple):
    """The adoption of a review, or its withdrawal."""

    review: ReviewKind
    reference_day: date
    effective_day: date | None  # none for a withdrawal
    entry_size: Decimal | None  # of a TOPIX review: the one that holds from then on


Trail = list[tuple[date, int | None]]
"""The days on which a member's index shares changed, each with what they were before."""


@dataclass(slots=True)
class Index:
    id: str
    position: int  # of its definition
    definition: IndexDefinition
    exchange: str
    start: date
    start_levels: dict[Variant, Decimal]
    bases: dict[Variant, Decimal]  # before the start: those taken over from another administrator
    status: Literal["defined", "running", "suspended", "retired"] = "defined"
    liquidity_factor: int = FULL_FFW
    shares: dict[int, int] = field(default_factory=dict)  # by security; the keys are the members
    factors: dict[int, Factors] = field(default_factory=dict)
    next_caps: dict[int, int] | None = None  # from the last cap review, until it takes effect
    market_cap: int = 0  # at the last close that had any
    empty: bool = False
    recent_market_caps: dict[date, int] = field(default_factory=dict)
    shares_before: MutableMapping[int, Trail] = field(default_factory=dict)
    parting: dict[int, Parting] = field(default_factory=dict)  # of recent leavers that had any factor
    founders: tuple[int, ...] = ()  # of an index that selects, where they were named
    last_members: tuple[int, ...] = ()  # of a retired index: all that it may have been published with
    from_weights: bool = False  # its first members' counts were worked back from their weights
    review_decisions: dict[int, ReviewDecision] = field(default_factory=dict)  # by position
    moves: dict[int, tuple[date, Upkeep | None]] = field(default_factory=dict)  # to other rules, by position
    distributions: dict[int, Distribution] = field(default_factory=dict)  # by the spin-off's position
    # The members whose shares have changed since a bulk calculation last looked. It is no part of the state.
    changed: Annotated[set[int] | None, Field(exclude=True)] = field(default=None, compare=False, repr=False)
    # From the definition. Every action asks them of every index, and a model's fields are slow to read.
    parent: Annotated[str | None, Field(exclude=True)] = None
    reinvests: Annotated[bool, Field(exclude=True)] = False

    def __post_init__(self) -> None:
        self.define(self.definition)

    def define(self, definition: IndexDefinition) -> None:
        self.definition, self.parent = definition, definition.parent
        self.reinvests = definition.variants != ("price",)

    @property
    def started(self) -> bool:
        return self.status in ("running", "suspended")

    @property
    def is_named(self) -> bool:
        """Whether the administrator names its members."""
        return not self.definition.segments

    @property
    def view(self) -> str:
        """The index whose count of a security's terms it uses."""
        return self.parent or self.id

    def adoptions(self) -> dict[tuple[ReviewKind, date], int]:
        """The position of each adopted review that stands, by its kind and reference day."""
        last = {(each.review, each.reference_day): at for at, each in self.review_decisions.items()}
        return {review: at for review, at in last.items() if self.review_decisions[at].effective_day}

    @property
    def upkeeps(self) -> list[Upkeep]:
        """All the rules of upkeep that it has had or will have."""
        every = self.definition.upkeep, *(upkeep for _, upkeep in self.moves.values())
        return list(dict.fromkeys(filter(None, every)))

    def upkeep_on(self, day: date) -> Upkeep | None:
        if made := [(since, position) for position, (since, _) in self.moves.items() if since <= day]:
            return self.moves[max(made)[1]][1]
        return self.definition.upkeep if self.start <= day else None

    def covers(self, classes: Mapping[str, str]) -> bool:
        """Whether an issue of these classes passes its filter. Only a sub-index has one."""
        return all(
            (classes.get(name) or UNSTATED_CLASSES.get(name)) in wanted
            for name, wanted in (self.definition.classes or {}).items()
        )

    def admits(self, security: Security, standing: Standing) -> bool:
        if security.kind != "common" or security.status == "withdrawn" or self.exchange in standing.left:
            return False
        in_segment = self.is_named or any(s in self.definition.segments for s in standing.segments)
        return in_segment and (standing.local or not self.definition.local_only)

    def ffw(self, terms: Terms, factors: Factors) -> int:
        """The FFW that this index applies."""
        if not self.definition.free_float:
            return FULL_FFW
        ffw = (
            divide_half_up(terms.ffw * self.liquidity_factor, FULL_FFW) if terms.low_liquidity else terms.ffw
        )
        return ffw * factors.stage // factors.stages

    def index_shares(self, terms: Terms, factors: Factors) -> int:
        return terms.shares * self.ffw(terms, factors) * factors.cap * factors.transition

    def factors_of(self, security: int) -> Factors:
        return self.factors.get(security, NO_FACTORS)

    def hold(self, day: date, security: int, shares: int | None) -> None:
        """Set a member's index shares from `day` on; none removes it."""
        if self.started:
            trail = self.shares_before.setdefault(security, [])
            if not trail or trail[-1][0] != day:
                trail.append((day, self.shares.get(security)))
        if self.changed is not None:
            self.changed.add(security)
        if shares is not None:
            self.shares[security] = shares
            return
        del self.shares[security]
        parting = Parting(self.factors.pop(security, NO_FACTORS), (self.next_caps or {}).pop(security, None))
        self.parting.pop(security, None)
        if parting.factors != NO_FACTORS or parting.next_cap not in (None, NO_CAP):
            self.parting[security] = parting

    def held(self, security: int, day: date) -> int | None:
        """Index shares at the close of `day`, or as they stand if that is still to come."""
        if day < self.start:
            return None
        for since, shares in self.shares_before.get(security, ()):
            if since > day:
                return shares
        return self.shares.get(security)

    def has_held(self, security: int, since: date) -> bool:
        """Whether it was a member at any close from `since` on."""
        trail = self.shares_before.get(security, ())
        return security in self.shares or any(day > since and was is not None for day, was in trail)

    def retire(self) -> None:
        self.status = "retired"
        self.last_members = self.last_members or tuple(sorted({*self.shares, *self.shares_before}))
        self.shares, self.factors, self.shares_before, self.next_caps = {}, {}, {}, None

    def value(self, prices: Sequence[int]) -> int:
        value: int = sum(map(mul, self.shares.values(), map(prices.__getitem__, self.shares)))
        return value
