"""An adopted review as it now stands: its record, and what has become of its actions."""

from collections.abc import Container, Iterator, Sequence
from datetime import date
from functools import cached_property

from kijun.commands.decisions.command import Desk
from kijun.commands.decisions.facts.dates import way_on
from kijun.domain.actions.reviews import ReviewOutcome
from kijun.domain.basics.errors import Refusal
from kijun.domain.history.events import ActionRecorded, Event, ReviewAdopted
from kijun.domain.market.market import Market
from kijun.domain.market.review_records import ReviewKind
from kijun.projections.audit.batches import consequences
from kijun.projections.tables.reader import FIRST, Between
from kijun.projections.tables.rows import AdjustmentRow, DayRow, StepRow


class AdoptedReview:
    """One adoption of a review, read from the log when it is asked about."""

    def __init__(self, desk: Desk, position: int) -> None:
        self._desk, self._entry = desk, desk.log.entry(position)
        assert isinstance(self._entry.event, ReviewAdopted)
        self.position, self.record = position, self._entry.event

    @cached_property
    def actions(self) -> dict[int, ActionRecorded]:
        """The actions that it scheduled, by position."""
        entries = consequences(self._desk.log, self._entry)
        return {each.position: each.event for each in entries if isinstance(each.event, ActionRecorded)}

    @cached_property
    def revised(self) -> list[int]:
        """The positions of those that have since been amended, deferred, withdrawn, reversed or replaced."""
        state, log = self._desk.state, self._desk.log
        revised = set(log.revisions(self.actions, log.position + 1))
        taken = {row.action for row in self._steps}
        return [
            position
            for position in self.actions
            if position in revised
            or state.facts.is_struck(position)
            or not (position in taken or position in state.agenda.pending)
        ]

    @cached_property
    def _steps(self) -> list[StepRow]:
        if not self.actions:
            return []
        return self._desk.log.rows(StepRow, action=Between(min(self.actions), max(self.actions)))

    @cached_property
    def in_force_since(self) -> date | None:
        """The day on which the first of its changes was made, whatever day it was adopted for."""
        log, pending = self._desk.log, self._desk.state.agenda.pending
        changes = {at for at, event in self.actions.items() if isinstance(event.action, ReviewOutcome)}
        has_changes_to_come = any(position in pending for position in changes)
        for step in self._steps:
            # While its changes are deferred, confirming the other issues counts only if it moved something.
            if (
                step.action in changes
                or not has_changes_to_come
                or log.rows(AdjustmentRow, FIRST, position=step.position, action=step.action)
            ):
                return date.fromisoformat(log.rows(DayRow, position=step.position)[0].date)
        return None

    def stands_as(self, events: Sequence[Event]) -> bool:
        """Whether adopting it again, with these events, would change nothing."""
        if self.revised:
            return False
        scheduled = [event for event in events if isinstance(event, ActionRecorded)]
        return bool(self.in_force_since) or scheduled == list(self.actions.values())

    def left_in_force(self, settled: Container[str]) -> Iterator[str]:
        """Warn of each change that it has made to an issue for which a new adoption settles nothing."""
        taken = {row.action for row in self._steps}
        for position, event in self.actions.items():
            is_in_force = position in taken and not self._desk.state.facts.is_struck(position)
            if is_in_force and isinstance(event.action, ReviewOutcome) and event.action.code not in settled:
                yield (
                    f"this result settles nothing for {event.action.code}, so what action @{position} did "
                    "to it stays; if it should not, reverse that"
                )

    def require_not_in_force(self, market: Market) -> None:
        if self.in_force_since:
            raise Refusal(
                f"this review came into force on {self.in_force_since}",
                f"For another result from a day to come, adopt it again with {way_on(market)}. To fix "
                "one issue forward, amend or reverse its action; `kijun history` finds it",
                field="date",
            )


def standing_adoption(desk: Desk, index: str, kind: ReviewKind, reference_day: date) -> AdoptedReview | None:
    """The adoption of one review, unless there is none or it has been withdrawn."""
    position = desk.market.index(index).adoptions().get((kind, reference_day))
    return AdoptedReview(desk, position) if position else None


def later_adoption(desk: Desk, index: str, kind: ReviewKind, reference_day: date) -> AdoptedReview | None:
    """The adoption of the next review of the same kind that has one."""
    adoptions = desk.market.index(index).adoptions()
    later = [day for review, day in adoptions if review == kind and day > reference_day]
    return AdoptedReview(desk, adoptions[kind, min(later)]) if later else None
