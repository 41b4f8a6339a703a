"""What the ledger knows a company's listed shares (上場株式数) to be on a day.

That is not the count that it holds: an exercise or a cancellation is in the company's total from the day it
happens, and reaches the ledger's count only at the end of the next month.
"""

from datetime import date

from kijun.domain.actions.ex_events import RightsIssue, Split
from kijun.domain.actions.shares import Issuance
from kijun.domain.history.agenda import Pending
from kijun.domain.history.state import State
from kijun.domain.market.security import Security
from kijun.domain.rules.steps import Step


def known_count(state: State, security: Security, day: date) -> int:
    """The listed count of `day`, and every change that had happened by then but is listed later."""
    market, count = state.market, security.listed_shares_on(day)
    listed_later = [
        (each.shares, each.stated_on)
        for each in security.shares_issued
        if each.happened_on <= day < each.listed_on
    ]
    for step, case in _pending_listings(state, security):
        action, is_by_then = case.action, step.day <= day
        if isinstance(action, Issuance) and is_by_then and not market.is_published(step.day):
            count += security.restated(action.signed_shares, action.date, step.day, listed=True)
        elif isinstance(action, Issuance) and action.happened_on(market, step.day) <= day:
            listed_later.append((action.signed_shares, action.date))
        elif isinstance(action, Split) and is_by_then:
            count = int(count * action.ratio)
        elif isinstance(action, RightsIssue) and is_by_then:
            count += action.new_shares(security, case, count, step.day)
    return count + sum(security.restated(*each, day, listed=True) for each in listed_later)


def _pending_listings(state: State, security: Security) -> list[tuple[Step, Pending]]:
    """The steps that are still to change an issue's listed count, in the order of taking."""
    found = [
        (step, case)
        for case in state.agenda.involving(security.id)
        for step in case.steps
        if step.name == "listing" and case.securities[0] == security.id
    ]
    return sorted(found, key=lambda each: (each[0].day, each[0].phase))
