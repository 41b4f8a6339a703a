"""What the ledger knows a company's listed shares (上場株式数) to be on a day.

That is not the count that it holds: an exercise or a cancellation is in the company's total from the day it
happens, and reaches the ledger's count only at the end of the next month.
"""

from collections import defaultdict
from datetime import date

from kijun.commands.decisions.command import Desk
from kijun.domain.actions.ex_events import RightsIssue, Split
from kijun.domain.actions.shares import ChangeShares, Issuance
from kijun.domain.history.events import ActionAmended, ActionDeferred, ActionRecorded
from kijun.domain.market.market import DEFAULT
from kijun.domain.market.security import Security
from kijun.domain.rules.steps import Step
from kijun.domain.worksheet.action import Action, Case
from kijun.projections.audit.attribution import versions_of
from kijun.projections.tables.reader import LAST, Between
from kijun.projections.tables.rows import DayRow, JournalRow, MentionRow, StepRow


class Counts:
    """The counts as at `day`, of `only` one security or else of any."""

    def __init__(self, desk: Desk, day: date, only: Security | None = None) -> None:
        self._desk, self._market, self._day = desk, desk.market, day
        closes = desk.log.rows(DayRow, LAST, date=Between(None, day))
        self._close = closes[0].position if closes else 0
        self._taken_since = self._issuances_taken_since(only)

    def of(self, security: Security) -> int:
        day, count = self._day, security.listed_shares_on(self._day)
        ahead: list[Issuance] = []  # these have happened, and the ledger lists them after the day
        for step, case, action in self._pending_listings(security):
            if isinstance(action, Issuance) and step.day <= day and not self._market.is_published(step.day):
                count += security.restated(_signed(action), action.date, step.day, listed=True)
            elif isinstance(action, Issuance) and self._happened_by_then(action, step):
                ahead.append(action)
            elif isinstance(action, Split) and step.day <= day:
                count = int(count * action.ratio)
            elif isinstance(action, RightsIssue) and step.day <= day:
                count += action.new_shares(security, case, count, step.day)
        ahead += self._taken_since.get(security.id, ())
        return count + sum(security.restated(_signed(each), each.date, day, listed=True) for each in ahead)

    def _pending_listings(self, security: Security) -> list[tuple[Step, Case, Action]]:
        found = [
            (step, case, case.action)
            for case in self._desk.state.agenda.involving(security.id)
            for step in case.steps
            if step.name == "listing" and case.securities[0] == security.id
        ]
        return sorted(found, key=lambda each: each[0][:2])

    def _happened_by_then(self, action: Issuance, listing: Step) -> bool:
        if isinstance(action, ChangeShares) and not action.listing_date:
            rule = self._market.rulebook(DEFAULT, action.date).shares[action.cause]
            if not rule.listing:  # the ledger's listing day is then only the month end that gathers it
                return action.date <= self._day
        return listing.day <= self._day

    def _issuances_taken_since(self, only: Security | None) -> dict[int, list[Issuance]]:
        """Those that had happened by the day, and that a close after it has listed."""
        log, found = self._desk.log, defaultdict(list)
        stepped = {row.action for row in log.rows(StepRow, position=Between(self._close + 1, None))}
        if stepped and only:
            stepped &= {row.position for row in log.rows(MentionRow, security=only.id)}
        if stepped:
            since = Between(min(stepped), None)
            stepped &= {
                r.position for r in log.rows(JournalRow, position=since, type=("change_shares", "merge"))
            }
        for position, versions in versions_of(log, stepped, log.position + 1).items() if stepped else ():
            *_, last = (each.event for each in versions if not isinstance(each.event, ActionDeferred))
            if not isinstance(last, ActionRecorded | ActionAmended) or not isinstance(last.action, Issuance):
                continue  # it was withdrawn or reversed
            pending = self._desk.state.agenda.pending.get(position)
            if pending and any(step.name == "listing" for step in pending.steps):
                continue
            steps = last.action.steps_by_rule(
                self._market, Case(position=position, securities=last.securities)
            )
            listing = next(step for step in steps if step.name == "listing")
            listed_since = listing.day > self._day or position > self._close
            if listed_since and self._happened_by_then(last.action, listing):
                found[last.securities[0]].append(last.action)
        return found


def _signed(action: Issuance) -> int:
    return action.signed_shares if isinstance(action, ChangeShares) else action.shares
