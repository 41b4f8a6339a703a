"""Screening a day: every issue with a margin row is put to the criteria, and decisions follow."""

from datetime import date
from fractions import Fraction

from kijun.domain.basics.numbers import PRICE_PLACES, Plain, plain, rounded, trimmed, written
from kijun.domain.history.events import Event, MarginDesignated, MarginReleased, MarginScreened
from kijun.domain.history.state import Archive, State
from kijun.domain.margin.averages import PriceWindow
from kijun.domain.margin.criteria import IssueDay, Position, Tests, met
from kijun.domain.market.margin_records import ScreenedIssue, Screening
from kijun.domain.market.security import Security

POSITIONS: tuple[Position, ...] = ("short", "long")
FIGURE_PLACES = 8  # for the record only: decisions compare exact fractions


def next_to_screen(state: State) -> date | None:
    """Rows from before the first close, or of a day since struck off the calendar, have no close to go by."""
    market = state.market
    closed = (day for day in state.screening.waiting if market.is_published(day))
    return next(
        (day for day in closed if day >= (market.first_day or day) and market.calendar.is_business_day(day)),
        None,
    )


def is_to_be_delisted(security: Security, day: date) -> bool:
    """Whether a delisting is decided, and had not run its course before `day`."""
    over = max(
        (each[:2] for each in security.changes if each.delists and each.day < day), default=(date.min, 0)
    )
    return any(each[:2] > over and (each.delists or each.kind == "designation") for each in security.changes)


def screen(state: State, day: date, archive: Archive) -> list[Event]:
    """The day's screening, followed by its designations and releases."""
    market, screening = state.market, state.screening
    window, rules = PriceWindow(state, day, archive), market.rules(day).margin
    unbroken = screening.last_day is not None and market.calendar.next(screening.last_day) == day
    issues, decisions = [], []
    for code, row in sorted((archive.margin_rows(day) or {}).items()):
        security = market.find(code, day)
        if not security or security.status == "announced":
            continue
        if (security.listed_on or day) > day or security.is_delisted(day):
            continue
        listed = 0 if security.implied else security.listed_shares_on(day)
        today = IssueDay(rules, row, window.trend(security), listed, security.unit_on(day))
        runs = screening.runs.get(security.id, (0, 0, 0)) if unbroken else (0, 0, 0)
        issue, decision = _screen_issue(screening, security, day, today, runs)
        issues.append(issue)
        decisions += [decision] if decision else []
    return [MarginScreened(day=day, issues=issues), *decisions]


def _screen_issue(
    screening: Screening, security: Security, day: date, today: IssueDay, runs: tuple[int, int, int]
) -> tuple[ScreenedIssue, Event | None]:
    trend = today.trend
    criteria = {
        f"{criterion.__name__}_{position}": criterion(position)
        for criterion in (today.balance, today.ratio, today.turnover)
        for position in POSITIONS
    }
    average = trend.average or trend.since_listing
    issue = ScreenedIssue(
        security.id,
        security.code,
        today.listed_shares,
        short_run=runs[0] + 1 if met(criteria["ratio_short"]) else 0,
        long_run=runs[1] + 1 if met(criteria["ratio_long"]) else 0,
        release_run=0,
        watch=[],
        not_judged=[],
        short_balance=today.row.short_balance,
        long_balance=today.row.long_balance,
        price=written(trend.price, PRICE_PLACES) if trend.price else None,
        average=written(average, PRICE_PLACES) if average else None,
    )
    if security.id in screening.designated:
        return issue, _consider_release(screening, issue, day, today, runs[2])
    issue.not_judged = [name for name, tests in criteria.items() if tests is None]
    if day <= screening.released_on.get(security.id, date.min):
        return issue, None
    if security.id in screening.leaving and is_to_be_delisted(security, screening.leaving[security.id]):
        return issue, None  # otherwise its balances would undo the release the next day
    return issue, _consider_designation(screening, issue, day, today, criteria)


def _consider_designation(
    screening: Screening, issue: ScreenedIssue, day: date, today: IssueDay, criteria: dict[str, Tests]
) -> MarginDesignated | None:
    runs, days = {"ratio_short": issue.short_run, "ratio_long": issue.long_run}, today.rules.ratio_days
    for name, tests in criteria.items():
        if not met(tests):
            issue.watch += [f"near {name}"] if met(tests, today.rules.watch) else []
        elif runs.get(name, days) < days:
            issue.watch.append(f"{name} day {runs[name]} of {days}")
        elif name.startswith("balance") and screening.awaiting.get(issue.security) == day:
            issue.watch.append(f"{name} met, awaiting confirmation")
        else:
            issue.watch.clear()
            return MarginDesignated(
                security=issue.security,
                code=issue.code,
                day=day,
                criterion=name,
                figures=_figures(tests),
                designation=today.trend.designation(day),
            )
    return None


def _consider_release(
    screening: Screening, issue: ScreenedIssue, day: date, today: IssueDay, run: int
) -> MarginReleased | None:
    designation, days = screening.designated[issue.security], today.rules.release_days
    tests = today.release(designation)
    if tests is None:
        issue.not_judged.append("release")
    if tests is None or day <= designation.day or any(test.reaches() for test in tests):
        return None
    issue.release_run = run + 1
    held_from, held_until = screening.holds.get(issue.security, (date.max, date.max))
    if issue.release_run < days:
        issue.watch.append(f"release day {issue.release_run} of {days}")
    elif held_from <= day <= held_until:
        issue.watch.append("release met, held back")
    else:
        issue.release_run = 0
        figures = _figures(tests)
        return MarginReleased(
            security=issue.security, code=issue.code, day=day, criterion="balance_and_price", figures=figures
        )
    return None


def _figures(tests: Tests) -> dict[str, Plain]:
    figures = {}
    for name, figure, threshold in tests or ():
        if figure is not None:
            figures[name] = plain(trimmed(rounded(figure, FIGURE_PLACES)))
        figures[f"{name}_threshold"] = plain(trimmed(rounded(Fraction(threshold), FIGURE_PLACES)))
    return figures
