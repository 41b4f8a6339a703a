"""Keeping a dividend's estimate and its confirmations together, whichever of its days they name."""

from collections.abc import Iterator
from datetime import timedelta
from itertools import product

from kijun.commands.decisions.command import Desk
from kijun.commands.decisions.facts.versions import still_pending, version_at
from kijun.domain.actions.dividends import ConfirmDividend, EstimateDividend
from kijun.domain.basics.calendar import every_day
from kijun.domain.basics.errors import Refusal
from kijun.domain.history.events import ActionAmended, Event
from kijun.domain.market.market import Market
from kijun.domain.worksheet.action import Action, Case

NEARBY = timedelta(days=10)


def under_its_own_day(desk: Desk, action: Action, case: Case) -> Action:
    """A notice that names the day to which a dividend was moved is about that dividend."""
    if not isinstance(action, EstimateDividend | ConfirmDividend):
        return action
    market, facts = desk.market, desk.state.facts
    if case.securities[0] not in facts.versions:
        return action
    day = action.day(market)
    estimate = EstimateDividend.model_validate(
        {"type": "estimate_dividend", "code": action.code, "ex_date": day, "label": action.label}
    )
    position = facts.last_version(case.securities[0], estimate.key(market, case))
    moved = version_at(desk, position) if position and not facts.is_struck(position) else None
    if moved is None or moved.action.day(market) == day:
        return action
    own_day = moved.action.day(market)
    desk.warnings.append(f"this is taken as the dividend of {own_day}, whose estimate @{position} was moved")
    keeps_its_day = isinstance(action, EstimateDividend) and not market.is_published(day)
    adjust_on = action.adjust_on or (day if keeps_its_day else None)
    return action.model_copy(update={"ex_date": own_day, "record_date": None, "adjust_on": adjust_on})


def split_in_two(market: Market, action: EstimateDividend | ConfirmDividend, security: int) -> Iterator[str]:
    """A confirmation without an estimate trues up from 0, so one on the wrong day would count twice."""
    day = action.day(market)
    days = filter(market.dividends.__contains__, every_day(day - NEARBY, day + NEARBY))
    known = {on: each for on in days if (each := market.dividends[on].get(security, {}).get(action.label))}
    estimated = {on for on, each in known.items() if each.estimate is not None}
    confirmed = {on for on, each in known.items() if each.confirmations}
    (estimated if isinstance(action, EstimateDividend) else confirmed).add(day)
    for confirmed_on, estimated_on in product(sorted(confirmed - estimated), sorted(estimated)):
        if day in (confirmed_on, estimated_on):
            yield (
                f"{action.code} has no estimate for its confirmation of {confirmed_on}, but has one for "
                f"{estimated_on}; if they are one dividend, amend the ex_date, or it is reinvested twice"
            )


def _confirmations(desk: Desk, action: Action, securities: tuple[int, ...]) -> list[int]:
    """The believed confirmations of an estimate's dividend."""
    if not isinstance(action, EstimateDividend):
        return []
    known = desk.market.dividends.get(action.day(desk.market), {}).get(securities[0], {}).get(action.label)
    positions = (each.position for each in (known.confirmations if known else ()))
    return [position for position in positions if not desk.state.facts.is_struck(position)]


def confirmations_left(desk: Desk, dropped: Action, securities: tuple[int, ...]) -> Iterator[str]:
    for position in _confirmations(desk, dropped, securities):
        yield (
            f"confirmation @{position} stays, and without an estimate its whole amount is trued up; "
            "if there is no such dividend, withdraw or reverse that too"
        )


def confirmations_follow(
    desk: Desk, earlier: Action, amended: Action, securities: tuple[int, ...]
) -> Iterator[Event]:
    """When an estimate gets another ex-date, so do the confirmations of the same dividend."""
    market = desk.market
    if earlier.day(market) == amended.day(market):
        return
    for position in _confirmations(desk, earlier, securities):
        case = still_pending(desk, position)
        if case is None or case.done:
            raise Refusal(
                f"confirmation @{position} has been trued up under that ex-date",
                "Reverse it first, and enter it again afterwards",
                field="changes",
            )
        action = case.action.model_copy(update={"ex_date": amended.day(market), "record_date": None})
        yield ActionAmended(target=position, action=action, securities=case.securities)
        desk.warnings.append(f"confirmation @{position} moves to the new ex-date as well")
