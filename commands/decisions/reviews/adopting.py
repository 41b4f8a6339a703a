"""Adopting a review: one command, so that one approval covers all that it schedules."""

from collections.abc import Iterator
from datetime import date
from typing import ClassVar, Literal, Self

from pydantic import Field

from kijun.commands.decisions.command import Command, Desk
from kijun.commands.decisions.facts.dates import require_unpublished
from kijun.commands.log.log import Log
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.values import Day, Name, Record, Text
from kijun.domain.history.events import Event, ReviewAdopted
from kijun.domain.history.state import State
from kijun.domain.market.market import Market
from kijun.domain.market.review_records import Overruling, ReviewKind
from kijun.domain.reviews.adoption import Review, adoption, brief_for, conduct
from kijun.domain.reviews.brief import Brief, adopted, timetable_of


class ReviewRequest(Record):
    review: ReviewKind = Field(description="The kind of review.")
    index: Name = Field(description="The index that is reviewed.")
    date: Day | None = None
    overrides: tuple[Overruling, ...] = Field(
        (), description="Exceptions, each with code, result and reason."
    )

    def brief(self, state: State, log: Log) -> Brief:
        return brief_for(state, log, self.review, self.index, self.date, self.overrides)

    def result(self, state: State, log: Log) -> Review:
        review, _ = conduct(self.brief(state, log), self.review)
        return review


class AdoptReview(ReviewRequest, Command):
    """Adopt a review's result, and schedule each change on its day. `kijun review … --adopt` sends this."""

    example: ClassVar[str] = "--review size --index topix --date 2026-08-31"
    type: Literal["adopt_review"]
    date: Day = Field(description="The reference day (基準日).")
    fingerprint: Text | None = Field(None, description="That of the result you saw. Any other is refused.")
    adjust_on: Day | None = Field(None, description="A business day to use in place of the rule's date.")

    def needs_reason(self) -> bool:
        return self.adjust_on is not None

    def brief(self, state: State, log: Log) -> Brief:
        brief = super().brief(state, log)
        brief.effective_day = self.adjust_on or brief.effective_day
        return brief

    def pinned(self, desk: Desk) -> Self:
        fingerprint = self.fingerprint or self.result(desk.state, desk.log).fingerprint
        return self.model_copy(update={"fingerprint": fingerprint})

    def unpinned(self) -> Self:
        return self.model_copy(update={"fingerprint": None})

    def decide(self, desk: Desk) -> Iterator[Event]:
        brief = self.brief(desk.state, desk.log)
        self._require_a_review_day(brief)
        if self.adjust_on:
            require_unpublished(desk.market, self.adjust_on, "adjust_on")
        review, finding = conduct(brief, self.review)
        if self.fingerprint not in (None, review.fingerprint):
            raise Refusal(
                "the result is no longer the one that was seen, because its inputs have changed",
                "Look at the review again, and adopt it anew",
                field="fingerprint",
            )
        record, *actions = adoption(brief, review, finding)
        earlier = adopted(desk.log, self.index, self.review, self.date)
        if record == earlier:
            return
        self._require_its_turn(desk, brief, earlier)
        desk.warnings += review.warnings
        yield record
        yield from actions
        warn_of_stale_sizes(desk, self.review, self.index, self.date)

    def _require_a_review_day(self, brief: Brief) -> None:
        if brief.day != brief.reference_day:
            raise Refusal(
                f"{self.date} is not a reference day, so its result is only a forecast",
                f"Adopt the review of {brief.reference_day} once that day is closed",
                field="date",
            )
        if self.review == "topix" and self.date.year < (first := brief.rules.topix.transition.year):
            raise Refusal(
                f"the first TOPIX review is that of {first}",
                "For an earlier one, change reviews.topix.transition with set_rulebook",
                field="date",
            )

    def _require_its_turn(self, desk: Desk, brief: Brief, earlier: ReviewAdopted | None) -> None:
        market = desk.market
        if earlier:
            require_not_in_force(market, earlier)
        following = _following_reference_day(brief, self.review)
        if adopted(desk.log, self.index, self.review, following):
            raise Refusal(f"the review of {following} is already adopted", "Check the date", field="date")
        if market.is_published(brief.effective_day):
            raise Refusal(
                f"the review is due in force on {brief.effective_day}, which is already published",
                f"Send it again with adjust_on ({market.next_day()} or later) and a reason",
                field="date",
            )


def require_not_in_force(market: Market, record: ReviewAdopted) -> None:
    if market.is_published(record.effective_day):
        raise Refusal(
            f"this review came into force on {record.effective_day}",
            "Amend, withdraw or reverse the action of each issue that is wrong; `kijun history` finds it",
            field="date",
        )


def warn_of_stale_sizes(desk: Desk, changed: ReviewKind, index: str, reference_day: date) -> None:
    """The size review ranks the members that the TOPIX review leaves."""
    if changed == "topix" and adopted(desk.log, index, "size", reference_day):
        desk.warnings.append("the size review was adopted before this result, so adopt it again")


def _following_reference_day(brief: Brief, kind: ReviewKind) -> date:
    market = brief.state.market
    timetable = timetable_of(market, brief.index, kind, brief.day)
    return timetable.next_reference_day(market.calendar, market.calendar.next(brief.day))
