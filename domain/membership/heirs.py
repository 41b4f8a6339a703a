"""What a member's successor or spun-off child takes over: its place, its size class and its factors."""

from collections.abc import Callable, Sequence
from datetime import date
from fractions import Fraction
from math import floor

from kijun.domain.basics.calendar import ONE_DAY
from kijun.domain.basics.numbers import FULL_FFW, divide_half_up, half_up
from kijun.domain.basics.values import SIZES
from kijun.domain.market.index import NO_FACTORS, Bequest, Distribution, Factors, Index
from kijun.domain.market.market import Market
from kijun.domain.market.security import Security
from kijun.domain.worksheet.opening import Opening


def hands_on(index: Index, members: Sequence[Security], day: date) -> bool:
    """Whether `index` keeps the heir of any of `members`, which are delisted or go ex on `day`."""
    held = (index.held(each.id, day - ONE_DAY) is not None for each in members)
    return index.upkeep_on(day) is not None and any(held)


def spin_offs_of(index: Index, parent: Security, listing: date) -> list[int]:
    """The spin-offs that give a child which lists on `listing` a place in `index`."""
    return [
        position
        for position, (ex_date, effective) in sorted(parent.spin_offs.items())
        if ex_date <= listing <= effective and hands_on(index, [parent], ex_date)
    ]


def inherit_size(heir: Security, forebears: Sequence[Security]) -> None:
    """The highest of their classes, unless the heir has been given one."""
    sizes = [each.classes["size"] for each in forebears if "size" in each.classes]
    if sizes and "size" not in heir.classes:
        heir.classes["size"] = next(size for size in SIZES if size in sizes)


def bequeath(market: Market, index: Index, heir: Security, replaced: Sequence[Security]) -> None:
    """Set the predecessors' value-weighted factors aside, while they are still members."""
    values = {
        each.id: index.index_shares(each.terms_for(index.id), NO_FACTORS) * market.prices[each.id]
        for each in replaced
        if each.id in index.shares
    }
    if heir.id in index.shares or not any(values.values()):
        return

    def mean(factor: Callable[[int], int]) -> Fraction:
        return Fraction(sum(value * factor(each) for each, value in values.items()), sum(values.values()))

    due = index.next_caps or {}
    index.bequests[heir.id] = Bequest(
        cap=floor(mean(lambda each: index.factors_of(each).cap)),
        due_cap=floor(mean(lambda each: due.get(each, index.factors_of(each).cap))) if due else None,
        transition=half_up(mean(lambda each: index.factors_of(each).transition)),
    )


def inherit_factors(market: Market, index: Index, heir: Security, replaced: Sequence[Security]) -> Factors:
    """The factors that a successor joins with. A cap that is still to take effect stays due."""
    bequeath(market, index, heir, replaced)
    if (bequest := index.bequests.pop(heir.id, None)) is None:
        return NO_FACTORS
    if index.next_caps is None:
        return Factors(bequest.due_cap or bequest.cap, bequest.transition)
    if bequest.due_cap:
        index.next_caps[heir.id] = bequest.due_cap
    return Factors(bequest.cap, bequest.transition)


def note_distribution(opening: Opening, parent: Security, ratio: Fraction, child: str | None) -> None:
    """On a spin-off's ex-date, note the child's shares that each index would have been handed."""
    for index in opening.market.indices.values():
        if hands_on(index, [parent], opening.day):
            shares = half_up((index.held(parent.id, opening.day - ONE_DAY) or 0) * ratio)
            index.distributions[opening.action] = Distribution(
                child, shares, index.factors_of(parent.id).transition
            )


def _distribution(index: Index, parent: Security, child: Security, listing: date) -> Distribution | None:
    noted = [index.distributions.get(each) for each in spin_offs_of(index, parent, listing)]
    return next((each for code in (child.code, None) for each in noted if each and each.child == code), None)


def childs_transition(index: Index, parent: Security, child: Security, listing: date) -> int:
    handed = None if parent.id in index.shares else _distribution(index, parent, child, listing)
    return handed.transition if handed else index.factors_of(parent.id).transition


def derive_ffw(opening: Opening, index: Index, parent: Security, child: Security, listing: date) -> None:
    """Give the child the FFW that makes its index shares the parent's × the ratio, in this index."""
    handed = _distribution(index, parent, child, listing)
    whole = child.terms_for(index.id)._replace(ffw=FULL_FFW)
    if handed and (shares := index.index_shares(whole, Factors(transition=handed.transition))):
        ffw = min(divide_half_up(handed.index_shares * FULL_FFW, shares), FULL_FFW)
        opening.change_terms(child, [index.id], lambda terms, _: terms._replace(ffw=ffw), "spun_off_child")
    else:
        opening.warn(f"no spin-off gives {child.code}'s FFW in {index.id}, so it is 1; state it with set_ffw")
