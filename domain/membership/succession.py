"""Companies that come from members, and so join on their listing day: successors and spun-off children."""

from collections.abc import Iterable
from datetime import date

from kijun.domain.basics.numbers import NO_CAP
from kijun.domain.market.index import Index
from kijun.domain.market.market import Market
from kijun.domain.market.security import Security
from kijun.domain.worksheet.action import Case
from kijun.domain.worksheet.opening import Opening


def succeeds(market: Market, index: Index, replaced: Iterable[Security], delisting: date) -> bool:
    """Whether the companies replaced give their successor a place in `index`."""
    eve = market.calendar.previous(delisting)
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
    if not market.rulebook(index.id, listing).membership.spun_off_child_joins_at_once:
        return False
    return any(
        ex_date <= listing <= effective
        and _in_family(market, index, parent, market.calendar.previous(ex_date))
        for ex_date, effective in parent.spin_offs.values()
    )


def _family(market: Market, index: Index) -> list[Index]:
    rulebook = index.definition.rulebook
    return [i for i in market.indices.values() if i.definition.rulebook == rulebook and not i.is_named]


def _in_family(market: Market, index: Index, security: Security, day: date) -> bool:
    """Whether one of the segment indices of `index`'s rulebook held `security` on `day`."""
    family, standing = _family(market, index), security.standing(day)
    if any(each.held(security.id, day) is not None for each in family):
        return True
    if any(each.start <= day and each.admits(security, standing) for each in family):
        return False
    # This ledger does not run that segment's index, so the segment itself has to tell.
    segments = market.rulebook(index.id, day).membership.segments
    return security.kind == "common" and not set(standing.segments).isdisjoint(segments)


def inherited_cap(opening: Opening, case: Case, index: Index) -> int:
    """The value-weighted cap factor of the predecessors that leave today, rounded down."""
    family = {each.id for each in _family(opening.market, index)}
    capped = uncapped = 0
    for security in case.others(opening.market):
        for left, factors, price in opening.leavers.get(security.id, ()):
            if left.id in family and left.definition.cap and index.definition.cap:
                terms = security.terms_for(left.id)
                capped += left.index_shares(terms, factors) * price
                uncapped += left.index_shares(terms, factors._replace(cap=NO_CAP)) * price
    return capped * NO_CAP // uncapped if uncapped else NO_CAP
