"""Adopting a review: one command, so that one approval covers all that it schedules."""

from collections.abc import Iterator
from typing import ClassVar, Literal, Self

from pydantic import Field

from kijun.commands.decisions.command import Command, Desk
from kijun.commands.decisions.facts.dates import require_unpublished
from kijun.commands.decisions.reviews.adopted import AdoptedReview, later_adoption, standing_adoption
from kijun.commands.log.log import Log
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.values import Day, Name, Record, Text
from kijun.domain.basics.wording import some
from kijun.domain.history.events import Event
from kijun.domain.history.state import State
from kijun.domain.market.review_records import Overruling, ReviewKind
from kijun.domain.market.security import series_of
from kijun.domain.reviews.adoption import Review, adoption, brief_for, conduct
from kijun.domain.reviews.brief import Brief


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


def _settled_by(brief: Brief, review: Review) -> set[str]:
    """The codes for which a result overrules an earlier one. To stay out only takes back a review's seat."""
    series = series_of(review.index, review.review)
    results = ((each.code, each.results.get(series)) for each in brief.market.securities)
    seated = {code for code, result in results if result and result.gave_seat}
    return {line.code for line in review.lines if line.stated or line.is_change or line.code in seated}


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
        earlier = standing_adoption(desk, self.index, self.review, self.date)
        if earlier and record == earlier.record and earlier.stands_as(actions):
            return
        self._require_its_turn(desk, brief, earlier)
        desk.warnings += review.warnings
        if earlier:
            desk.warnings += self._what_is_replaced(earlier)
            desk.warnings += earlier.left_in_force(_settled_by(brief, review))
        if (later := later_adoption(desk, self.index, self.review, self.date)) and self.adjust_on:
            desk.warnings.append(
                f"the review of {later.record.reference_day} looked at the members without this, and its "
                "result will hold; if that should differ, withdraw or amend its actions"
            )
        yield record
        yield from actions

    def _what_is_replaced(self, earlier: AdoptedReview) -> Iterator[str]:
        yield f"this replaces the adoption at @{earlier.position}"
        kept = {each.code for each in self.overrides}
        if dropped := [each.code for each in earlier.record.overrulings if each.code not in kept]:
            yield f"the overrides for {some(dropped)} are dropped; to keep them, adopt it again with them"
        if revised := [f"@{position}" for position in earlier.revised]:
            yield f"what was changed by hand in {some(revised)} gives way to this result"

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

    def _require_its_turn(self, desk: Desk, brief: Brief, earlier: AdoptedReview | None) -> None:
        market = desk.market
        later = later_adoption(desk, self.index, self.review, self.date)
        # A later one that is still to come does no harm, since it will overrule this on its own day.
        is_too_late = not earlier and market.is_published(brief.effective_day)
        if later and (later.in_force_since or is_too_late):
            raise Refusal(
                f"the review of {later.record.reference_day} is already adopted",
                "Check the date. To change the members, adopt that one again with overrides",
                field="date",
            )
        if earlier and not self.adjust_on:
            earlier.require_not_in_force(market)
        if market.is_published(market.calendar.roll_back(brief.effective_day)):
            raise Refusal(
                f"the review is due in force on {brief.effective_day}, which is already published",
                f"Send it again with adjust_on ({market.next_day()} or later) and a reason",
                field="date",
            )
