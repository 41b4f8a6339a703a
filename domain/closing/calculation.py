"""One day from start to finish: take the steps that are due, adopt the prices, calculate each index."""

from datetime import date
from decimal import Decimal

from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.numbers import (
    DIVIDEND_PLACES,
    EXACT,
    SHARE_PLACES,
    YEN_PLACES,
    level_of,
    plain,
    rescaled_base,
    unscaled,
    written,
)
from kijun.domain.basics.values import Variant
from kijun.domain.closing.guards import pass_guards, require_sound_opening
from kijun.domain.history.agenda import Agenda
from kijun.domain.market.index import Index
from kijun.domain.market.market import Market
from kijun.domain.market.prices import PriceSheet, adopt
from kijun.domain.membership.caps import apply_caps, review_caps
from kijun.domain.membership.moves import WAITING_STEPS, is_founding_member
from kijun.domain.membership.newcomers import observe_debuts
from kijun.domain.rules.steps import Phase
from kijun.domain.worksheet.opening import Opening, Remark
from kijun.domain.worksheet.publication import ARITHMETIC, IndexDay, Level, Publication, holding, profile


def take_steps(opening: Opening, agenda: Agenda) -> None:
    """Everything that happens before the day's first trade."""
    market, day = opening.market, opening.day
    indices = market.active_indices()
    for index in indices:
        if index.status == "defined" and index.start <= day:
            _found(opening, agenda, index)
    due, capped = agenda.due(day), False
    for step, case in due:
        if not capped and (step.day, step.phase) > (day, Phase.CAP_REVIEW):
            capped = _review_factors(opening)
        opening.action, opening.rule = case.position, step.rule
        opening.applied.add(case.position)
        case.action.apply(opening, case, step)
    if not capped:
        _review_factors(opening)
    agenda.tick_off(market, due, day)
    if len(market.active_indices()) < len(indices):
        agenda.replan(market)
    agenda.reconsider(market, opening.joined_or_left)


def _found(opening: Opening, agenda: Agenda, index: Index) -> None:
    market = opening.market
    waiting = {
        case.securities[0]
        for case in agenda.pending.values()
        if any(step.name in WAITING_STEPS and index.id in step.indices for step in case.steps)
        and case.action.day(market) <= opening.day  # or it is a member now, and will leave and come back
    }
    for security in market.securities:
        eligible = is_founding_member(market, index, security, opening.day)
        if security.id in index.shares and not eligible:
            opening.leave(index, security, "start")
        elif security.id in index.shares:
            opening.revalue(index, security, "start")
            opening.sheets[index.id].touched.add(security.id)
        elif eligible and not index.is_named and security.id not in waiting:
            opening.join(index, security, "start")


def _review_factors(opening: Opening) -> bool:
    market = opening.market
    for index in market.active_indices():
        if len(market.rulebooks[index.definition.rulebook]) == 1:
            continue
        if (factor := market.liquidity_factor(index, opening.day)) != index.liquidity_factor:
            index.liquidity_factor = factor
            opening.action, opening.rule = index.position, "the rulebook's change"
            for member in list(index.shares):
                opening.revalue(index, market.securities[member], "liquidity")
    apply_caps(opening)
    return True


def start_indices(market: Market, day: date) -> None:
    for index in market.indices.values():
        if index.status == "defined" and index.start <= day:
            index.status = "running"


