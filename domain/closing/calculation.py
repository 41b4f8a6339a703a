"""From a day's opening to its publication: the base (step 6), the adopted prices (step 7) and the levels."""

from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from kijun.domain.basics.arithmetic import correctable
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.numbers import (
    DIVIDEND_PLACES,
    EXACT,
    SHARE_PLACES,
    YEN_PLACES,
    fixed,
    level_of,
    plain,
    rescaled_base,
    unscaled,
    written,
)
from kijun.domain.basics.values import Variant
from kijun.domain.closing.guards import pass_guards, require_sound_opening
from kijun.domain.history.agenda import Agenda
from kijun.domain.market.adoption import Adoption, adopt
from kijun.domain.market.index import Index
from kijun.domain.market.market import Market
from kijun.domain.market.prices import PriceSheet
from kijun.domain.market.reckoning import Loops
from kijun.domain.membership.caps import review_caps
from kijun.domain.membership.founders import select_founders
from kijun.domain.membership.newcomers import observe_debuts
from kijun.domain.worksheet.abridgement import abridged
from kijun.domain.worksheet.opening import IndexSheet, Opening, Remark
from kijun.domain.worksheet.publication import IndexDay, Level, Publication, Waived, holding, profile

Bases = dict[Variant, Decimal]


class DaysPrices(NamedTuple):
    """The adopted prices, and the loops that lined them up and will add them up."""

    adoption: Adoption
    loops: Loops


def close_day(opening: Opening, agenda: Agenda, *, force: bool) -> Publication:
    """Adopt the day's prices, and move the market on to its close unless something stops it."""
    prices = take_prices(opening)
    if opening.is_foreseen(opening.day):  # the desk has until then to mend whatever would stop it
        return move_to_the_close(opening, agenda, prices, waived=[])
    require_sound_opening(opening, prices.adoption.prices)
    waived = pass_guards(opening, prices.adoption, force=force)
    return move_to_the_close(opening, agenda, prices, waived)


def take_prices(opening: Opening) -> DaysPrices:
    """Adopt the day's prices, and let them choose the first members of any index that starts today."""
    market = opening.market
    loops = opening.archive.reckoning.for_a_day(len(market.prices), market.indices.values())
    adoption = _adopt_prices(opening, loops)
    select_founders(opening, adoption.prices)
    return DaysPrices(adoption, loops)


def move_to_the_close(
    opening: Opening, agenda: Agenda, prices: DaysPrices, waived: list[Waived]
) -> Publication:
    """Value each index, move its bases, and turn the day."""
    market, day, adoption = opening.market, opening.day, prices.adoption
    reference_prices = {security: market.prices[security] for security in sorted(opening.restated)}
    market.prices = adoption.prices.copy()
    _start_indices(market, day)
    started = [index for index in market.indices.values() if index.started]
    values = prices.loops.values(started, adoption.prices, adoption.sources)
    indices = [_close_index(opening, *each) for each in zip(started, values, strict=True)]
    _mark_frozen(market, adoption)
    _turn_the_day(market, agenda, day)
    return Publication.model_construct(
        arithmetic=market.arithmetic,
        tax_rate=plain(market.tax_rate(day)),
        indices=abridged(market, indices),
        applied=sorted(opening.applied),
        profiles=[profile(market.securities[each], day) for each in sorted(opening.profiles)],
        prices=adoption.prices,
        price_sources=adoption.sources,
        reference_prices=reference_prices,
        waived=waived,
        replayed=opening.replayed,
    )


def _adopt_prices(opening: Opening, loops: Loops) -> Adoption:
    market, day = opening.market, opening.day
    sheet = opening.archive.price_sheet(day)
    if sheet is None and market.calendar.kind(day) != "no_trades":
        raise Refusal(
            f"{day} cannot close: it has no prices",
            "Import them. If nothing traded or the exchange was shut, say so with change_calendar",
        )
    sheet, move = sheet or PriceSheet.blank(), market.rules(day).guards.price_move
    aligned = opening.archive.reckoning.aligned(sheet.codes, market.quoted)
    return adopt(market, sheet, aligned, opening.judged_prices, move, loops)


def _start_indices(market: Market, day: date) -> None:
    for index in market.indices.values():
        if index.status == "defined" and index.start <= day:
            index.status = "running"


def _mark_frozen(market: Market, adoption: Adoption) -> None:
    """A member that is no longer quoted stays at its last price."""
    held = {each for index in market.active_indices() for each in index.shares.keys() & adoption.unquoted}
    for security in sorted(held):
        adoption.sources.setdefault(security, "frozen")


