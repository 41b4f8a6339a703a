"""Running a scenario through the days, by the same calculation as a close."""

from collections.abc import Iterator
from datetime import date
from itertools import chain, count, takewhile

from kijun.domain.backcalc.scenario import Scenario
from kijun.domain.basics.calendar import ONE_DAY
from kijun.domain.basics.errors import Refusal
from kijun.domain.closing.calculation import close_day
from kijun.domain.closing.hindsight import Hindsight
from kijun.domain.closing.morning import take_steps
from kijun.domain.history.agenda import Pending
from kijun.domain.history.state import State
from kijun.domain.market.index import Index
from kijun.domain.reviews.adoption import scheduled
from kijun.domain.reviews.brief import Brief, ReviewArchive
from kijun.domain.reviews.selection import review_selection
from kijun.domain.reviews.survey import survey_of_this_close
from kijun.domain.worksheet.opening import Opening
from kijun.domain.worksheet.publication import IndexDay

_BEYOND_ANY_LOG = 10**15


def back_calculate(
    now: State, archive: ReviewArchive, scenario: Scenario, until: date | None
) -> Iterator[tuple[date, IndexDay]]:
    """Each day up to the last close; if none is closed, as far as there are prices. Spends `now`."""
    name, positions = scenario.defined.index, count(_BEYOND_ANY_LOG)
    state, days = _days(now, archive, scenario)
    has_started = False
    for day in takewhile(lambda each: each <= (until or date.max), days):
        if scenario.reviews_itself and has_started:
            # Only now, since a holiday at short notice can make a reference day of one that has closed.
            _review_if_due(state, archive, scenario, positions)
        scenario.impose(state, day)
        opening = Opening(state.market, day, archive)
        take_steps(opening, state.agenda)
        if day >= scenario.defined.start:
            _leave_out_the_unpriced(opening, state.market.indices[name], scenario)
        try:
            publication = close_day(opening, state.agenda, force=True)
        except Refusal as refusal:
            raise Refusal(f"the back-calculation stops, because {refusal.problem}", refusal.remedy) from None
        for calculated in (each for each in publication.indices if each.index == name):
            has_started = True
            yield day, calculated


def _days(now: State, archive: ReviewArchive, scenario: Scenario) -> tuple[State, Iterator[date]]:
    market, start = now.market, scenario.defined.start
    if market.first_day is None:
        return now, _days_with_prices(now, archive, start)
    hindsight = Hindsight(now, archive, max(start, market.first_day), ignores=scenario.ignores)
    before_the_ledger = market.calendar.business_days(start, market.first_day - ONE_DAY)
    return hindsight.state, chain(before_the_ledger, hindsight.days())


def _days_with_prices(state: State, archive: ReviewArchive, day: date) -> Iterator[date]:
    calendar = state.market.calendar
    yield day  # without prices, its close says so
    while archive.price_sheet(day := calendar.next(day)) or calendar.kind(day) == "no_trades":
        yield day


def _leave_out_the_unpriced(opening: Opening, index: Index, scenario: Scenario) -> None:
    """A real close would wait for the desk to give a price, which nobody can do for the past."""
    market = opening.market
    unpriced = [security for name, security in opening.unpriced_joiners if name == index.id]
    opening.unpriced_joiners = [each for each in opening.unpriced_joiners if each[0] != index.id]
    if index.status == "defined" and (sheet := opening.archive.price_sheet(opening.day)):
        quoted = sheet.prices()
        unpriced += (
            each
            for each in index.shares
            if not (market.prices[each] or each in opening.judged_prices or market.quoted[each] in quoted)
        )
    for security in map(market.securities.__getitem__, unpriced):
        opening.leave(index, security, "no_price")
        scenario.warn(f"{security.code} is left out, since it had no price to join at on {opening.day}")


def _review_if_due(
    state: State, archive: ReviewArchive, scenario: Scenario, positions: Iterator[int]
) -> None:
    """Adopt the review of the last close as it comes out, since nobody is there to make an exception."""
    market, index, day = state.market, state.market.indices[scenario.defined.index], state.market.last_day
    if not ((rule := index.definition.review) and day and rule.is_reference_day(market.calendar, day)):
        return
    brief = Brief.at(state, market, archive, index, "selection", day)
    finding = review_selection(brief, survey_of_this_close(brief))
    for event in scheduled(brief, "selection", finding.results):
        case = Pending(position=next(positions), securities=event.securities, action=event.action)
        state.agenda.enter(market, case)
    for warning in brief.warnings:
        scenario.warn(f"{day}: {warning}")
