"""Entries that count as two facts, but may be one notice sent twice. Only the desk can tell, so they warn."""

from collections.abc import Iterator
from datetime import timedelta

from kijun.commands.decisions.command import Desk
from kijun.commands.decisions.facts.dividends import NEARBY
from kijun.commands.decisions.facts.versions import counts_since, version_at
from kijun.domain.actions.dividends import EstimateDividend
from kijun.domain.actions.ex_events import RightsIssue, SpinOff, Split
from kijun.domain.actions.listings import TechnicalListing
from kijun.domain.actions.shares import ChangeShares, Issuance, Merge
from kijun.domain.basics.calendar import every_day
from kijun.domain.worksheet.action import Action, Case

POSTPONEMENT = timedelta(days=31)
"""Two ex-events of one kind and issue are hardly ever this close, unless one is the other's new date."""

Warnings = Iterator[tuple[int, str]]  # each with the position of the other action


def lookalikes(desk: Desk, action: Action, case: Case, replaced: int | None) -> Iterator[str]:
    for find in (_same_count, _same_ex_event, _same_dividend, _same_company):
        for position, warning in find(desk, action, case):
            if position != replaced and not desk.state.facts.is_struck(position):
                yield warning


def _same_count(desk: Desk, action: Action, case: Case) -> Warnings:
    if not isinstance(action, Issuance):
        return
    if (
        isinstance(action, ChangeShares)
        and action.cause == "other"
        and action.date in case.subject(desk.market).totals
    ):
        return  # a total that is sent again adds only what is still missing
    for at, other in counts_since(desk, case.securities[0], action.date):
        if other.date == action.date and other.shares == action.shares:
            yield at, f"action @{at} has the same day and figures; if they are one, withdraw one"
        elif other.date == action.date and _is_one_offering(action, other):
            yield at, f"action @{at} has the same day and cause; if this revises it, amend that instead"


def _is_one_offering(*counts: Issuance) -> bool:
    """Exercises, conversions and corrections do come several to a day."""
    causes = {each.cause if isinstance(each, ChangeShares) else None for each in counts}
    return causes in ({"public_offering"}, {"third_party_allotment"}, {"treasury_cancellation"})


def _same_ex_event(desk: Desk, action: Action, case: Case) -> Warnings:
    if not isinstance(action, Split | RightsIssue | SpinOff):
        return
    market = desk.market
    for at, names in desk.state.facts.versions.get(case.securities[0], ()):
        version = version_at(desk, at) if names[0].startswith(action.type) else None
        if version is None or abs((day := version.action.day(market)) - action.day(market)) > POSTPONEMENT:
            continue
        other = version.action
        if isinstance(action, SpinOff) and isinstance(other, SpinOff):
            same_figures = (other.ratio, other.reference_price) == (action.ratio, action.reference_price)
            if same_figures and day == action.day(market):
                yield at, f"action @{at} has the same day and figures; if they are one, withdraw one"
                continue
            if action.child and other.child and action.child != other.child:
                continue
        yield at, _applied_twice(at, other, desk)


def _same_dividend(desk: Desk, action: Action, case: Case) -> Warnings:
    if not isinstance(action, EstimateDividend):
        return
    market, agenda, security = desk.market, desk.state.agenda, case.securities[0]
    day, pending = action.day(market), agenda.by_security.get(security, {})
    for near in every_day(day - NEARBY, day + NEARBY):
        for at in pending.keys() & agenda.by_day.get(near, {}).keys():
            other = agenda.pending[at].action
            if isinstance(other, EstimateDividend) and other.label == action.label:
                yield at, _applied_twice(at, other, desk)
        known = market.dividends[near].get(security, {}) if near != day and near in market.dividends else {}
        if action.label in known and known[action.label].estimate:
            yield (
                0,
                (
                    f"{action.code}'s dividend of {near} has been reinvested; if this is the same dividend, "
                    "withdraw this and amend that estimate's ex_date, or it is reinvested twice"
                ),
            )


def _applied_twice(position: int, other: Action, desk: Desk) -> str:
    return (
        f"action @{position} is this issue's {other.type} of {other.day(desk.market)}; "
        "if they are one, withdraw this and amend that, or both are applied"
    )


def _same_company(desk: Desk, action: Action, case: Case) -> Warnings:
    """A company that is succeeded cannot also be absorbed, or succeeded by another."""
    if not isinstance(action, TechnicalListing | Merge):
        return
    for security in case.others(desk.market):
        for other in desk.state.agenda.involving(security.id):
            if isinstance(other.action, TechnicalListing | Merge) and security.id in other.securities[1:]:
                yield (
                    other.position,
                    (
                        f"action @{other.position} already gives {security.code}'s place to "
                        f"{other.action.code}; withdraw or reverse the wrong one, or both are counted"
                    ),
                )