def opening_bases(opening: Opening, index: Index) -> dict[Variant, Decimal]:
    """New base = old × (market cap of the day before + amounts − dividends) ÷ that market cap."""
    sheet, bases = opening.sheets.get(index.id), dict(index.bases)
    if sheet and sheet.lines and index.market_cap and any(index.shares.values()):
        before = unscaled(index.market_cap, YEN_PLACES)
        capital = unscaled((0 if index.empty else index.market_cap) + sheet.amount, YEN_PLACES)
        dividends = unscaled(sheet.dividends, SHARE_PLACES + DIVIDEND_PLACES)
        net = EXACT.multiply(dividends, 1 - opening.market.tax_rate(opening.day))
        for variant, base in index.bases.items():
            after = EXACT.subtract(capital, {"price": Decimal(0), "total": dividends, "net": net}[variant])
            if after <= 0:
                raise Refusal(
                    f"{opening.day} cannot close: the dividends of {index.id} exceed its market cap",
                    "Amend or withdraw the wrong one; `kijun schedule` lists them",
                )
            bases[variant] = base if after == before else rescaled_base(base, after, before)
    return bases | sheet.judged_bases if sheet else bases


def close_day(opening: Opening, agenda: Agenda, *, force: bool) -> Publication:
    """Adopt the day's prices, and move the market on to its close."""
    market, day = opening.market, opening.day
    sheet = opening.archive.price_sheet(day)
    if sheet is None and market.calendar.kind(day) != "no_trades":
        raise Refusal(
            f"{day} cannot close: it has no prices",
            "Import them. If nothing traded or the exchange was shut, say so with change_calendar",
        )
    move = market.rules(day).guards.price_move
    adoption = adopt(sheet or PriceSheet.blank(), market.quoted, market.prices, opening.judged_prices, move)
    require_sound_opening(opening, adoption.prices)
    waived = pass_guards(opening, adoption, force=force)
    reference_prices = {security: market.prices[security] for security in sorted(opening.restated)}

    market.prices = adoption.prices.copy()
    start_indices(market, day)
    indices = [_close_index(opening, index) for index in market.indices.values() if index.started]
    for security in sorted(
        {each for index in market.indices.values() for each in index.shares.keys() & adoption.unquoted}
    ):
        adoption.sources.setdefault(security, "frozen")
    observe_debuts(market, day)
    if market.last_day and market.last_day.month != day.month:
        market.forget_old(day)
        agenda.forget_old(market, day)
    market.first_day, market.last_day = market.first_day or day, day

    return Publication.model_construct(
        arithmetic=ARITHMETIC,
        tax_rate=plain(market.tax_rate(day)),
        indices=indices,
        applied=sorted(opening.applied),
        profiles=[profile(market.securities[each], day) for each in sorted(opening.profiles)],
        prices=adoption.prices,
        price_sources=adoption.sources,
        reference_prices=reference_prices,
        waived=waived,
        replayed=opening.replayed,
    )


def _close_index(opening: Opening, index: Index) -> IndexDay:
    market, sheet = opening.market, opening.sheets[index.id]
    value = index.value(market.prices)
    previous_value, previous_bases = index.market_cap, index.bases if index.market_cap else {}
    levels = []
    if value:
        market_cap, base_value = unscaled(value, YEN_PLACES), index.definition.base_value
        index.bases = opening_bases(opening, index)
        for variant in index.definition.variants:
            if variant not in index.bases:
                index.bases[variant] = rescaled_base(market_cap, base_value, index.start_levels[variant])
            base, previous = index.bases[variant], previous_bases.get(variant)
            level = plain(level_of(market_cap, base_value, base))
            levels.append(Level(variant, level, plain(base), plain(previous) if previous else None))
        index.market_cap = index.recent_market_caps[opening.day] = value
        review_caps(opening, index)
    else:
        opening.remarks.append(
            Remark(f"{index.id} holds nothing on {opening.day} and has no level; retire it if it is over")
        )
    index.empty = not value
    touched = sorted(sheet.touched)
    return IndexDay(
        index.id,
        "empty" if not value else "suspended" if index.status == "suspended" else "published",
        len(index.shares),
        written(value, YEN_PLACES),
        levels,
        sheet.lines,
        [holding(index, market.securities[each]) for each in touched if each in index.shares],
        [each for each in touched if each not in index.shares],
        written(previous_value, YEN_PLACES) if previous_value else None,
    )
