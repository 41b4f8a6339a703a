"""What the log keeps for reviews: trading values (売買代金), and each issue's line of a result."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from types import GenericAlias
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, TypeAdapter, ValidationInfo

from kijun.domain.basics.values import Code, Name, Record, Text

ReviewKind = Literal["size", "topix", "selection"]
MAX_YEN = 10**18
Yen = Annotated[Decimal, Field(ge=0, le=MAX_YEN)]


class TurnoverRow(Record):
    """One issue's month, for want of its daily trading values."""

    value: Yen
    median_value: Yen | None = None
    days: int | None = Field(None, ge=1, le=31)
    float_value: Yen | None = None


class Overruling(Record):
    """The administrator's result for one issue, in place of the rule's."""

    code: Code
    result: Name
    reason: Text


@dataclass(frozen=True, slots=True, kw_only=True)
class SizeLine:
    code: str
    before: str | None = None
    after: str | None = None  # none for an issue that the TOPIX review removes
    name: str
    float_value: Decimal | None = None
    size_rank: int | None = None
    trading_value: Decimal | None = None  # over the whole period, scaled up where it traded for fewer months
    months: int | None = None
    liquidity_rank: int | None = None
    step: str
    near: str = ""
    reason: str | None = None

    @property
    def is_change(self) -> bool:
        return self.after != self.before

    @property
    def stated(self) -> object:
        """What it states, without the figures behind that; none for an issue that it leaves outside."""
        return self.after


@dataclass(frozen=True, slots=True, kw_only=True)
class TopixLine:
    code: str
    decision: str
    name: str
    member: bool
    turnover_ratio: Decimal | None = None
    float_value: Decimal | None = None  # the mean over the last month
    size_rank: int | None = None  # in the pool of its test
    share_above: Decimal | None = None  # of that pool, held by the issues ranked above it
    step: str
    near: str = ""
    reason: str | None = None

    @property
    def is_change(self) -> bool:
        return self.decision in ("add", "phase_out")

    @property
    def stated(self) -> object:
        # A retest gives a factor to an issue that it keeps, and none to one that it does not test.
        return None if self.decision == "stay_out" else (self.decision, self.step == "not_tested")


@dataclass(frozen=True, slots=True, kw_only=True)
class SelectionLine:
    code: str
    decision: str
    name: str
    member: bool
    ranked_value: Decimal | None = None
    rank: int | None = None
    weight: Decimal | None = None  # at the reference day's prices
    cap_factor: Decimal | None = None
    transition_factor: Decimal | None = None
    step: str
    near: str = ""
    reason: str | None = None

    @property
    def is_change(self) -> bool:
        return self.decision in ("add", "remove")

    @property
    def stated(self) -> object:
        return (self.cap_factor, self.transition_factor) if self.decision in ("add", "keep") else None


ReviewLines = list[SizeLine] | list[TopixLine] | list[SelectionLine]
LINES: dict[ReviewKind, type] = {"size": SizeLine, "topix": TopixLine, "selection": SelectionLine}


@cache
def _reader(kind: ReviewKind) -> TypeAdapter[Any]:
    lines: Any = GenericAlias(list, LINES[kind])
    return TypeAdapter(lines)


def _read(lines: object, record: ValidationInfo) -> object:
    """The record's `review` says what kind they are, since lines without figures look alike."""
    return _reader(record.data.get("review", "size")).validate_python(lines)


StoredLines = Annotated[ReviewLines, BeforeValidator(_read)]
