"""Earlier prices as an average must see them: as they are now believed, and in today's shares."""

from collections.abc import Sequence
from datetime import date
from fractions import Fraction

from kijun.domain.actions.desk import SetPrice
from kijun.domain.basics.arithmetic import correctable
from kijun.domain.basics.numbers import PRICE_PLACES, scaled
from kijun.domain.history.state import State
from kijun.domain.market.market import Market
from kijun.domain.market.security import Restatement, Security
from kijun.domain.rules.steps import Phase


@correctable
def corrected_prices(state: State, days: Sequence[date]) -> dict[tuple[int, date], int]:
    """By security and day: what corrections have replayed, and the prices that they are yet to."""
    replayed = {
        (security, day): price
        for day in days
        for security, price in state.replayed_prices.get(day, {}).items()
    }
    return replayed | {
        (each.securities[0], each.action.date): scaled(each.action.price, PRICE_PLACES)
        for each in state.pending_corrections()
        if isinstance(each.action, SetPrice) and not state.facts.is_struck(each.position)
    }


@correctable
def restated(
    market: Market, security: Security, days: Sequence[date], prices: Sequence[int]
) -> list[Fraction | int]:
    """Each day's price, restated by every ex-event since as the reference price was (株式分割等)."""
    splits = [Restatement(each.ex_date, Phase.SPLIT, each.ratio, 0) for each in security.splits.values()]
    found: list[Fraction | int] = list(prices)
    for event in sorted([*security.restatements, *splits]):
        if days[0] < event.day <= days[-1]:
            found = [
                event.applied_to(price) if price and day < event.day else price
                for day, price in zip(days, found, strict=True)
            ]
    return found
