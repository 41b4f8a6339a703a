"""What coming actions do to a member: its count, FFW and weight before and after."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from kijun.domain.basics.numbers import (
    CAP_PLACES,
    FFW_PLACES,
    TRANSITION_PLACES,
    YEN_PLACES,
    rounded,
    scaled,
    trimmed,
    unscaled,
)
from kijun.domain.history.state import State
from kijun.domain.market.index import Index
from kijun.domain.market.market import Market
from kijun.domain.worksheet.opening import Opening
from kijun.domain.worksheet.publication import Adjustment
from kijun.projections.published.holdings import WEIGHT_PLACES

_Terms = tuple[int | None, Decimal | None, Decimal | None]  # shares, FFW and factor
_NO_MEMBER: _Terms = None, None, None


@dataclass(frozen=True, slots=True)
class Effect:
    """One member's day in one index. A joiner has no before, and a leaver no after."""

    date: date
    index: str
    code: str
    name: str
    cause: str
    shares_before: int | None  # index-listed shares (指数用上場株式数)
    shares_after: int | None
    ffw_before: Decimal | None
    ffw_after: Decimal | None
    weight_before: Decimal | None  # at the latest prices, if it has one
    weight_after: Decimal | None
    index_shares_change: Decimal
    factor_before: Decimal | None  # cap factor × transition factor
    factor_after: Decimal | None


class Effects:
    """Watches the coming openings, for the effects of `actions`, or else of everything."""

    def __init__(self, state: State, actions: Collection[int] | None = None) -> None:
        self.found: list[Effect] = []
        self.actions: list[set[int]] = []  # those behind each effect
        self._wanted = actions
        market = state.market
        watched = None if actions is None else set(_securities(state, actions))
        self._terms = {
            (index.id, member): _terms(market, index, member)
            for index in market.indices.values()
            for member in (index.shares if watched is None else watched & index.shares.keys())
        }

    def watch(self, opening: Opening) -> None:
        market = opening.market
        for name, sheet in sorted(opening.sheets.items()):
            index, moves = market.indices[name], defaultdict(list)
            for line in sheet.lines:
                if line.security is not None and line.kind in ("capital", "correction"):
                    moves[line.security].append(line)
            if wanted := {member: lines for member, lines in moves.items() if self._is_wanted(lines)}:
                after = index.value(market.prices)
                totals = after - sum(map(_amount, moves.values())), after
                for member, lines in wanted.items():
                    self.found.append(self._effect(opening, index, member, lines, totals))
                    self.actions.append({line.action for line in lines})
            self._terms |= {(name, member): _terms(market, index, member) for member in sheet.touched}

    def _is_wanted(self, lines: list[Adjustment]) -> bool:
        return self._wanted is None or any(line.action in self._wanted for line in lines)

    def _effect(
        self, opening: Opening, index: Index, member: int, lines: list[Adjustment], totals: tuple[int, int]
    ) -> Effect:
        market, security = opening.market, opening.market.securities[member]
        before, after = self._terms.get((index.id, member), _NO_MEMBER), _terms(market, index, member)
        price = market.prices[member]
        value = index.shares.get(member, 0) * price
        weight_before, weight_after = (
            rounded(Fraction(part, total), WEIGHT_PLACES) if price and total > 0 else None
            for part, total in zip((value - _amount(lines), value), totals, strict=True)
        )
        # A spin-off's line shows the shares that it revalues, though it changes none.
        change = sum((Decimal(line.shares or 0) for line in lines if line.cause != "spin_off"), Decimal(0))
        return Effect(
            opening.day,
            index.id,
            security.code,
            security.name,
            " ".join(dict.fromkeys(line.cause for line in lines)),
            before[0],
            after[0],
            before[1],
            after[1],
            weight_before,
            weight_after,
            trimmed(change),
            before[2],
            after[2],
        )


def _securities(state: State, actions: Collection[int]) -> Iterable[int]:
    for position in actions:
        if case := state.agenda.pending.get(position):
            yield from case.securities
        elif correction := state.corrections.get(position):
            # A reversal does not say whom it concerns.
            yield from correction.securities or range(len(state.market.prices))


def _terms(market: Market, index: Index, member: int) -> _Terms:
    if member not in index.shares:
        return _NO_MEMBER
    terms, factors = market.securities[member].terms_for(index.view), index.factors_of(member)
    factor = unscaled(factors.cap * factors.transition, CAP_PLACES + TRANSITION_PLACES)
    return terms.shares, unscaled(index.ffw(terms, factors), FFW_PLACES), factor


def _amount(lines: list[Adjustment]) -> int:
    return sum(scaled(Decimal(line.amount), YEN_PLACES) for line in lines)
