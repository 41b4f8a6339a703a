"""Margin screening's answers: decisions, the day's publication list, and the watch list."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.numbers import rounded
from kijun.domain.basics.values import Day
from kijun.projections.published.choice import Choice, chosen_securities
from kijun.projections.published.names import Names
from kijun.projections.tables.reader import LAST, Between, Reader, number, profiles, published_day
from kijun.projections.tables.rows import MarginDayRow, MarginDecisionRow, MarginIssueRow

RATIO_PLACES = 6


@dataclass(frozen=True, slots=True)
class MarginDecision:
    date: date
    code: str
    decision: str
    criterion: str
    figures: str
    position: int
    actor: str
    reason: str | None
    name: str | None


@dataclass(frozen=True, slots=True)
class MarginIssue:
    date: date
    code: str
    name: str
    designated_on: Day | None
    criterion: str | None
    short_balance: int | None = None
    long_balance: int | None = None
    short_to_listed: Decimal | None = None
    long_to_listed: Decimal | None = None
    price: Decimal | None = None
    average: Decimal | None = None
    watch: str = ""
    not_judged: str = ""


def decisions(reader: Reader, code: Choice = None) -> list[MarginDecision]:
    rows = reader.rows(MarginDecisionRow, security=chosen_securities(reader, code))
    names = Names(reader, (row.security for row in rows))
    stamps = {entry.position: entry.stamp for entry in reader.entries(row.position for row in rows)}
    return [
        MarginDecision(
            date.fromisoformat(r.date),
            r.code,
            r.decision,
            r.criterion,
            r.figures,
            r.position,
            stamps[r.position].actor,
            stamps[r.position].reason,
            names.name(r.security, r.position),
        )
        for r in sorted(rows, key=lambda row: (row.date, row.code, row.position))
    ]


def last_screened(reader: Reader, by: date | None = None) -> date | None:
    found = reader.rows(MarginDayRow, LAST, date=Between(None, by))
    return date.fromisoformat(found[0].date) if found else None


def screened(reader: Reader, day: date | None = None) -> list[MarginIssue]:
    """Every issue that was screened on `day` or stood designated after it."""
    if not (found := reader.rows(MarginDayRow, LAST, date=day)):
        last = last_screened(reader)
        remedy = f"The last screened day is {last}" if last else "Close a day and import its margin rows"
        raise Refusal(f"{day or 'no day'} has {'not ' if day else ''}been screened", remedy, field="date")
    day = date.fromisoformat(found[0].date)
    names = profiles(reader, reader.position) | profiles(reader, published_day(reader, day).position)
    latest = {row.security: row for row in reader.rows(MarginDecisionRow, date=Between(None, day))}
    designated = {s: row for s, row in latest.items() if row.decision == "designated" and s in names}
    rows = {row.security: row for row in reader.rows(MarginIssueRow, position=found[0].position)}
    issues = []
    for security in rows.keys() | {each for each in designated if names[each].status != "delisted"}:
        decision, profile = designated.get(security), names[security]
        since = date.fromisoformat(decision.date) if decision else None
        issue = MarginIssue(day, profile.code, profile.name, since, decision.criterion if decision else None)
        issues.append(
            _with_figures(issue, rows[security]) if security in rows else replace(issue, not_judged="release")
        )
    return sorted(issues, key=lambda issue: issue.code)


def _with_figures(issue: MarginIssue, row: MarginIssueRow) -> MarginIssue:
    return replace(
        issue,
        short_balance=row.short_balance,
        long_balance=row.long_balance,
        short_to_listed=_ratio(row.short_balance, row.listed_shares),
        long_to_listed=_ratio(row.long_balance, row.listed_shares),
        price=number(row.price),
        average=number(row.average),
        watch=row.watch,
        not_judged=row.not_judged,
    )


def _ratio(balance: int | None, listed: int) -> Decimal | None:
    return rounded(Fraction(balance, listed), RATIO_PLACES) if balance is not None and listed else None
