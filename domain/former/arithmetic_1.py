"""Arithmetic 1, wherever arithmetic 2 differs. Each function says what was wrong with it."""

from collections.abc import Iterable, Sequence
from datetime import date
from fractions import Fraction

from kijun.domain.actions.admission import Admission
from kijun.domain.actions.desk import SetPrice
from kijun.domain.basics.arithmetic import replaces
from kijun.domain.basics.calendar import ONE_DAY
from kijun.domain.basics.numbers import NO_CAP, PRICE_PLACES, scaled
from kijun.domain.closing import calculation, morning, replay
from kijun.domain.closing.hindsight import entangled
from kijun.domain.history import action_fold
from kijun.domain.history.agenda import Pending
from kijun.domain.history.events import DayPublished
from kijun.domain.history.facts import Correction
from kijun.domain.history.fold import evolve
from kijun.domain.history.state import Archive, State
from kijun.domain.margin import believed
from kijun.domain.market import market as market_module
from kijun.domain.market.index import Index
from kijun.domain.market.market import Market
from kijun.domain.market.security import Mark, Security
from kijun.domain.membership import succession
from kijun.domain.worksheet import precedence
from kijun.domain.worksheet.action import Case
from kijun.domain.worksheet.opening import IndexSheet, Opening


@replaces(calculation.first_joiners_bases, before=2)
def first_joiners_bases(opening: Opening, index: Index, sheet: IndexSheet) -> calculation.Bases:
    """An index that started empty took its base from its members' first close, and lost that day's move."""
    return {}


@replaces(morning.with_joining_prices, before=2)
def with_joining_prices(opening: Opening, overdue: morning.Due, today: morning.Due) -> morning.Due:
    """An overdue addition came before the price that was given for it."""
    return overdue


@replaces(precedence.is_outdated, before=2)
def is_outdated(market: Market, mark: Mark, others: Iterable[Mark | None]) -> bool:
    """Whatever was taken last won, whatever its date."""
    return False


@replaces(market_module.published_ex_date, before=2)
def published_ex_date(market: Market, record_date: date) -> date | None:
    """A sudden holiday moved even an ex-date that was published."""
    return None


@replaces(action_fold.drop_what_never_came, before=2)
def drop_what_never_came(state: State, case: Pending) -> None:
    """A designation that was withdrawn half-way went on cancelling additions."""


@replaces(action_fold.restore_changes, before=2)
def restore_changes(market: Market, announced: Admission, before: Security) -> None:
    """Amending a listing put the announced figures back, over a split that had come since."""


@replaces(succession.inherited_cap, before=2)
def inherited_cap(opening: Opening, case: Case, index: Index) -> succession.Inheritance:
    """It mixed several indices' factors, saw only that day's leavers, and passed on none that was due."""
    family = {each.id for each in succession.segment_indices(opening.market, index)}
    capped = uncapped = 0
    for security in case.others(opening.market):
        for left, factors, price in opening.leavers.get(security.id, ()):
            if left.id in family and left.definition.cap and index.definition.cap:
                terms = security.terms_for(left.id)
                capped += left.index_shares(terms, factors) * price
                uncapped += left.index_shares(terms, factors._replace(cap=NO_CAP)) * price
    return succession.Inheritance(capped * NO_CAP // uncapped if uncapped else NO_CAP)


@replaces(replay.replay_with, before=2)
def replay_with(state: State, corrections: list[Correction], archive: Archive) -> replay.Replay:
    """A correction replaced only a version that was pending under the same key on its first day."""
    since, corrections = entangled(state, *replay.span_of(corrections))
    again = replay.Replay(archive.state_before(since))
    for entry in archive.facts(again.timely.position, state.position):
        if not isinstance(entry.event, DayPublished):
            evolve(again.timely, entry)
            continue
        day = entry.event.day
        for correction in corrections:
            if correction.since == day or (correction.reverses and correction.since < day):
                _know_in_time(again.timely, correction)
        again.close(entry.event, archive)
    return again


def _know_in_time(state: State, correction: Correction) -> None:
    market, agenda = state.market, state.agenda
    if correction.reverses:
        agenda.withdraw(market, correction.reverses)
    if correction.action:
        case = correction.as_timely()
        if earlier := agenda.same_fact(correction.action.key(market, case)):
            agenda.withdraw(market, earlier.position)
        agenda.enter(market, case)


@replaces(believed.corrected_prices, before=2)
def corrected_prices(state: State, days: Sequence[date]) -> dict[tuple[int, date], int]:
    """Margin averages knew of late prices, but not of a timely one that had been reversed."""
    return {
        (each.securities[0], each.action.date): scaled(each.action.price, PRICE_PLACES)
        for each in state.corrections.values()
        if isinstance(each.action, SetPrice) and each.position not in state.facts.reversed_by
    }


@replaces(believed.restated, before=2)
def restated(
    market: Market, security: Security, days: Sequence[date], prices: Sequence[int]
) -> list[Fraction | int]:
    """Margin averages were restated for splits, but not for rights issues and spin-offs."""
    if not security.splits:
        return list(prices)
    return [
        price / security.split_ratio(day + ONE_DAY, days[-1]) for day, price in zip(days, prices, strict=True)
    ]
