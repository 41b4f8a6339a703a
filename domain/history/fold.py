"""How each fact changes the state. A publication changes it by being calculated: see `closing`."""

from datetime import date
from typing import TypeVar

from kijun.domain.basics.calendar import Calendar, DayKind
from kijun.domain.history import events
from kijun.domain.history.action_fold import correct, move_correction, record, revise
from kijun.domain.history.events import Entry
from kijun.domain.history.facts import Correction
from kijun.domain.history.margin_fold import evolve_screening
from kijun.domain.history.state import State
from kijun.domain.market.index import NO_FACTORS, Index, ReviewDecision
from kijun.domain.market.market import Market
from kijun.domain.market.security import Total
from kijun.domain.rules.rulebook import Rulebook

Rules = TypeVar("Rules")


def first_state(entry: Entry) -> State:
    opened = entry.event
    assert isinstance(opened, events.LedgerOpened)
    market = Market(
        Calendar(opened.calendar_from, dict(opened.calendar)),
        market_rules=[(date.min, opened.market_rules)],
        rulebooks={rulebook.id: [(date.min, rulebook)] for rulebook in opened.rulebooks},
        presets=dict(opened.presets),
        tax_rates=dict(opened.tax_rates),
        arithmetic=opened.arithmetic,
    )
    return State(market, entry.position, opened.edition)


def evolve(state: State, entry: Entry) -> None:
    state.position = entry.position
    match event := entry.event:
        case events.ActionRecorded():
            record(state, entry.position, event)
        case events.ActionEvent():
            revise(state, entry.position, event)
        case events.Recalculated():
            arithmetic = state.market.arithmetic
            correct(state, Correction(entry.position, event.since, event.adjust_on, arithmetic=arithmetic))
        case events.IndexDefined():
            # No action plans for a sub-index, unless it takes the place of an index that was none.
            if not event.definition.parent or event.index in state.market.indices:
                state.unplanned_indices.append(event.index)
            _define(state.market, entry.position, event)
        case (
            events.ArithmeticMoved()
            | events.BuiltInsAdopted()
            | events.CalendarChanged()
            | events.RulebookSet()
            | events.MarketRulesSet()
        ):
            with state.market.keeping_published_ex_dates():
                _change_rules(state, event)
            state.agenda.replan(state.market)
            for case in state.agenda.pending.values():
                state.facts.note(state.market, case)  # it may have a new day to be known by
        case events.TotalsAgreed():
            for security, shares in event.totals.items():
                state.market.securities[security].note_total(event.day, Total(shares))
        case events.ReviewAdopted() | events.ReviewWithdrawn():
            effective_day = event.effective_day if isinstance(event, events.ReviewAdopted) else None
            decision = ReviewDecision(event.review, event.reference_day, effective_day, event.entry_size)
            state.market.indices[event.index].review_decisions[entry.position] = decision
        case _:
            _change_procedure(state, entry)


def _change_procedure(state: State, entry: Entry) -> None:
    """How the desk works, which no index depends on."""
    match event := entry.event:
        case events.FourEyesSet():
            state.four_eyes = event.required
        case events.StrictSet():
            state.strict = event.strict
        case events.EmbargoSet():
            state.embargo = event.required
        case events.CommandsProposed():
            state.proposals[entry.position] = entry.stamp.actor
        case events.ProposalEvent():
            state.proposals.pop(event.proposal, None)
        case _:
            evolve_screening(state.screening, event)


def _change_rules(state: State, event: events.Event) -> None:
    market = state.market
    match event:
        case events.ArithmeticMoved():
            # A recalculation may have moved a replay further already.
            market.arithmetic = max(market.arithmetic, event.arithmetic)
        case events.BuiltInsAdopted():
            _adopt(state, event)
        case events.CalendarChanged():
            _change_calendar(state, event.calendar_from, event.days)
        case events.RulebookSet():
            _set_rulebook(market, event.since, event.rulebook)
        case events.MarketRulesSet():
            market.market_rules = _versions(market.market_rules, event.since, event.rules)


def _adopt(state: State, event: events.BuiltInsAdopted) -> None:
    market = state.market
    state.edition = event.edition
    market.presets |= event.presets
    market.tax_rates |= event.tax_rates
    for since, rulebook in event.rulebooks:
        _set_rulebook(market, since, rulebook)
    _change_calendar(state, market.calendar.first_day, event.calendar)


def _change_calendar(state: State, first_day: date, days: dict[date, DayKind]) -> None:
    market, pending = state.market, state.pending_corrections()
    market.calendar = Calendar(first_day, market.calendar.exceptions | days)
    for correction in pending:
        move_correction(state, correction, market.calendar.roll_forward(correction.day))


def _set_rulebook(market: Market, since: date, rulebook: Rulebook) -> None:
    market.rulebooks[rulebook.id] = _versions(market.rulebooks.get(rulebook.id, []), since, rulebook)


def _versions(versions: list[tuple[date, Rules]], since: date, rules: Rules) -> list[tuple[date, Rules]]:
    return sorted((dict(versions) | {since: rules}).items())


def _define(market: Market, position: int, event: events.IndexDefined) -> None:
    exchange = market.rulebooks[event.definition.rulebook][0][1].exchange
    index = market.indices[event.index] = Index(
        event.index, position, event.definition, exchange, event.start,
        dict(event.start_levels), dict(event.base_market_caps),
    )  # fmt: skip
    index.liquidity_factor = market.liquidity_factor(index, event.start)
    for security in market.securities:
        security.terms_in.pop(index.id, None)  # of an earlier definition under this name
        if security.id in event.implied_shares:
            security.terms_in[index.id] = security.terms.with_implied_count(event.implied_shares[security.id])
    index.from_weights = _is_from_weights(market, event)
    index.founders = tuple(event.members) if event.definition.review else ()
    for member in event.members:
        index.shares[member] = index.index_shares(market.securities[member].terms_for(index.id), NO_FACTORS)


def _is_from_weights(market: Market, event: events.IndexDefined) -> bool:
    """Whether an index was started from weights. In an older ledger, its implied counts have to tell."""
    if event.from_weights is not None:
        return event.from_weights
    are_implied = [market.securities[each].implied for each in event.members]
    return bool(event.implied_shares or (are_implied and all(are_implied)))