def _turn_the_day(market: Market, agenda: Agenda, day: date) -> None:
    observe_debuts(market, day)
    if market.last_day and market.last_day.month != day.month:
        market.forget_old(day)
        agenda.forget_old(market, day)
    market.first_day = market.first_day or day
    market.last_day = day


def _close_index(opening: Opening, index: Index, value: int) -> IndexDay:
    market, sheet = opening.market, opening.sheets[index.id]
    previous_value = index.market_cap
    levels = []
    if value:
        levels = _levels(opening, index, value)
        index.market_cap = value
        if not index.parent:  # a sub-index stages no entry of its own
            index.recent_market_caps[opening.day] = value
        review_caps(opening, index)
    else:
        opening.remarks.append(
            Remark(f"{index.id} holds nothing on {opening.day} and has no level; retire it if it is over")
        )
    index.empty = not value
    touched = sorted(sheet.touched)
    return IndexDay(
        index=index.id,
        status=_status(index),
        members=len(index.shares),
        market_cap=written(value, YEN_PLACES),
        levels=levels,
        adjustments=sheet.lines,
        holdings=[holding(index, market.securities[each]) for each in touched if each in index.shares],
        leavers=[each for each in touched if each not in index.shares],
        previous_market_cap=written(previous_value, YEN_PLACES) if previous_value else None,
    )


def _status(index: Index) -> Literal["published", "suspended", "empty"]:
    if index.empty:
        return "empty"
    return "suspended" if index.status == "suspended" else "published"


def _levels(opening: Opening, index: Index, value: int) -> list[Level]:
    """Move the bases, then: level = market cap × base value ÷ base market cap."""
    previous_bases = index.bases if index.market_cap else {}
    index.bases = _starting_bases(index, value) | opening_bases(opening, index)
    market_cap = fixed(value, YEN_PLACES)
    levels = []
    for variant in index.definition.variants:
        base, previous = index.bases[variant], previous_bases.get(variant)
        level = level_of(market_cap, index.definition.base_value, base)
        stated = plain(base)
        stated_before = stated if previous is base else plain(previous) if previous else None
        levels.append(Level(variant, plain(level), stated, stated_before))
    return levels


def _starting_bases(index: Index, value: int) -> Bases:
    """For each variant that has no base yet, the one that makes `value` its start level."""
    return {
        variant: rescaled_base(
            unscaled(value, YEN_PLACES), index.definition.base_value, index.start_levels[variant]
        )
        for variant in index.definition.variants
        if variant not in index.bases
    }


def opening_bases(opening: Opening, index: Index) -> Bases:
    """The bases after the day's adjustments, or those that the desk has set in their place."""
    sheet = opening.sheets.get(index.id)
    if sheet is None:
        return dict(index.bases)
    if not (sheet.lines and any(index.shares.values())):
        bases = {}
    elif index.market_cap:
        bases = _adjusted_bases(opening, index, sheet)
    else:
        bases = first_joiners_bases(opening, index, sheet)
    return index.bases | bases | sheet.judged_bases


@correctable
def first_joiners_bases(opening: Opening, index: Index, sheet: IndexSheet) -> Bases:
    """An index that started empty stood at its start level at the prices that its first joiners came at."""
    return _starting_bases(index, sheet.amount) if sheet.amount > 0 else {}


def _adjusted_bases(opening: Opening, index: Index, sheet: IndexSheet) -> Bases:
    """New base = old × (market cap of the day before + amounts − dividends) ÷ that market cap."""
    before = unscaled(index.market_cap, YEN_PLACES)
    held_overnight = 0 if index.empty else index.market_cap
    capital = unscaled(held_overnight + sheet.amount, YEN_PLACES)
    gross = unscaled(sheet.dividends, SHARE_PLACES + DIVIDEND_PLACES)
    net = EXACT.multiply(gross, 1 - opening.market.tax_rate(opening.day))
    reinvested = {"price": Decimal(0), "total": gross, "net": net}
    bases = {}
    for variant, base in index.bases.items():
        after = EXACT.subtract(capital, reinvested[variant])
        if after <= 0:
            problem = f"{opening.day} cannot close: the dividends of {index.id} exceed its market cap"
            if not opening.is_foreseen(opening.day):
                raise Refusal(problem, "Amend or withdraw the wrong one; `kijun schedule` lists them")
            if reinvested[variant]:  # otherwise it is only that its members have no price yet
                opening.cannot_foresee(index, problem)
            return {}
        bases[variant] = base if after == before else rescaled_base(base, after, before)
    return bases
