"""The check on the result, which sees a slip whatever field it was made in."""

from collections.abc import Iterator
from itertools import islice
from typing import get_args

from kijun.domain.basics.numbers import ONE_YEN, YEN_PLACES
from kijun.domain.basics.values import ShareCause
from kijun.domain.doubts.day import ClosedDay
from kijun.domain.doubts.measures import apart, percent, yen
from kijun.domain.rules.doubt import Doubt
from kijun.domain.worksheet.abridgement import in_full
from kijun.domain.worksheet.publication import IndexDay

_ISSUES = (*get_args(ShareCause), "merger", "rights_issue")


def result_doubts(closed: ClosedDay) -> Iterator[Doubt]:
    yield from _large_dividends(closed)
    for index in in_full(closed.publication):
        # The variants of an index go wrong together, so the first that does speaks for it.
        if not index.previous_market_cap:
            yield from islice(_first_levels(closed, index), 1)
        elif index.adjustments and index.levels:  # without any, the level is the members' prices and no more
            yield from islice(_unexplained_levels(closed, index), 1)
            yield from islice(_jumping_bases(closed, index), 1)


def _first_levels(closed: ClosedDay, index: IndexDay) -> Iterator[Doubt]:
    base_value = closed.market.indices[index.index].definition.base_value
    for each in index.levels:
        if not float(each.level) or apart(float(each.level), base_value, closed.rules.first_level):
            text = f"{index.index} would start at {each.level}, and its base value is {base_value}"
            figures = {"date": closed.day, "variant": each.variant, "level": each.level}
            yield closed.rules.doubt("first_level", index.index, text, **figures)


def _unexplained_levels(closed: ClosedDay, index: IndexDay) -> Iterator[Doubt]:
    """Today's members, valued at their reference prices and at their closes, say how far the level moves."""
    assert index.previous_market_cap
    opening = _opening_value(closed, index)
    for each in index.levels:
        if not (opening and each.previous_base):
            continue
        explained = float(index.market_cap) / opening
        before = float(index.previous_market_cap) / float(each.previous_base)
        moved = float(index.market_cap) / float(each.base_market_cap) / before
        kind = "level_gap" if each.variant == "price" else "reinvested_gap"
        if abs(moved / explained - 1) > getattr(closed.rules, kind):
            level, prices = percent(moved - 1), percent(explained - 1)
            text = (
                f"{index.index} ({each.variant}) would move {level}% on {closed.day}, "
                f"and its members' prices explain {prices}%"
            )
            figures = {"variant": each.variant, "moved_percent": level, "explained_percent": prices}
            yield closed.rules.doubt(kind, index.index, text, date=closed.day, **figures)


def _opening_value(closed: ClosedDay, index: IndexDay) -> float:
    """In yen. A joiner that has never had a price is taken at its close."""
    members, reference = closed.market.indices[index.index], closed.reference_prices
    unpriced = (each.security for each in index.holdings if not reference[each.security])
    joiners = sum(members.shares[each] * closed.publication.prices[each] for each in unpriced)
    return (members.value(reference) + joiners) / 10.0**YEN_PLACES


def _jumping_bases(closed: ClosedDay, index: IndexDay) -> Iterator[Doubt]:
    rules = closed.rules
    for each in index.levels:
        base, before = float(each.base_market_cap), float(each.previous_base or 0)
        if apart(base, before, rules.base_leap):
            kind = "base_leap"
        elif apart(base, before, rules.base_jump) and _jumps_by_share_counts(closed, index):
            kind = "base_jump"
        else:
            continue
        largest = max(index.adjustments, key=lambda line: abs(float(line.amount)))
        text = (
            f"the base of {index.index} ({each.variant}) would change by {percent(base / before - 1)}% "
            f"on {closed.day}; the largest amount is that of action @{largest.action}"
        )
        figures = {"variant": each.variant, "base": each.base_market_cap, "before": each.previous_base}
        yield rules.doubt(kind, index.index, text, date=closed.day, **figures)


def _jumps_by_share_counts(closed: ClosedDay, index: IndexDay) -> bool:
    """Members that come, go or are reweighted move a narrow index a long way. New shares seldom do."""
    issued = sum(float(line.amount) for line in index.adjustments if line.cause in _ISSUES)
    change = 1 + issued / float(index.previous_market_cap or 0)
    return index.members >= closed.rules.fewest_issues and apart(change, 1, closed.rules.base_jump)


def _large_dividends(closed: ClosedDay) -> Iterator[Doubt]:
    """An estimate may be revised until its ex-date, so here it is held to a stricter limit than on entry."""
    reinvested = {
        (line.security, line.price)
        for index in closed.publication.indices
        for line in index.adjustments
        if line.kind == "dividend" and line.security is not None and line.price
    }
    limit = float(closed.rules.reinvested_yield)
    for security, amount in sorted(reinvested):
        price, close = closed.reference_prices[security], closed.publication.prices[security]
        paid = abs(float(amount)) * ONE_YEN
        # A price that falls by most of the dividend bears it out.
        if price and paid > price * limit and price - close < paid / 2:
            code = closed.market.securities[security].code
            text = f"{code} would pay {amount} yen a share on {closed.day}, out of a price of {yen(price)}"
            yield closed.rules.doubt(
                "reinvested_yield", code, text, date=closed.day, amount=amount, price=yen(price)
            )
