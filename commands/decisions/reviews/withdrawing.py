"""Taking back a whole adopted review, while nothing of it is in force."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import ClassVar, Literal

from pydantic import Field

from kijun.commands.decisions.command import Command, Desk
from kijun.commands.decisions.reviews.adopting import require_not_in_force, warn_of_stale_sizes
from kijun.domain.actions.reviews import ReviewAction
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.values import Day, Name
from kijun.domain.history.events import (
    ActionRecorded,
    ActionWithdrawn,
    Event,
    ReviewAdopted,
    ReviewWithdrawn,
)
from kijun.domain.market.review_records import ReviewKind
from kijun.domain.reviews.brief import adopted
from kijun.projections.audit.batches import consequences
from kijun.projections.tables.rows import JournalRow


class WithdrawReview(Command):
    """Withdraw an adopted review with all that it scheduled. It can then be adopted again."""

    example: ClassVar[str] = "--review size --index topix --date 2026-08-31 --reason 'wrong trading values'"
    judgement: ClassVar[bool] = True
    type: Literal["withdraw_review"]
    review: ReviewKind = Field(description="The kind of review.")
    index: Name = Field(description="The index that was reviewed.")
    date: Day = Field(description="The reference day (基準日).")

    def decide(self, desk: Desk) -> Iterator[Event]:
        desk.market.index(self.index)
        if not desk.log.stream(self._stream):
            raise Refusal(f"no such review of {self.date} is adopted", "Check the date", field="date")
        if not (record := adopted(desk.log, self.index, self.review, self.date)):
            return
        self._require_that_it_can_be_undone(desk, record)
        yield ReviewWithdrawn(
            review=self.review,
            index=self.index,
            reference_day=self.date,
            announcement_day=record.announcement_day,
            entry_size=self._entry_size_without_it(desk),
        )
        pending = desk.state.agenda.pending
        for position in sorted(each for each, case in pending.items() if self._is_own(case.action)):
            yield ActionWithdrawn(target=position)
        warn_of_stale_sizes(desk, self.review, self.index, self.date)

    @property
    def _stream(self) -> str:
        return f"review/{self.index}/{self.review}/{self.date}"

    def _is_own(self, action: object) -> bool:
        ours = self.index, self.review, self.date
        return (
            isinstance(action, ReviewAction) and (action.index, action.review, action.reference_day) == ours
        )

    def _require_that_it_can_be_undone(self, desk: Desk, record: ReviewAdopted) -> None:
        require_not_in_force(desk.market, record)
        followers = (
            each.event for entry in desk.log.stream(self._stream) for each in consequences(desk.log, entry)
        )
        replaced = desk.log.entries([each.target for each in followers if isinstance(each, ActionWithdrawn)])
        if any(isinstance(e.event, ActionRecorded) and not self._is_own(e.event.action) for e in replaced):
            raise Refusal(
                "this review took over an earlier one's phase-out, which would stop with it",
                "Adopt it again, with overrides",
                field="date",
            )

    def _entry_size_without_it(self, desk: Desk) -> Decimal | None:
        """That of the last other TOPIX review which still stands."""
        if self.review != "topix":
            return None
        rows = desk.log.rows(JournalRow, type=ReviewAdopted.topic)
        events = (entry.event for entry in desk.log.entries([row.position for row in rows]))
        days: set[date] = {each.reference_day for each in events if isinstance(each, ReviewAdopted)}
        standing = (
            adopted(desk.log, self.index, "topix", day) for day in sorted(days - {self.date}, reverse=True)
        )
        return next((each.entry_size for each in standing if each), None)
