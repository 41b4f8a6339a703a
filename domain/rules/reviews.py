"""The numbers and dates of the periodic reviews (定期見直し). They are data: a rulebook's, or one index's."""

from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from kijun.domain.basics.calendar import Calendar, month_start
from kijun.domain.basics.values import (
    ClassName,
    Month,
    Name,
    Rate,
    Record,
    Segment,
    Size,
    TransitionFactor,
    require_real_classes,
)

Rank = Annotated[int, Field(ge=0, le=100_000)]
Year = Annotated[int, Field(ge=1949, le=2097)]
ClassFilter = Annotated[tuple[ClassName, ...], Field(min_length=1)]  # the values of one class that pass
NEAR = Decimal("0.05")


class Timetable(Record):
    """A review looks at a month's last close, and is in force from a later month's last business day."""

    months: tuple[Month, ...] = Field(min_length=1)
    months_to_effect: int = Field(1, ge=1, le=11)
    announcement_business_day: int = Field(5, ge=1, le=15)  # of the month in which it takes effect
    near: Rate = NEAR  # a rank or a figure within this part of a line is shown as near it

    def is_reference_day(self, calendar: Calendar, day: date) -> bool:
        return day.month in self.months and day == calendar.month_end(day)

    def next_reference_day(self, calendar: Calendar, day: date) -> date:
        """`day` itself, if it is one."""
        ends = (calendar.month_end(day, later) for later in range(13))
        return next(end for end in ends if end >= day and end.month in self.months)

    def announcement_day(self, calendar: Calendar, reference_day: date) -> date:
        month = month_start(reference_day, self.months_to_effect)
        return calendar.after(month, self.announcement_business_day - 1)

    def effective_day(self, calendar: Calendar, reference_day: date) -> date:
        return calendar.month_end(reference_day, self.months_to_effect)


class SizeTier(Record):
    """One selection of the size review. It holds those above it, and what it adds gets its class."""

    size: Size
    count: Rank = Field(ge=1)
    liquidity_rank: Rank
    size_rank: Rank  # up to which its own members come before any newcomer
    anchors: Rank = 0  # so many of the largest liquid issues come before its own members


class SizeRules(Record):
    trading_months: int = Field(ge=1, le=120)
    tiers: tuple[SizeTier, ...] = Field(min_length=1)
    rest: Size

    @model_validator(mode="after")
    def _nests_its_tiers(self) -> Self:
        if any(upper.count >= lower.count for upper, lower in pairwise(self.tiers)):
            raise ValueError("each tier should count more issues than the one before")
        if len(set(self.classes)) < len(self.classes):
            raise ValueError("a class is named twice")
        return self

    @property
    def classes(self) -> tuple[Size, ...]:
        return (*(tier.size for tier in self.tiers), self.rest)


class Hurdle(Record):
    ratio: Rate  # the least annual turnover ratio (年間売買代金回転率)
    share: Rate  # of the float value of all the issues that have that ratio


class Transition(Record):
    """The first review phases its leavers out in equal steps, and tests them once more on the way."""

    year: Year
    retest_year: Year
    steps: int = Field(ge=1, le=40)
    months_between_steps: int = Field(ge=1, le=12)


class TopixRules(Record):
    segments: tuple[Segment, ...] = Field(min_length=1)
    trading_months: int = Field(ge=1, le=120)
    addition: Hurdle
    continuation: Hurdle
    new_listing: Hurdle  # the smallest size that passes it is the bar for listings until the next review
    addition_factor: TransitionFactor
    transition: Transition


class ReviewRules(Timetable):
    size: SizeRules
    topix: TopixRules


class Selection(Timetable):
    """How an index chooses and weighs its own members, among the issues that its definition admits."""

    among: Name | None = None  # only the members of this index
    classes: dict[Name, ClassFilter] | None = None
    count: Rank | None = Field(None, ge=1)  # none: all of them
    rank_by: Literal["float_value", "market_cap"] = "float_value"
    enter_within: Rank = 0  # up to this rank an issue is selected, member or not
    keep_within: Rank = 0  # and then, up to this rank, a member comes before any newcomer
    weights: Literal["value", "equal"] = "value"
    weighed_at_start: bool = True  # otherwise every factor is 1 until the first review
    newcomers: bool = False  # whether listings and transfers join between reviews

    @model_validator(mode="after")
    def _has_buffers_around_its_count(self) -> Self:
        if self.count is None and (self.enter_within or self.keep_within):
            raise ValueError("enter_within and keep_within need a count")
        if self.count and not self.enter_within <= self.count <= (self.keep_within or self.count):
            raise ValueError("count should lie between enter_within and keep_within")
        return self

    @model_validator(mode="after")
    def _takes_only_newcomers_that_need_no_review(self) -> Self:
        if self.newcomers and (self.weights == "equal" or self.among or self.classes):
            raise ValueError(
                "newcomers join untested and at full weight, so not with among, classes or equal"
            )
        return self

    @model_validator(mode="after")
    def _names_real_classes(self) -> Self:
        require_real_classes(self.classes)
        return self
