"""Runs commands in order; each close sees only what was recorded before it."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from typing import Any, NamedTuple

from tests.model import days, dividends
from tests.model.facts import Fact, Facts, parse
from tests.model.family import SubIndex, TopixByRule
from tests.model.index import Index, Market
from tests.model.prices import adopted_prices
from tests.model.rounding import half_up


class Level(NamedTuple):
    level: Fraction
    market_cap: Fraction
    base_market_cap: Fraction
    members: int


@dataclass
class Result:
    """Dates in keys are ISO text, as in the commands."""

    levels: dict[tuple[str, str, str], Level] = field(default_factory=dict)
    index_shares: dict[tuple[str, str], dict[str, Fraction]] = field(default_factory=dict)


def run(commands: list[dict[str, Any]], prices: list[dict[str, str]]) -> Result:
    rows: dict[date, dict[str, dict[str, str]]] = defaultdict(dict)
    for row in prices:
        rows[date.fromisoformat(row["date"])][row["code"]] = row

    result, market = Result(), Market(Facts([]))
    log: list[Fact] = []
    for fact in map(parse, commands):
        if "id" in fact and fact in log:
            continue
        log.append(fact)
        if fact["type"] == "define_index":
            kind = SubIndex if "parent" in fact else TopixByRule if "members" in fact else Index
            market.indices[fact["index"]] = kind(fact, market)
        elif fact["type"] == "close":
            market.facts = Facts(log)
            first = max(market.prices) + days.DAY if market.prices else min(rows)
            for day in days.between(first, fact["through"]):
                _close(market, day, rows[day], result)
    return result


def _close(market: Market, day: date, rows: dict[str, dict[str, str]], result: Result) -> None:
    facts = market.facts
    market.prices[day] = adopted_prices(facts, day, market.prices.get(days.previous(day), {}), rows)
    for code in facts.securities:
        if facts.going_ex("estimate_dividend", code, day):
            market.estimates[code, day] = dividends.estimate(facts, code, day, market.estimates)

    for name, index in market.indices.items():
        if day < index.start:
            continue
        index.close(day)
        held, market_cap = index.holdings[day], index.market_cap[day]
        result.index_shares[str(day), name] = {code: holding.shares for code, holding in held.items()}
        for variant, base in index.bases.items():
            level = half_up(market_cap * index.preset.base_value / base, 2)
            result.levels[str(day), name, variant] = Level(level, market_cap, base, len(held))
