"""A day's prices. They are judged at the close, when the day's actions and every file for it are in."""

from collections.abc import Iterator
from datetime import timedelta
from itertools import compress, count, filterfalse
from operator import eq

from kijun.domain.basics.numbers import ONE_YEN
from kijun.domain.doubts.day import ClosedDay
from kijun.domain.doubts.measures import apart, yen
from kijun.domain.market.index import Index
from kijun.domain.rules.doubt import Doubt

# A newcomer has no price limit until its first trade, which can take days.
_DEBUT = timedelta(days=10)


def price_doubts(closed: ClosedDay) -> Iterator[Doubt]:
    if closed.market.calendar.kind(closed.day) == "no_trades":
        return
    indices = _largest_first(closed)
    yield from _blank(closed, indices)
    yield from list(_stale(closed, indices)) or _repeated(closed)
    for security in _far_from_reference(closed, indices):
        check = _far_moved if closed.reference_prices[security] else _first
        yield from check(closed, security)
    yield from _unmatched_restatements(closed)


def _far_from_reference(closed: ClosedDay, indices: list[Index]) -> list[int]:
    """A sieve. After the first day it need not look at the largest index, whose members have the guard."""
    prices, reference = closed.publication.prices, closed.reference_prices
    high, sources = float(closed.rules.outsider_move), closed.publication.price_sources
    guarded = indices[0].shares if indices and closed.eve else {}
    others = filterfalse(guarded.__contains__, range(len(prices))) if len(guarded) < len(prices) else ()
    far = (at for at in others if not 1 / high < prices[at] / (reference[at] or -1) < high)
    return [at for at in far if prices[at] and sources.get(at) != "judgement"]


def _largest_first(closed: ClosedDay) -> list[Index]:
    """One bad file is one doubt, however many indices it touches. The largest of them speaks for all."""
    running = (index for index in closed.market.indices.values() if index.status == "running")
    large = (index for index in running if len(index.shares) >= closed.rules.fewest_issues)
    return sorted(large, key=lambda index: -len(index.shares))


def _blank(closed: ClosedDay, indices: list[Index]) -> Iterator[Doubt]:
    day, rules, prices = closed.day, closed.rules, closed.publication.prices
    blank = {at for at, how in closed.publication.price_sources.items() if how in ("carried", "base_price")}
    for index in indices if blank else ():
        found, members = index.shares.keys() & blank, len(index.shares)
        if len(found) > members * rules.blank_closes:
            value = sum(index.shares[each] * prices[each] for each in found)
            if value > index.market_cap * rules.blank_weight:
                text = f"{len(found):,} of the {members:,} members of {index.id} have no close on {day}"
                yield rules.doubt(
                    "blank_closes", day, text, index=index.id, blank=len(found), members=members
                )
                return


def _stale(closed: ClosedDay, indices: list[Index]) -> Iterator[Doubt]:
    day, rules, sources = closed.day, closed.rules, closed.publication.price_sources
    same_price = map(eq, closed.publication.prices, closed.reference_prices)
    unchanged = set(compress(count(), same_price)).difference(sources)
    for index in indices if unchanged else ():
        same = len(index.shares.keys() & unchanged)
        if same < rules.fewest_issues * rules.stale_closes:
            continue
        traded = len(index.shares) - len(index.shares.keys() & sources.keys())
        if traded >= rules.fewest_issues and same > traded * rules.stale_closes:
            text = f"{same:,} of the {traded:,} closes in {index.id} on {day} are those of the day before"
            yield rules.doubt("stale_closes", day, text, index=index.id, unchanged=same, traded=traded)
            return


def _repeated(closed: ClosedDay) -> Iterator[Doubt]:
    """An older file under today's date."""
    day, earlier, sheet = closed.day, closed.day, closed.archive.price_sheet(closed.day)
    for _ in range(closed.rules.repeated_closes):
        if not sheet or earlier == closed.market.first_day:
            return
        earlier = closed.market.calendar.previous(earlier)
        other = closed.archive.price_sheet(earlier)
        if other and other.close == sheet.close and sum(map(bool, sheet.close)) >= closed.rules.fewest_issues:
            text = f"every close of {day} is the same as on {earlier}"
            yield closed.rules.doubt("repeated_closes", day, text, same_as=earlier)
            return


def _far_moved(closed: ClosedDay, security: int) -> Iterator[Doubt]:
    """The close's guard watches the members. Any other issue may join one day, at the price it has then."""
    market, day, rules = closed.market, closed.day, closed.rules
    issue, price = market.securities[security], closed.publication.prices[security]
    before = closed.reference_prices[security]
    is_guarded = any(index.status == "running" for index in market.holders(issue))
    is_new = issue.listed_on and day - issue.listed_on <= _DEBUT
    if is_guarded or abs(price - before) <= market.rules(day).price_limit(before):
        return
    if not is_new or apart(price, before, rules.given_price):
        text = f"{issue.code} moved from {yen(before)} to {yen(price)} on {day}, beyond its limit"
        yield rules.doubt("outsider_move", issue.code, text, date=day, price=yen(price), before=yen(before))


def _first(closed: ClosedDay, security: int) -> Iterator[Doubt]:
    """A first price has nothing to be compared with, but it says what the company is worth."""
    issue, price = closed.market.securities[security], closed.publication.prices[security]
    if not issue.implied and (value := issue.listed_shares * price // ONE_YEN) > closed.rules.issue_value:
        text = f"{issue.listed_shares:,} shares at {yen(price)} make {issue.code} worth {value:,} yen"
        yield closed.rules.doubt("issue_value", issue.code, text, date=closed.day, value=value)


def _unmatched_restatements(closed: ClosedDay) -> Iterator[Doubt]:
    """A split or rights issue that the market did not follow is upside down, or on the wrong day or issue."""
    publication = closed.publication
    for security, reference in publication.reference_prices.items() if not publication.replayed else ():
        price, before = publication.prices[security], closed.previous_prices[security]
        if not (before and reference) or publication.price_sources.get(security) == "judgement":
            continue
        miss = abs(price - reference)
        if miss > reference * closed.rules.unmatched_restatement and abs(price - before) < miss:
            code = closed.market.securities[security].code
            text = (
                f"an action of {closed.day} restates {code} from {yen(before)} to {yen(reference)}, "
                f"but it closed at {yen(price)}"
            )
            figures = {"before": yen(before), "reference": yen(reference), "price": yen(price)}
            yield closed.rules.doubt("unmatched_restatement", code, text, date=closed.day, **figures)
