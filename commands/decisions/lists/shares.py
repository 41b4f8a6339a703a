"""Companies report their total of shares. The ledger takes the difference from what it knows."""

from collections.abc import Iterator, Mapping
from datetime import date
from fractions import Fraction
from typing import ClassVar, Literal

from pydantic import Field

from kijun.commands.decisions.command import Command, Desk
from kijun.commands.decisions.facts.recording import record_action
from kijun.commands.decisions.facts.versions import concerned
from kijun.commands.decisions.lists.counts import known_count
from kijun.commands.decisions.validation import validated
from kijun.domain.actions.shares import ChangeShares
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.values import Code, Day, Shares
from kijun.domain.closing.replay import with_waiting_corrections
from kijun.domain.history.events import ActionRecorded, Event, TotalsAgreed
from kijun.domain.history.state import State
from kijun.domain.market.security import TOTALS_KEPT, Security

LIKE_A_SPLIT = Fraction(3, 2)
DAYS_TO_TAKE_EFFECT = 3  # business days from a split's ex-date, where its effective date was not entered


class ReportShares(Command):
    """A company's total of listed shares. The difference from what is known becomes a change of shares."""

    example: ClassVar[str] = "--code 1001 --date 2026-04-30 --listed-shares 50120000"
    type: Literal["report_shares"]
    code: Code = Field(description="The issue's code (銘柄コード).")
    date: Day = Field(description="The day that the total is as at, usually a month's end.")
    listed_shares: Shares = Field(description="Listed shares (上場株式数) on that day.")
    adjust_on: Day | None = Field(None, description="A business day in place of the next month's last.")

    def needs_reason(self) -> bool:
        return self.adjust_on is not None

    def decide(self, desk: Desk) -> Iterator[Event]:
        require_within_memory(desk, self.date)
        security = desk.market.security(self.code, self.date)
        if obstacle := obstacle_to_report(security, self.date):
            raise Refusal(
                f"the total of {self.code} cannot be compared ({obstacle})",
                "Check the code and the date, or enter the difference with change_shares",
                field="code",
            )
        if not (change := difference(desk, security, self.date, self.listed_shares)):
            yield from agreed_totals(desk, self.date, {security.id: self.listed_shares})
            return
        fields = {"code": self.code, "date": self.date, "shares": change, "adjust_on": self.adjust_on}
        action = validated(ChangeShares, {"type": "change_shares", "cause": "other", **fields})
        for event in record_action(desk, action):
            yield (
                event.model_copy(update={"total": self.listed_shares})
                if isinstance(event, ActionRecorded)
                else event
            )


def agreed_totals(desk: Desk, day: date, totals: Mapping[int, int]) -> Iterator[Event]:
    """Keep the totals that need no change of shares, so that a later notice can be held against them."""

    def is_news(security: Security, shares: int) -> bool:
        if day in security.totals:
            return security.totals[day].shares != shares
        return len(security.totals) < TOTALS_KEPT or day > min(security.totals)

    securities = desk.market.securities
    if new := {each: shares for each, shares in totals.items() if is_news(securities[each], shares)}:
        yield TotalsAgreed(day=day, totals=new)


def require_within_memory(desk: Desk, day: date) -> None:
    market = desk.market
    first = market.first_day or market.next_day()
    if not market.remembers(day) or (first and day < market.calendar.previous(first)):
        raise Refusal(f"the ledger keeps no counts as old as {day}", "Give a later report", field="date")


def obstacle_to_report(security: Security, day: date) -> str | None:
    """Why the ledger has no count that a total could be compared with."""
    if security.implied:
        return "implied shares"
    if security.is_delisted(day) or (security.listed_on or day) > day:
        return "not listed on that day"
    if not security.listed_on and (security.known_after or day) > day:
        return "registered after that day"
    return None


def _state_for_counting(desk: Desk, security: Security) -> State:
    """The state with the waiting corrections made. Their replay is spared unless one is about this issue."""
    waiting = desk.state.pending_corrections()
    if any(security.id in concerned(desk, each.position) for each in waiting):
        return with_waiting_corrections(desk.state, desk.log)
    return desk.state


def difference(desk: Desk, security: Security, day: date, reported: int) -> int:
    """The change that brings what is believed of an issue's count on `day` to the reported total."""
    state = _state_for_counting(desk, security)
    security = state.market.securities[security.id]
    known = known_count(desk, state, security, day)
    if known <= 0 or reported == known:
        return reported - known
    total = _in_the_ledgers_shares(desk, security, day, reported, known)
    if _distance(total, known) >= LIKE_A_SPLIT:
        desk.warnings.append(
            f"{security.code} {security.name} goes from {known:,} to {total:,} shares; "
            "if that is a split, withdraw this change and enter the split"
        )
    return total - known


def _in_the_ledgers_shares(desk: Desk, security: Security, day: date, reported: int, known: int) -> int:
    """Between a split's ex-date and its effective date, a report may count the old shares or the new."""
    for split in security.splits.values():
        undated = split.effective_date == split.ex_date
        end = (
            desk.market.calendar.after(split.ex_date, DAYS_TO_TAKE_EFFECT)
            if undated
            else split.effective_date
        )
        if not split.ex_date <= day < end:
            continue
        other = int(reported * split.ratio if undated else reported / split.ratio)
        if other and _distance(other, known) < _distance(reported, known):
            desk.warnings.append(
                f"the total of {security.code} {security.name} is read as {other:,}, "
                f"allowing for the split of {split.ex_date}"
            )
            # Dividing and multiplying again can lose a share, which is no change.
            return known if not undated and int(known * split.ratio) == reported else other
    return reported


def _distance(one: int, other: int) -> Fraction:
    return Fraction(max(one, other), min(one, other))
