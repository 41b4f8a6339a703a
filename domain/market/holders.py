"""Fixed shares (固定株) from a list of holders, and the table that turns them into an FFW."""

from collections.abc import Iterable
from typing import Literal, Self

from pydantic import model_validator

from kijun.domain.basics.numbers import FFW_PLACES, FULL_FFW, scaled
from kijun.domain.basics.values import Count, Record, Text
from kijun.domain.rules.rulebook import FreeFloat

MAJOR_HOLDERS = 10
FLOATING_BY_RULE = ("securities_finance", "clearing", "depositary")


class Holder(Record):
    name: Text
    shares: Count
    category: Literal["major", "treasury", "cross_holding", "officer", "other"]
    nature: (
        Literal["securities_finance", "clearing", "depositary", "trust", "custodian", "insurer", "broker"]
        | None
    ) = None
    floating: bool | None = None  # the administrator's judgement, in either direction
    reason: Text | None = None

    @model_validator(mode="after")
    def _judgement_has_a_reason(self) -> Self:
        if (self.floating is not None or self.category == "other") and not self.reason:
            raise ValueError(f"{self.name} is classed by judgement, which needs its reason")
        return self

    @property
    def is_fixed(self) -> bool:
        return self.nature not in FLOATING_BY_RULE if self.floating is None else not self.floating


def fixed_holders(holders: Iterable[Holder]) -> list[Holder]:
    """The ten largest holders, treasury, cross-holdings, officers and others judged fixed, each once."""
    by_size = sorted(holders, key=lambda holder: -holder.shares)
    beyond_ten = [holder for holder in by_size if holder.category == "major"][MAJOR_HOLDERS:]
    counted: dict[str, Holder] = {}
    for holder in by_size:
        if holder.is_fixed and (holder.floating is False or holder not in beyond_ten):
            counted.setdefault("".join(holder.name.split()), holder)  # an officer can be a major holder too
    return list(counted.values())


def table_ffw(rules: FreeFloat, listed_shares: int, fixed_shares: int) -> int:
    """1 − fixed ÷ listed, rounded up to the table's next step."""
    step = scaled(rules.step, FFW_PLACES)
    steps = -((fixed_shares - listed_shares) * FULL_FFW // (listed_shares * step))
    return min(FULL_FFW, max(steps * step, scaled(rules.minimum, FFW_PLACES)))
