"""What the ledger knows a company's listed shares (上場株式数) to be on a day.

That is not the count that it holds: an exercise or a cancellation is in the company's total from the day it
happens, and reaches the ledger's count only at the end of the next month.
"""

from datetime import date

from kijun.commands.decisions.command import Desk
from kijun.commands.decisions.facts.versions import version_at
from kijun.domain.actions.ex_events import RightsIssue, Split
from kijun.domain.actions.shares import Issuance
from kijun.domain.history.agenda import Pending
from kijun.domain.history.state import State
from kijun.domain.market.security import Security, SharesIssued
from kijun.domain.rules.steps import Step
from kijun.domain.worksheet.action import Case


def known_count(desk: Desk, state: State, security: Security, day: date) -> int:
    """The listed count of `day`, and every change that had happened by then but is listed later."""
    market, count = state.market, security.listed_shares_on(day)
    listed_later = [each for each in security.shares_issued if each.listed_on > day]
    for step, case in _pending_listings(state, security):
        action, is_by_then = case.action, step.day <= day
        if isinstance(action, Issuance) and is_by_then and not market.is_published(step.day):
            count += security.restated(action.signed_shares, action.date, step.day, listed=True)
        elif isinstance(action, Issuance):
            happened_on = action.happened_on(market, step.day)
            listed_later.append(
                SharesIssued(step.day, happened_on, action.date, action.signed_shares, action.corrected)
            )
        elif isinstance(action, Split) and is_by_then:
            count = int(count * action.ratio)
        elif isinstance(action, RightsIssue) and is_by_then:
            count += action.new_shares(security, case, count, step.day)
    return count + sum(
        security.restated(each.shares, each.stated_on, day, listed=True)
        for each in listed_later
        if _in_the_total_from(desk, each) <= day
    )


def _in_the_total_from(desk: Desk, issued: SharesIssued) -> date:
    """A change that puts an earlier one right has been in the company's total for as long as that one."""
    version = version_at(desk, desk.find(issued.corrects)) if issued.corrects is not None else None
    if version is None or not isinstance(action := version.action, Issuance):
        return issued.happened_on
    steps = action.steps_by_rule(desk.market, Case(position=version.position, securities=version.securities))
    listing = next(step for step in steps if step.name == "listing")
    return min(issued.happened_on, action.happened_on(desk.market, listing.day))


def _pending_listings(state: State, security: Security) -> list[tuple[Step, Pending]]:
    """The steps that are still to change an issue's listed count, in the order of taking."""
    found = [
        (step, case)
        for case in state.agenda.involving(security.id)
        for step in case.steps
        if step.name == "listing" and case.securities[0] == security.id
    ]
    return sorted(found, key=lambda each: (each[0].day, each[0].phase))
