"""The choice of each issue's adopted price (採用価格)."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from kijun.domain.market.market import Market
from kijun.domain.market.prices import PriceSheet, PriceSource
from kijun.domain.market.reckoning import Alignment, Loops, Sieve


@dataclass(slots=True)
class Adoption:
    prices: list[int]  # by security
    sources: dict[int, PriceSource]  # where the price is not the last trade
    movers: list[int]  # securities that may be further than `move` from their reference price
    unquoted: set[int]  # not yet listed, or delisted


def adopt(
    market: Market,
    sheet: PriceSheet,
    aligned: Alignment,
    judged: Mapping[int, int],
    move: Decimal,
    loops: Loops,
) -> Adoption:
    """Quote, else last trade, else index base price, else reference price, else the exchange's base."""
    quoted, reference, quotes = market.quoted, market.prices, _by_security(market, sheet.quote)
    sieve = Sieve(1.001 - float(move), 0.999 + float(move))  # it holds back a little more than `move` would
    prices, held_back = loops.line_up(sheet.close, reference, aligned.places, quotes, sieve)
    sources: dict[int, PriceSource] = dict.fromkeys(aligned.rowless, "no_row")
    sources.update(dict.fromkeys(quotes, "quote"))
    unusual = list(filter(quoted.__getitem__, held_back))
    for security in unusual:
        if not prices[security] and security not in sources:
            base_price = sheet.base_price.get(quoted[security])
            if not base_price and not reference[security]:
                base_price = (sheet.trading_base or {}).get(quoted[security])
            prices[security] = base_price or reference[security]
            sources[security] = "base_price" if base_price else "carried"
    for security, price in judged.items():
        prices[security], sources[security] = price, "judgement"
    return Adoption(prices, sources, [each for each in unusual if each not in judged], aligned.unquoted)


def _by_security(market: Market, prices: Mapping[str, int]) -> dict[int, int]:
    """Each goes to the latest security that is quoted under its code."""
    return {
        max(bearers): price
        for code, price in prices.items()
        if (bearers := [each for each in market.codes.get(code, ()) if market.quoted[each]])
    }
