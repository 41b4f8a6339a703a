"""What a member's successor or spun-off child takes over: its place, size class and transition factor."""

from collections.abc import Sequence
from datetime import date
from fractions import Fraction

from kijun.domain.basics.arithmetic import correctable
from kijun.domain.basics.calendar import ONE_DAY
from kijun.domain.basics.numbers import FULL_FFW, FULL_TRANSITION, divide_half_up, half_up
from kijun.domain.basics.values import SIZES
from kijun.domain.market.index import NO_FACTORS, Distribution, Factors, Index
from kijun.domain.market.market import Market
from kijun.domain.market.security import Security
from kijun.domain.membership.family import join_classes, leave_classes
from kijun.domain.membership.succession import left_with, members_among
from kijun.domain.worksheet.opening import Opening


def hands_on(index: Index, members: Sequence[Security], day: date) -> bool:
    """Whether `index` keeps the heir of any of `members`, which are delisted or go ex on `day`."""
    return index.upkeep_on(day) is not None and bool(members_among(index, members, day))


def spin_offs_of(index: Index, parent: Security, listing: date) -> list[int]:
    """The spin-offs that give a child which lists on `listing` a place in `index`."""
    return [
        position
        for position, (ex_date, effective) in sorted(parent.spin_offs.items())
        if ex_date <= listing <= effective and hands_on(index, [parent], ex_date)
    ]


def inherit_size(opening: Opening, heir: Security, forebears: Sequence[Security]) -> None:
    """The highest of their classes, unless the heir has been given one."""
    sizes = [each.classes["size"] for each in forebears if "size" in each.classes]
    if sizes and "size" not in heir.classes:
        heir.classes["size"] = next(size for size in SIZES if size in sizes)
        follow_inherited_size(opening, heir)
        for each in forebears:
            if (changed := each.classified_on.get("size", date.min)) > (heir.listed_on or date.max):
                opening.warn(
                    f"{heir.code} takes the size class that {each.code} has had only since {changed}; "
                    "if it should have another, use classify"
                )


@correctable
def follow_inherited_size(opening: Opening, heir: Security) -> None:
    """Move an heir between the size indices of any parent that it has joined already."""
    leave_classes(opening, heir)
    join_classes(opening, heir)


def warn_of_implied_counts(opening: Opening, heir: Security, forebears: Sequence[Security]) -> None:
    """Warn where an heir's real count will not give it the weight that its forebear was taken over with."""
    for index in (each for each in opening.market.active_indices() if each.from_weights):
        for each in forebears:
            if each.has_implied_count(index.id) and index.has_held(
                each.id, (each.delisted_on or opening.day) - ONE_DAY
            ):
                opening.warn(
                    f"{each.code} has implied shares in {index.id}, so the real count of {heir.code} gives "
                    "that another weight; check it, and scale it with change_shares"
                )


def successors_transition(market: Market, index: Index, replaced: Sequence[Security], delisting: date) -> int:
    """The transition factors of the predecessors that were members, weighted by value."""
    total = weighted = 0
    for security in members_among(index, replaced, delisting):
        value = index.index_shares(security.terms_for(index.id), NO_FACTORS) * market.prices[security.id]
        total += value
        weighted += value * left_with(index, security).factors.transition
    return divide_half_up(weighted, total) if total else FULL_TRANSITION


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
