"""Companies that come from members, and so join on their listing day: successors and spun-off children."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from kijun.domain.basics.arithmetic import correctable
from kijun.domain.basics.calendar import ONE_DAY
from kijun.domain.basics.numbers import NO_CAP
from kijun.domain.market.index import NO_FACTORS, Index, Parting
from kijun.domain.market.market import Market
from kijun.domain.market.security import Security
from kijun.domain.worksheet.action import Case
from kijun.domain.worksheet.opening import Opening


def members_among(index: Index, forebears: Iterable[Security], day: date) -> list[Security]:
    """Those that `index` held at the close before `day`, on which they are delisted or go ex."""
    return [each for each in forebears if index.held(each.id, day - ONE_DAY) is not None]


def succeeds(market: Market, index: Index, replaced: Iterable[Security], delisting: date) -> bool:
    """Whether the companies replaced give their successor a place in `index`."""
    eve = market.calendar.previous(delisting)
    if index.definition.waits_for_reviews:
        return any(index.held(security.id, eve) is not None for security in replaced)
    match market.rulebook(index.id, delisting).membership.technical_listing:
        case "same_index" if eve < index.start:
            return any(index.admits(security, security.standing(eve)) for security in replaced)
        case "same_index":
            return any(index.held(security.id, eve) is not None for security in replaced)
        case "any_index":
            return any(_in_family(market, index, security, eve) for security in replaced)
        case "ordinary":
            return False


def is_spun_off_member(market: Market, index: Index, parent: Security, listing: date) -> bool:
    if index.definition.waits_for_reviews:
        return False
    if not market.rulebook(index.id, listing).membership.spun_off_child_joins_at_once:
        return False
    return any(
        ex_date <= listing <= effective
        and _in_family(market, index, parent, market.calendar.previous(ex_date))
        for ex_date, effective in parent.spin_offs.values()
    )


def segment_indices(market: Market, index: Index) -> list[Index]:
    rulebook = index.definition.rulebook
    whole_segments = (i for i in market.indices.values() if not (i.is_named or i.definition.review))
    return [i for i in whole_segments if i.definition.rulebook == rulebook]


def _in_family(market: Market, index: Index, security: Security, day: date) -> bool:
    """Whether one of the segment indices of `index`'s rulebook held `security` on `day`."""
    family, standing = segment_indices(market, index), security.standing(day)
    if any(each.held(security.id, day) is not None for each in family):
        return True
    if any(each.start <= day and each.admits(security, standing) for each in family):
        return False
    # This ledger does not run that segment's index, so the segment itself has to tell.
    segments = market.rulebook(index.id, day).membership.segments
    return security.kind == "common" and not set(standing.segments).isdisjoint(segments)


class Inheritance(NamedTuple):
    in_force: int = NO_CAP
    due: int | None = None  # from a cap review that has yet to take effect


@correctable
def inherited_cap(opening: Opening, case: Case, index: Index) -> Inheritance:
    """The predecessors' cap factors in this index, weighted by value and rounded down.

    One that the index did not hold brings its value uncapped.
    """
    market = opening.market
    total = in_force = due = 0
    for security in case.others(market):
        factors, next_cap = left_with(index, security)
        uncapped = index.index_shares(security.terms_for(index.id), factors._replace(cap=NO_CAP))
        value = uncapped * market.prices[security.id]
        total += value
        in_force += value * factors.cap
        due += value * (next_cap or factors.cap)
    if not (total and index.definition.cap):
        return Inheritance()
    if index.next_caps is None:  # what was due has come into force, if there was any
        return Inheritance(due // total)
    return Inheritance(in_force // total, due // total)


def left_with(index: Index, security: Security) -> Parting:
    """A predecessor's factors, whether it has left yet or not."""
    if security.id in index.shares:
        return Parting(index.factors_of(security.id), (index.next_caps or {}).get(security.id))
    return index.parting.get(security.id, Parting(NO_FACTORS, None))
