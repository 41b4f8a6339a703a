"""How each fact changes the state. A publication changes it by being calculated: see `close`."""

from datetime import date
from typing import TypeVar

from kijun.domain.basics.calendar import Calendar, DayKind
from kijun.domain.history import events
from kijun.domain.history.agenda import Pending
from kijun.domain.history.events import Entry
from kijun.domain.history.margin_fold import evolve_screening
from kijun.domain.history.state import Correction, State
from kijun.domain.market.index import NO_FACTORS, Index
from kijun.domain.market.market import Market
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
            _record(state, entry.position, event)
        case events.ActionEvent():
            _revise(state, entry.position, event)
        case (
            events.ArithmeticMoved()
            | events.BuiltInsAdopted()
            | events.CalendarChanged()
            | events.RulebookSet()
            | events.MarketRulesSet()
            | events.IndexDefined()
        ):
            _change_rules(state, entry.position, event)
            state.agenda.replan(state.market)
        case events.FourEyesSet():
            state.four_eyes = event.required
        case events.CommandsProposed():
            state.proposals[entry.position] = entry.stamp.actor
        case events.ProposalEvent():
            state.proposals.pop(event.proposal, None)
        case _:
            evolve_screening(state.screening, event)


def _record(state: State, position: int, event: events.ActionRecorded) -> None:
    market, action = state.market, event.action
    if (since := event.since) and action.adjust_on:
        state.corrections[position] = Correction(position, since, action.adjust_on, action, event.securities)
        return
    if event.replaces:
        state.agenda.withdraw(market, event.replaces)
    case = Pending(
        position=position, securities=event.securities, overrides=action.overrides(), action=action
    )
    state.agenda.enter(market, case)


def _revise(state: State, position: int, event: events.ActionEvent) -> None:
    market, agenda, correction = state.market, state.agenda, state.pending_correction(event.target)
    match event:
        case events.ActionReversed():
            state.corrections[position] = Correction(
                position, event.since, event.adjust_on, reverses=event.target
            )
        case events.ActionWithdrawn() if correction:
            del state.corrections[event.target]
        case events.ActionWithdrawn():
            agenda.withdraw(market, event.target)
        case events.ActionDeferred() if correction:
            correction.day = event.override.day
        case events.ActionDeferred() if case := agenda.pending.get(event.target):
            case.overrides = (*case.overrides, event.override)
            agenda.enter(market, case)
        case events.ActionAmended(action=action, securities=securities):
            overrides = action.overrides()
            agenda.amend(
                market,
                Pending(position=event.target, securities=securities, overrides=overrides, action=action),
            )


def _change_rules(state: State, position: int, event: events.Event) -> None:
    market = state.market
    match event:
        case events.ArithmeticMoved():
            market.arithmetic = event.arithmetic
        case events.BuiltInsAdopted():
            _adopt(state, event)
        case events.CalendarChanged():
            _change_calendar(state, event.calendar_from, event.days)
        case events.RulebookSet():
            _set_rulebook(market, event.since, event.rulebook)
        case events.MarketRulesSet():
            market.market_rules = _versions(market.market_rules, event.since, event.rules)
        case events.IndexDefined():
            _define(market, position, event)
            state.agenda.admit_index(event.index)


def _adopt(state: State, event: events.BuiltInsAdopted) -> None:
    market = state.market
    state.edition = event.edition
    market.presets |= event.presets
    market.tax_rates |= event.tax_rates
    for since, rulebook in event.rulebooks:
        _set_rulebook(market, since, rulebook)
    _change_calendar(state, market.calendar.first_day, event.calendar)


def _change_calendar(state: State, first_day: date, days: dict[date, DayKind]) -> None:
    market = state.market
    market.calendar = Calendar(first_day, market.calendar.exceptions | days)
    for correction in state.corrections.values():
        correction.day = market.calendar.roll_forward(correction.day)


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
            security.terms_in[index.id] = security.terms._replace(shares=event.implied_shares[security.id])
    for member in event.members:
        index.shares[member] = index.index_shares(market.securities[member].terms_for(index.id), NO_FACTORS)
