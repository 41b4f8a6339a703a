"""For a ledger that an earlier release kept: find what it got wrong, and fix that forward."""

from collections.abc import Iterator
from itertools import combinations
from typing import ClassVar, Literal

from pydantic import Field

from kijun.commands.decisions.command import Command, Desk
from kijun.commands.decisions.facts.beliefs import contradictions
from kijun.commands.decisions.facts.dates import require_unpublished
from kijun.commands.decisions.facts.dividends import split_in_two
from kijun.commands.decisions.facts.prices import former_bearers_prices
from kijun.commands.decisions.rechecks.older_entries import older_entries
from kijun.domain.actions.dividends import ConfirmDividend
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.values import Day
from kijun.domain.history.events import ActionAmended, ActionRecorded, Event, Recalculated
from kijun.projections.tables.rows import JournalRow


class Recalculate(Command):
    """Replay published days by today's arithmetic, and fix any difference forward. Try it with a dry run."""

    example: ClassVar[str] = "--adjust-on 2027-01-04 --reason 'upgrade'"
    judgement: ClassVar[bool] = True
    type: Literal["recalculate"]
    since: Day | None = Field(None, description="The first day to replay; else the ledger's first.")
    adjust_on: Day = Field(description="The correction day.")

    def decide(self, desk: Desk) -> Iterator[Event]:
        market = desk.market
        require_unpublished(market, self.adjust_on, "adjust_on")
        since = market.first_day and market.calendar.roll_forward(
            max(self.since or market.first_day, market.first_day)
        )
        if not since or not market.is_published(since):
            raise Refusal("no day since then is published", "There is nothing to recalculate", field="since")
        desk.warnings += [*_entered_twice(desk), *_suspect_entries(desk), *_contradictions(desk)]
        desk.warnings += older_entries(desk)
        for bearers in list(market.codes.values()):
            for heir in bearers[1:]:
                yield from former_bearers_prices(desk, market.securities[heir])
        yield Recalculated(since=since, adjust_on=self.adjust_on)


# A replay takes the log at its word. What follows finds entries that today's release would not have taken.


def _entered_twice(desk: Desk) -> Iterator[str]:
    facts = desk.state.facts
    for versions in facts.versions.values():
        believed = [each for each in versions if not facts.is_struck(each.position)]
        for first, second in combinations(believed, 2):
            if set(first.names) & set(second.names) and not first.names[0].startswith("estimate_dividend"):
                yield f"actions @{first.position} and @{second.position} are one fact; reverse the wrong one"


def _suspect_entries(desk: Desk) -> Iterator[str]:
    market, rows = desk.market, desk.log.rows(JournalRow, type=["confirm_dividend", ActionAmended.topic])
    for entry in desk.log.entries(row.position for row in rows):
        match entry.event:
            case ActionRecorded(action=ConfirmDividend() as action, securities=(security, *_)):
                if not desk.state.facts.is_struck(entry.position):
                    yield from (
                        f"action @{entry.position}: {t}" for t in split_in_two(market, action, security)
                    )
            case ActionAmended(action=action, target=target) if action.fixed_forward and action.adjust_on:
                if action.day(market) < action.adjust_on and not desk.state.facts.is_struck(target):
                    yield (
                        f"action @{target} was amended to {action.day(market)} but applied on "
                        f"{action.adjust_on}; if it went ex on the earlier day, send it again with adjust_on"
                    )


def _contradictions(desk: Desk) -> Iterator[str]:
    for security in desk.market.securities:
        yield from (refusal.problem for refusal in contradictions(desk, desk.state, security))
