"""Looking ahead: the coming days, run by the calculation of a real close at the latest prices."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import chain

from kijun.domain.actions.dividends import EstimateDividend
from kijun.domain.basics.calendar import ONE_DAY, Calendar, every_day, month_start
from kijun.domain.basics.wording import some
from kijun.domain.closing.calculation import move_to_the_close, take_prices
from kijun.domain.closing.publishing import open_day
from kijun.domain.history.events import DayPublished, Entry, Stamp
from kijun.domain.history.state import Archive, State
from kijun.domain.market.prices import Forecast, PriceSheet
from kijun.domain.membership.caps import cap_day, next_cap_review
from kijun.domain.worksheet.opening import Opening
from kijun.domain.worksheet.publication import Publication

HORIZON = timedelta(days=3 * 366)


@dataclass(frozen=True, slots=True)
class Coming:
    """An action that has something left to do."""

    position: int
    type: str
    security: int | None
    day: date
    rule: str


def coming(state: State) -> list[Coming]:
    """The next step of every pending action and correction."""
    first = state.market.next_day() or date.min
    steps = ((case, min(case.steps)) for case in state.agenda.pending.values() if case.steps)
    actions = [
        Coming(
            case.position,
            case.action.type,
            case.securities[0] if hasattr(case.action, "code") else None,
            max(step.day, first),
            step.rule,
        )
        for case, step in steps
    ]
    corrections = [
        Coming(c.position, c.cause, next(iter(c.securities), None), c.day, "adjust_on")
        for c in state.pending_corrections()
    ]
    return actions + corrections


class _Foreseen:
    """The log as it would be if the days of a forecast had been published, with no trade on any."""

    def __init__(self, archive: Archive, position: int, forecast: Forecast) -> None:
        self._archive, self._position, self.forecast = archive, position, forecast
        self._days: list[Entry] = []
        self.reckoning = archive.reckoning
        self.publication = archive.publication
        self.margin_rows, self.state_before = archive.margin_rows, archive.state_before

    def add(self, day: date, publication: Publication) -> None:
        event = DayPublished.model_construct(day=day, forced=False, warnings=[], publication=publication)
        self._days.append(Entry(self._position, Stamp.model_construct(), event))

    def price_sheet(self, day: date) -> PriceSheet | None:
        return self._archive.price_sheet(day) if day < self.forecast.first_day else PriceSheet.blank()

    def facts(self, after: int, until: int) -> Iterator[Entry]:
        return chain(self._archive.facts(after, until), self._days)

    def facts_and_days(self, after: int, until: int) -> Iterator[Entry | date]:
        days = (each.event.day for each in self._days if isinstance(each.event, DayPublished))
        return chain(self._archive.facts_and_days(after, until), days)


def openings(
    state: State, archive: Archive, through: date | None = None, *, estimate_caps: bool = True
) -> Iterator[Opening]:
    """Run the coming days as their closes would at unchanged prices, and give each before it closes.

    Days on which nothing can happen are passed over. This spends `state`.
    """
    day = state.market.next_day()
    if day is None:
        return
    foreseen, through = (
        _Foreseen(archive, state.position, Forecast(day, estimate_caps)),
        through or day + HORIZON,
    )
    while day and day <= through:
        if state.market.last_day:  # the days that were passed over have closed too
            state.market.last_day = state.market.calendar.previous(day)
        opening = open_day(state, day, foreseen)
        prices = take_prices(opening)
        yield opening
        foreseen.add(day, move_to_the_close(opening, state.agenda, prices, waived=[]))
        day = _next_eventful_day(state, day)


def _next_eventful_day(state: State, after: date) -> date | None:
    """The next day that can differ from the one before although no price does."""
    market = state.market
    tomorrow, indices = market.calendar.next(after), market.indices.values()
    if state.pending_corrections():
        return tomorrow  # their replays go through every day
    days = [
        *state.agenda.by_day,
        *(index.start for index in indices if index.status == "defined"),
        *(next_cap_review(market, index, tomorrow) for index in indices),
        *(cap_day(market, index, tomorrow) for index in indices),
        *(since for versions in market.rulebooks.values() for since, _ in versions if since > after),
    ]
    soonest = min(filter(None, days), default=None)
    return soonest and market.calendar.roll_forward(max(soonest, tomorrow))


def missing_estimates(state: State, day: date) -> list[str]:
    """Warn of members that went ex on last year's counterpart of `day` and have no estimate this month."""
    market = state.market
    if not market.dividends or month_start(day, -12) < market.calendar.first_day:
        return []
    paid = {
        security
        for past in _a_year_before(market.calendar, day)
        for security, by_label in market.dividends.get(past, {}).items()
        if any(dividend.amount for dividend in by_label.values())
    }
    if not paid:
        return []
    for past in every_day(month_start(day), day - ONE_DAY):
        paid -= market.dividends.get(past, {}).keys()
    due = state.agenda.due(market.calendar.month_end(day))
    paid -= {case.securities[0] for _, case in due if isinstance(case.action, EstimateDividend)}
    held = [index.shares for index in market.indices.values() if index.reinvests]
    codes = sorted(market.securities[each].code for each in paid if any(each in shares for shares in held))
    if not codes:
        return []
    return [f"{some(codes)} paid a dividend at this point last year, but no estimate is recorded"]


def _a_year_before(calendar: Calendar, day: date) -> Iterator[date]:
    """Ex-dates keep their distance from the month's end. A month's first day takes any further ones."""
    month, to_month_end = month_start(day, -12), len(calendar.business_days(day, calendar.month_end(day))) - 1
    counterpart = max(calendar.before(calendar.month_end(month), to_month_end), calendar.roll_forward(month))
    return every_day(month if day == calendar.roll_forward(month_start(day)) else counterpart, counterpart)
