"""Choosing an index's members by rank, and the factors that give them their weights."""

from collections.abc import Collection, Container, Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from math import ceil
from typing import NamedTuple

from kijun.domain.basics.numbers import FFW_PLACES, FULL_FFW, FULL_TRANSITION, NO_CAP, PRICE_PLACES, half_up
from kijun.domain.market.index import NO_FACTORS, Factors, Index
from kijun.domain.market.market import Market
from kijun.domain.market.security import Security, Terms
from kijun.domain.membership.caps import cap_factors
from kijun.domain.membership.succession import left_with, members_among
from kijun.domain.rules.reviews import Selection

VALUE_UNITS = 10 ** (PRICE_PLACES + FFW_PLACES)  # in one yen


class Priced(NamedTuple):
    """An issue at one close."""

    price: int
    terms: Terms

    @property
    def float_value(self) -> int:
        """In `VALUE_UNITS`, and without the liquidity, cap or transition factor (浮動株時価総額)."""
        return self.price * self.terms.shares * self.terms.ffw

    def ranked_value(self, rule: Selection) -> int:
        return (
            self.float_value if rule.rank_by == "float_value" else self.price * self.terms.shares * FULL_FFW
        )


class Round(NamedTuple):
    """One step of a selection: the issues that may take a seat in it."""

    name: str
    admits: Container[str]


def fill(ranked: Sequence[str], steps: Iterable[Round], seats: int) -> dict[str, str]:
    """Give the seats away step by step, each step from the top of the ranking, and say which gave each."""
    seated: dict[str, str] = {}
    for step in steps:
        for code in ranked:
            if len(seated) < seats and code in step.admits:
                seated.setdefault(code, step.name)
    return seated


def is_near(rank: int, line: int, near: Decimal) -> bool:
    """The line runs between the ranks `line` and `line + 1`."""
    reach = ceil(line * near)
    return line - reach < rank <= line + reach


def ranking(issues: Mapping[str, Priced], rule: Selection) -> list[str]:
    return sorted(issues, key=lambda code: (-issues[code].ranked_value(rule), code))


def select(ranked: Sequence[str], members: Collection[str], rule: Selection) -> dict[str, str]:
    steps = (
        Round("anchor", set(ranked[: rule.enter_within])),
        Round("incumbent", set(ranked[: rule.keep_within]).intersection(members)),
        Round("rank", set(ranked)),
    )
    return fill(ranked, steps, rule.count or len(ranked))


def weigh(index: Index, rule: Selection, selected: Mapping[str, Priced]) -> dict[str, Factors] | None:
    """Each selected issue's factors; none where they are too few for the index's cap."""
    values = [each.price * index.index_shares(each.terms, NO_FACTORS) for each in selected.values()]
    if rule.weights == "equal":
        smallest = min(filter(None, values), default=0)
        factors = [_scaling_by(Fraction(smallest, value)) if value else NO_FACTORS for value in values]
        return dict(zip(selected, factors, strict=True))
    caps = (
        cap_factors(dict(enumerate(values)), Fraction(index.definition.cap)) if index.definition.cap else {}
    )
    if caps is None:
        return None
    return {code: Factors(cap=caps.get(at, NO_CAP)) for at, code in enumerate(selected)}


def _scaling_by(factor: Fraction) -> Factors:
    """Six decimals are too coarse for a giant among small issues, so the transition factor refines them."""
    cap = ceil(factor * NO_CAP)
    return Factors(cap, max(1, half_up(factor * NO_CAP / cap * FULL_TRANSITION)))


def passes_filter(market: Market, rule: Selection, security: Security) -> bool:
    if rule.among and security.id not in market.indices[rule.among].shares:
        return False
    return all(security.class_of(name) in wanted for name, wanted in (rule.classes or {}).items())


def inherited_equal_weight(
    market: Market, index: Index, replaced: Sequence[Security], delisting: date
) -> Factors:
    """The factors of the predecessors that were members, weighted by value."""
    weighted = whole = 0
    for security in members_among(index, replaced, delisting):
        terms, price = security.terms_for(index.id), market.prices[security.id]
        weighted += index.index_shares(terms, left_with(index, security).factors) * price
        whole += index.index_shares(terms, NO_FACTORS) * price
    return _scaling_by(Fraction(weighted, whole)) if weighted else NO_FACTORS
