"""Which of a batch's events readers must not see yet. Each says so in its stamp, beside a salt."""

import secrets
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property

from kijun.commands.decisions.command import Desk
from kijun.commands.log.embargo import NEVER, withheld_on
from kijun.domain.actions.shares import ChangeShares, Issuance
from kijun.domain.basics.calendar import day_in_tokyo
from kijun.domain.basics.values import LAST_DAY
from kijun.domain.history import events
from kijun.domain.history.events import Embargo, Event, Stamp
from kijun.domain.worksheet.action import Action


@dataclass(slots=True)
class _Terms:
    """An `Embargo` in the making."""

    until: date = date.min
    follows: set[int] = field(default_factory=set)
    covers: set[int] = field(default_factory=set)
    supersedes: set[int] = field(default_factory=set)


class Withholding:
    def __init__(self, desk: Desk, now: datetime) -> None:
        self._desk, self._today = desk, day_in_tokyo(now)
        self._in_batch: dict[int, date] = {}
        self._approved = 0  # the proposal that is being carried out
        self._head = desk.state.position
        self._recorded = _Terms()  # all that the batch's events wait for, outside the batch
        self._proposed = _Terms()
        self._leader = 0  # a withheld record, which the rest of its command's events follow

    def begin_command(self, command: object) -> None:
        self._leader = 0
        # A proposal shows even a command that changes nothing.
        self._recorded.until = max(self._recorded.until, getattr(command, "announce_on", None) or date.min)

    @cached_property
    def _held(self) -> set[int]:
        return set(withheld_on(self._desk.log.store, self._today, through=LAST_DAY))

    def stamped(self, event: Event, stamp: Stamp) -> Stamp:
        """The stamp for the next event, which is not yet in the state."""
        terms = self._terms(event)
        if self._leader:
            terms.follows.add(self._leader)
        self._recorded.until = max(self._recorded.until, terms.until)
        self._recorded.follows |= {each for each in terms.follows | terms.supersedes if each <= self._head}
        until = terms.until if terms.until > self._today else None
        if not (until or terms.follows or terms.supersedes):
            return stamp
        if stamp.approved_by and self._approved in self._held:
            terms.covers.add(self._approved)
        if until or terms.follows:
            self._held.add(position := self._desk.state.position + 1)
            self._in_batch[position] = terms.until
            self._leader = position if event.announced_on() else self._leader
        links = {name: sorted(getattr(terms, name)) or None for name in ("follows", "covers", "supersedes")}
        embargo = Embargo.model_validate({"salt": secrets.token_hex(16), "until": until, **links})
        return stamp.model_copy(update={"embargo": embargo})

    def _terms(self, event: Event) -> _Terms:
        match event:
            case events.ActionRecorded():
                terms = self._of_action(event.action, event.securities, event.replaces)
                terms.follows |= self._counted_in(event)
                return terms
            case events.ActionAmended():
                was_dated = bool(self._desk.state.agenda.pending[event.target].action.announce_on)
                return self._of_action(event.action, event.securities, event.target, redates=was_dated)
            case events.ActionWithdrawn() if event.target not in self._held:
                return _Terms()  # readers know the action, and must not go on expecting it
            case events.ActionEvent():
                return _Terms(follows=self._versions(event.target))
            case events.CommandsProposed():
                return _Terms(NEVER) if self._desk.state.embargoes else self._proposed
            case events.ProposalEvent():
                self._approved = event.proposal
                made = self._desk.log.entry(event.proposal).stamp.embargo
                if made and made.until == NEVER:
                    return _Terms(NEVER)
                return _Terms(follows={event.proposal} & self._held)
            case _ if event.describes_batch:
                forever = NEVER in self._in_batch.values()
                return _Terms(NEVER) if forever else _Terms(follows=set(self._in_batch))
        return _Terms(event.announced_on() or date.min)

    def _of_action(
        self, action: Action, securities: Iterable[int], earlier: int | None, *, redates: bool = False
    ) -> _Terms:
        """A new day for the announcement moves that of the versions before. Silence about it does not."""
        market, versions = self._desk.market, self._versions(earlier)
        by_rule = action.announcement(market) if self._desk.state.embargoes else None
        terms = _Terms(action.announce_on or by_rule or date.min)
        if self._held:
            known = (market.securities[each] for each in securities if each < len(market.securities))
            terms.follows = ({security.admission for security in known} & self._held) - versions
            corrects = getattr(action, "corrects", None)
            terms.follows |= self._versions(None if corrects is None else self._desk.find(corrects))
        if action.announce_on or redates:
            terms.supersedes = versions
        else:
            terms.follows |= versions
            terms.covers = set(versions)
        return terms

    def wait_for(self, trial: "Withholding") -> None:
        """Withhold the proposal that comes next for as long as anything that its trial recorded."""
        self._proposed = trial._recorded

    def _counted_in(self, event: events.ActionRecorded) -> set[int]:
        """The withheld changes of shares that a difference from a total allows for, and so would betray."""
        action = event.action
        if not (event.total and self._held and isinstance(action, ChangeShares)):
            return set()
        counted = (
            case
            for case in self._desk.state.agenda.involving(event.securities[0])
            if isinstance(case.action, Issuance) and case.action.date <= action.date
        )
        return {position for case in counted for position in self._versions(case.position)}

    def _versions(self, action: int | None) -> set[int]:
        """An action's events that are withheld."""
        if not action or not self._held:
            return set()
        return {entry.position for entry in self._desk.log.stream(f"action/{action}")} & self._held

    def warn_if_early(self, position: int) -> None:
        """Say so when an action, now in the state, takes effect before the day given for its announcement."""
        case = self._desk.state.agenda.pending.get(position)
        if case and case.steps and (day := case.action.announce_on) and day > self._today:
            first = max(min(case.steps).day, self._desk.market.next_day() or date.min)
            if first < day:
                self._desk.warnings.append(
                    f"action @{position} takes effect on {first}, and readers see it from that close, "
                    f"before its announce_on of {day}"
                )
