"""A report's list of holders (大株主の状況), as the FFW review that it would make."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from kijun.commands.decisions.command import Fields
from kijun.commands.decisions.validation import validated
from kijun.domain.actions.free_float import ReviewFfw
from kijun.domain.basics.numbers import FFW_PLACES, unscaled
from kijun.domain.market.holders import FLOATING_BY_RULE, Holder, fixed_holders, table_ffw
from kijun.domain.market.market import DEFAULT, Market


@dataclass(frozen=True, slots=True)
class HolderLine:
    name: str
    category: str
    shares: int
    fixed: bool
    note: str


@dataclass(frozen=True, slots=True)
class FfwProposal:
    code: str
    fiscal_year_end: date
    listed_shares: int
    fixed_shares: int
    ffw: Decimal
    holders: list[HolderLine]
    command: Fields  # the review_ffw command, to check, edit and apply
    warnings: list[str]  # how the report was read, and what it does not settle


def propose_ffw(
    market: Market,
    code: str,
    fiscal_year_end: date,
    issued_shares: int,
    holders: Iterable[Mapping[str, object]],
    *,
    unsettled: Mapping[str, str],
    warnings: list[str],
) -> FfwProposal:
    security = market.find(code, fiscal_year_end)
    listed_shares = issued_shares - (security.unlisted_shares if security else 0)
    command: Fields = {
        "type": "review_ffw",
        "code": code,
        "fiscal_year_end": fiscal_year_end.isoformat(),
        "listed_shares": listed_shares,
        "holders": [dict(holder) for holder in holders],
    }
    review = validated(ReviewFfw, command)
    fixed = fixed_holders(review.holders or ())
    ffw = table_ffw(market.rulebook(DEFAULT, fiscal_year_end).free_float, listed_shares, review.fixed())
    lines = [
        HolderLine(h.name, h.category, h.shares, h in fixed, _note(h, unsettled))
        for h in review.holders or ()
    ]
    return FfwProposal(
        code,
        fiscal_year_end,
        listed_shares,
        review.fixed(),
        unscaled(ffw, FFW_PLACES),
        lines,
        command,
        warnings,
    )


def _note(holder: Holder, unsettled: Mapping[str, str]) -> str:
    if holder.name in unsettled:
        return f"unsettled: {unsettled[holder.name]}"
    if holder.nature is None:
        return ""
    rule = "floats by rule" if holder.nature in FLOATING_BY_RULE else "may float by judgement"
    return f"{holder.nature}: {rule}"
