"""Rulebooks (算出要領) and index definitions. They are data, and they are recorded in the log."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, Literal, Self, TypeVar, get_args

from pydantic import Field, model_validator

from kijun.domain.basics.values import (
    ClassName,
    Day,
    Exchange,
    Ffw,
    Kind,
    Month,
    Name,
    Positive,
    Rate,
    Record,
    Segment,
    ShareCause,
    Text,
    TransitionFactor,
    Variant,
    require_real_classes,
)
from kijun.domain.rules.dates import DateRule
from kijun.domain.rules.reviews import ClassFilter, ReviewRules, Selection

Rules = TypeVar("Rules")
_OPTIONAL = ("newcomers", "listing", "cap", "live_seconds", "upkeep", "size_test", "review", "count")


class Move(Record):
    """How an issue that changes segment joins the index of its new one."""

    origins: tuple[Segment, ...]
    destinations: tuple[Segment, ...]
    join: DateRule
    weight: DateRule | None = None  # until this day the issue is a member with FFW 0
    waits_for_when_issued: bool = False


class Newcomers(Record):
    """What a free-float index does with an issue that is new to one segment."""

    segment: Segment
    low_liquidity: bool
    staged_entry_limit: Rate = Field(gt=0)
    staged_entry_closes: int = Field(ge=1, le=20)
    staged_entry_interval: DateRule
    after_when_issued: DateRule


class Membership(Record):
    segments: tuple[Segment, ...]
    listing: DateRule
    designation: DateRule
    technical_listing: Literal["same_index", "any_index", "ordinary"]
    spun_off_child_joins_at_once: bool
    moves: tuple[Move, ...]
    newcomers: Newcomers | None = None

    def move(self, origin: str | None, destination: str) -> Move | None:
        return next((m for m in self.moves if origin in m.origins and destination in m.destinations), None)


class ShareRule(Record):
    listing: DateRule | None = None  # to the additional listing day, where the adjustment counts from that
    adjustment: DateRule


class FreeFloat(Record):
    step: Ffw = Field(gt=0)
    minimum: Ffw
    review_months_after_quarter: int = Field(ge=1, le=12)
    announcement_business_day: int = Field(ge=1, le=15)
    liquidity_factor: Ffw
    liquidity_selection_month: Month
    liquidity_review_month: Month

    def first_liquidity_review(self, gained_weight: date) -> int:
        """The year of the first review that can take a newcomer's liquidity factor away."""
        return gained_weight.year + (gained_weight.month > self.liquidity_selection_month)


class CapReview(Record):
    reference_month: Month
    effective_month: Month

    @property
    def months_to_effect(self) -> int:
        return (self.effective_month - self.reference_month) % 12 or 12


class Dividends(Record):
    true_up: DateRule
    disclosure_business_days: int = Field(ge=0, le=60)


class Rulebook(Record):
    id: Name
    exchange: Exchange
    membership: Membership
    shares: dict[ShareCause, ShareRule]
    merger_follows_delisting_of: tuple[Kind, ...]
    free_float: FreeFloat
    cap: CapReview
    dividends: Dividends
    reviews: ReviewRules | None = None

    @model_validator(mode="after")
    def _dates_every_cause(self) -> Self:
        if missing := sorted(set(get_args(ShareCause)) - set(self.shares)):
            raise ValueError(f"shares has no rule for {', '.join(missing)}")
        return self


class SizeTest(Record):
    """From its day on, a listing joins only if it is as large as the last review asked."""

    since: Day
    segments: tuple[Segment, ...]
    factor: TransitionFactor


class Upkeep(Record):
    """How an index of named members looks after itself. Members' successors and children join it too."""

    segments: tuple[Segment, ...]  # an issue that lists in one, or moves to one, joins
    listing: DateRule
    special_alert: DateRule
    size_test: SizeTest | None = None


class IndexDefinition(Record):
    name: Text
    rulebook: Name
    segments: tuple[Segment, ...] = ()  # none: the administrator names the members
    local_only: bool = False
    free_float: bool
    cap: Rate | None = Field(None, gt=0)
    base_date: Day
    base_value: Positive
    variants: tuple[Variant, ...] = Field(min_length=1)
    live_seconds: int | None = Field(None, ge=1, le=3600)  # none: calculated at the close only
    upkeep: Upkeep | None = None
    parent: Name | None = None  # of a sub-index: the index whose members and index shares it takes
    classes: dict[ClassName, ClassFilter] | None = None  # of those members
    review: Selection | None = None  # of an index that selects its own members

    @property
    def source(self) -> str | None:
        """The index that its members come from."""
        return self.parent or (self.review.among if self.review else None)

    @property
    def waits_for_reviews(self) -> bool:
        return self.review is not None and not self.review.newcomers

    @model_validator(mode="after")
    def _can_select(self) -> Self:
        if self.review and (self.parent or self.upkeep or not (self.segments or self.review.among)):
            raise ValueError(
                "review selects from segments or among an index's members, without parent or upkeep"
            )
        return self

    @model_validator(mode="after")
    def _names_each_variant_once(self) -> Self:
        if len(set(self.variants)) < len(self.variants):
            raise ValueError("variants names one twice")
        return self

    @model_validator(mode="after")
    def _has_one_source_of_members(self) -> Self:
        if self.parent and (self.segments or self.local_only or self.cap or self.upkeep):
            raise ValueError("a sub-index follows its parent, so it takes no segments, cap or upkeep")
        if self.classes and not self.parent:
            raise ValueError("classes select among a parent's members, so they need parent")
        if self.upkeep and self.segments:
            raise ValueError("upkeep is for an index of named members, so it takes no segments")
        return self

    @model_validator(mode="after")
    def _names_real_classes(self) -> Self:
        require_real_classes(self.classes)
        return self


def in_force(versions: Sequence[tuple[date, Rules]], day: date) -> Rules:
    """The latest version that began by `day`. The first one also covers all earlier days."""
    for since, rules in reversed(versions):
        if since <= day:
            return rules
    return versions[0][1]


def amended(original: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """`original` with `changes` laid over it, table by table.

    A date rule is replaced whole. TOML has no null, so `false` takes away a table or a number.
    """
    result = dict(original)
    for key, value in changes.items():
        if isinstance(value, Mapping) and isinstance(result.get(key), Mapping) and "kind" not in value:
            result[key] = amended(result[key], value)
        elif value is False and key in _OPTIONAL:
            result.pop(key, None)
        else:
            result[key] = value
    return result
