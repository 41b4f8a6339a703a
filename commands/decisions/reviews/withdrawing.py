"""Taking back a whole adopted review, while nothing of it is in force."""

from collections.abc import Iterator
from decimal import Decimal
from typing import ClassVar, Literal

from pydantic import Field

from kijun.commands.decisions.command import Command, Desk
from kijun.commands.decisions.reviews.adopted import AdoptedReview, standing_adoption
from kijun.domain.actions.reviews import ReviewAction
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.values import Day, Name
from kijun.domain.history.events import (
    ActionRecorded,
    ActionWithdrawn,
    Event,
    ReviewWithdrawn,
)
from kijun.domain.market.review_records import ReviewKind
from kijun.domain.reviews.adoption import pending_results
from kijun.projections.audit.batches import consequences


class WithdrawReview(Command):
    """Withdraw an adopted review with all that it scheduled. It can then be adopted again."""

    example: ClassVar[str] = "--review size --index topix --date 2026-08-31 --reason 'wrong trading values'"
    judgement: ClassVar[bool] = True
    type: Literal["withdraw_review"]
    review: ReviewKind = Field(description="The kind of review.")
    index: Name = Field(description="The index that was reviewed.")
    date: Day = Field(description="The reference day (基準日).")

    def decide(self, desk: Desk) -> Iterator[Event]:
        decisions = desk.market.index(self.index).review_decisions.values()
        if not any((each.review, each.reference_day) == (self.review, self.date) for each in decisions):
            raise Refusal(f"no such review of {self.date} is adopted", "Check the date", field="date")
        if not (adoption := standing_adoption(desk, self.index, self.review, self.date)):
            return
        for position, each in desk.market.indices[self.index].review_decisions.items():
            # An earlier adoption that is in force would stay so, and no longer be looked after.
            if each.effective_day and (each.review, each.reference_day) == (self.review, self.date):
                AdoptedReview(desk, position).require_not_in_force(desk.market)
        self._require_no_phase_out_withdrawn(desk)
        yield ReviewWithdrawn(
            review=self.review,
            index=self.index,
            reference_day=self.date,
            announcement_day=adoption.record.announcement_day,
            entry_size=self._entry_size_without_it(desk),
        )
        for position in pending_results(desk.state, self.index, self.review, self.date):
            yield ActionWithdrawn(target=position)

    def _require_no_phase_out_withdrawn(self, desk: Desk) -> None:
        """A retest that was adopted under arithmetic 2 withdrew the phase-out, which cannot come back."""
        decisions = desk.log.stream(f"review/{self.index}/{self.review}/{self.date}")
        followers = (each.event for entry in decisions for each in consequences(desk.log, entry))
        withdrawn = desk.log.entries([each.target for each in followers if isinstance(each, ActionWithdrawn)])
        actions = (entry.event.action for entry in withdrawn if isinstance(entry.event, ActionRecorded))
        if any(isinstance(each, ReviewAction) and each.reference_day < self.date for each in actions):
            raise Refusal(
                "this review took over an earlier one's phase-out, which would stop with it",
                "Adopt it again, with overrides",
                field="date",
            )

    def _entry_size_without_it(self, desk: Desk) -> Decimal | None:
        """That of the last other TOPIX review which still stands."""
        index = desk.market.indices[self.index]
        others = {
            day: at for (kind, day), at in index.adoptions().items() if kind == "topix" and day != self.date
        }
        if self.review != "topix" or not others:
            return None
        return index.review_decisions[others[max(others)]].entry_size
