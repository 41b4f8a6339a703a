"""The size review (ニューインデックス区分): nested selections by float value, among the liquid issues."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from kijun.domain.membership.selection import Round, fill, is_near
from kijun.domain.rules.reviews import SizeRules, SizeTier


class Contender(NamedTuple):
    code: str
    size: str | None  # its class on the reference day
    float_value: Fraction
    trading_value: Fraction


@dataclass(slots=True)
class Placing:
    before: str | None
    size_rank: int
    liquidity_rank: int = 0
    after: str = ""
    step: str = "rest"
    near: list[str] = field(default_factory=list)


def place(contenders: Sequence[Contender], rules: SizeRules, near: Decimal) -> dict[str, Placing]:
    by_size = sorted(contenders, key=lambda each: (-each.float_value, each.code))
    placings = {each.code: Placing(each.size, rank, after=rules.rest) for rank, each in enumerate(by_size, 1)}
    for rank, each in enumerate(sorted(by_size, key=lambda each: -each.trading_value), 1):
        placings[each.code].liquidity_rank = rank

    left = dict(placings)
    for depth, tier in enumerate(rules.tiers, 1):
        own = rules.classes[:depth]
        added = fill(list(left), _steps(tier, own, placings), tier.count - (len(placings) - len(left)))
        last_ranks = {step: placings[code].size_rank for code, step in added.items()}
        for placing in left.values():
            placing.near += _lines_near(placing, tier, placing.before in own, last_ranks, near)
        for code, step in added.items():
            placings[code].after, placings[code].step = tier.size, step
            del left[code]
    return placings


def _steps(tier: SizeTier, own: Sequence[str], placings: dict[str, Placing]) -> list[Round]:
    liquid = [code for code, each in placings.items() if each.liquidity_rank <= tier.liquidity_rank]
    members = (code for code in liquid if placings[code].before in own)
    return [
        Round("anchor", set(liquid[: tier.anchors])),
        Round("incumbent", {code for code in members if placings[code].size_rank <= tier.size_rank}),
        Round("liquid", set(liquid)),
        Round("any", placings),
    ]


def _lines_near(
    placing: Placing, tier: SizeTier, is_own: bool, last_ranks: dict[str, int], near: Decimal
) -> Iterator[str]:
    """The lines of one tier that could turn this issue's result. `last_ranks` says where each step ended."""
    is_protected = is_own and placing.size_rank <= tier.size_rank
    last_step, cut = next(reversed(last_ranks.items()), ("", 0))
    if not is_protected and last_step == "incumbent":
        cut = last_ranks.get("anchor", 0)  # its own members took every other seat
    competes = not is_protected or last_step == "incumbent"
    at_the_cut = competes and is_near(placing.size_rank, cut, near)
    at_the_buffer = is_own and is_near(placing.size_rank, tier.size_rank, near)
    if not (is_protected or placing.size_rank <= cut or at_the_cut or at_the_buffer):
        return
    if is_near(placing.liquidity_rank, tier.liquidity_rank, near):
        yield f"{tier.size}:liquidity_rank={tier.liquidity_rank}"
    elif placing.liquidity_rank > tier.liquidity_rank and last_step != "any":
        return
    if at_the_buffer:
        yield f"{tier.size}:size_rank={tier.size_rank}"
    if at_the_cut:
        yield f"{tier.size}:last_seat={cut}"
