"""Looking ahead: the coming days' openings, run by the real rules at today's prices."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

from kijun.domain.actions.dividends import EstimateDividend
from kijun.domain.basics.calendar import ONE_DAY, Calendar, every_day, month_start
from kijun.domain.basics.wording import some
from kijun.domain.closing.calculation import start_indices
from kijun.domain.closing.morning import take_steps
from kijun.domain.closing.publishing import open_day
from kijun.domain.history.state import Archive, State
from kijun.domain.membership.caps import cap_day
from kijun.domain.worksheet.opening import Opening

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


def openings(state: State, archive: Archive, through: date | None = None) -> Iterator[Opening]:
    """Each coming day on which something happens. This spends `state`, and leaves it at `through`."""
    day = state.market.next_day()
    if day is None:
        return
    through = through or day + HORIZON
    opening = open_day(state, day, archive)
    market = state.market
    while opening.day <= through:
        yield opening
        start_indices(market, opening.day)
        tomorrow = market.calendar.next(opening.day)
        starts = (index.start for index in market.indices.values() if index.status == "defined")
        caps = (cap_day(market, index, tomorrow) for index in market.indices.values())
        soonest = min((*state.agenda.by_day, *starts, *filter(None, caps)), default=None)
        if soonest is None:
            return
        day = market.calendar.roll_forward(max(soonest, tomorrow))
        if day > through:
            return
        opening = Opening(market, day, archive)
        take_steps(opening, state.agenda)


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
