"""The yearly weight cap (キャップ調整係数): factors from one month's last close, in force from another's."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction

from kijun.domain.basics.numbers import NO_CAP
from kijun.domain.market.index import Index
from kijun.domain.market.market import Market
from kijun.domain.market.security import Mark
from kijun.domain.rules.steps import Phase
from kijun.domain.worksheet.opening import Opening, Remark


def cap_factors(values: Mapping[int, int], cap: Fraction) -> dict[int, int] | None:
    """The factors below 1 that hold every weight at `cap`; none where there are too few members."""
    if sum(value > 0 for value in values.values()) * cap < 1:
        return None
    capped: list[int] = []
    uncapped = sum(values.values())
    total = Fraction(uncapped)
    for security in sorted(values, key=lambda each: -values[each]):
        if values[security] <= cap * total:
            break
        capped.append(security)
        uncapped -= values[security]
        total = uncapped / (1 - cap * len(capped))
    return {security: cap * total * NO_CAP // values[security] for security in capped}


def too_few_for_cap(index: Index) -> str:
    return f"{index.id} has too few members for its cap, so every cap factor will be 1"


def yearly_cap(index: Index) -> Decimal | None:
    """An index that selects its members gets its factors from that review instead."""
    return None if index.definition.review else index.definition.cap


def next_cap_review(market: Market, index: Index, today: date) -> date | None:
    """The next reference day of an index's yearly cap, which may be `today`."""
    if not yearly_cap(index) or index.status == "retired":
        return None
    month = market.rulebook(index.id, today).cap.reference_month
    return market.calendar.month_end(today, (month - today.month) % 12)


def review_caps(opening: Opening, index: Index) -> None:
    """After the close of the reference day (ウェイト基準日), set the factors aside."""
    market, day, cap = opening.market, opening.day, yearly_cap(index)
    if not cap or day.month != market.rulebook(index.id, day).cap.reference_month:
        return
    forecast = opening.archive.forecast
    if day != market.calendar.month_end(day) or (
        forecast and opening.is_foreseen(day) and not forecast.estimates_caps
    ):
        return
    values = {
        member: market.prices[member]
        * index.index_shares(
            market.securities[member].terms_for(index.id), index.factors_of(member)._replace(cap=1)
        )
        for member in index.shares
    }
    factors = cap_factors(values, Fraction(cap))
    index.next_caps = dict.fromkeys(values, NO_CAP) | (factors or {})
    if factors is None:
        opening.remarks.append(Remark(too_few_for_cap(index)))


def cap_day(market: Market, index: Index, today: date) -> date | None:
    """When the factors that are set aside take effect."""
    if index.next_caps is None:
        return None
    rules = market.rulebook(index.id, today).cap
    months = (rules.effective_month - today.month) % 12
    if months > rules.months_to_effect:
        return today  # overdue: the month's last business day was struck off the calendar at short notice
    return market.calendar.month_end(today, months)


def apply_caps(opening: Opening) -> None:
    market = opening.market
    for index in market.indices.values():
        if index.next_caps is not None and cap_day(market, index, opening.day) == opening.day:
            months = market.rulebook(index.id, opening.day).cap.months_to_effect
            is_estimate = opening.is_foreseen(market.calendar.month_end(opening.day, -months))
            opening.action, opening.rule = (
                index.position,
                "cap review, estimated" if is_estimate else "cap review",
            )
            for member, cap in sorted(index.next_caps.items()):
                if cap != (factors := index.factors_of(member)).cap:
                    opening.set_factors(
                        index, market.securities[member], "cap_review", factors._replace(cap=cap)
                    )
            for member, factors in index.factors.items():
                if factors.cap != NO_CAP and member not in index.next_caps:
                    code = market.securities[member].code
                    opening.warn(
                        f"{code} joined {index.id} after the cap's reference day, and keeps its factor"
                    )
            index.next_caps = None
            reviewed = Mark(opening.day, Phase.CAP_REVIEW, date.min, index.position)
            market.set_on.setdefault("cap_factor", {})[index.id] = reviewed
