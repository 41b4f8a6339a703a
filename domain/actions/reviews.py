"""A review's results on their way into force. Successors and spun-off children take them too."""

from collections.abc import Iterator
from decimal import Decimal
from typing import ClassVar, Literal, Self

from pydantic import Field, model_validator

from kijun.domain.actions.members import open_index
from kijun.domain.basics.numbers import CAP_PLACES, TRANSITION_PLACES, scaled
from kijun.domain.basics.values import CapFactor, Code, Day, Name, Record, Size, TransitionFactor
from kijun.domain.market.market import Market
from kijun.domain.market.review_records import ReviewKind
from kijun.domain.market.security import Mark, ReviewResult, Seat, series_of
from kijun.domain.membership.results import (
    AS_MEMBER,
    is_overruled,
    lineage,
    note_result,
    rule_of,
    take_result,
)
from kijun.domain.rules.steps import Phase, Step
from kijun.domain.worksheet.action import Action, Case, Plan
from kijun.domain.worksheet.opening import Opening
from kijun.domain.worksheet.precedence import mark_of, warn_outdated


class Outcome(Record):
    """What a review decides for an issue."""

    membership: Seat | None = Field(
        default=None, description="Whether it joins, leaves, is kept as a member or stays out."
    )
    size: Size | None = Field(default=None, description="Its size class.")
    cap_factor: CapFactor | None = Field(default=None, description="Its cap factor.")
    transition_factor: TransitionFactor | None = Field(default=None, description="Its transition factor.")
    later_factors: dict[Day, TransitionFactor] | None = Field(
        default=None, description="Its transition factor from each later day. At 0 it leaves."
    )


class ReviewAction(Outcome, Action):
    judgement: ClassVar[bool] = True
    index: Name = Field(description="The index that was reviewed.")
    review: ReviewKind = Field(description="The kind of review.")
    reference_day: Day = Field(description="The review's reference day (基準日).")
    date: Day = Field(description="The day that the result comes into force.")

    @model_validator(mode="after")
    def _has_its_days_in_order(self) -> Self:
        if self.date <= self.reference_day:
            raise ValueError("date should be after reference_day")
        if any(day <= self.date for day in self.later_factors or ()):
            raise ValueError("the days of later_factors should be after date")
        return self

    def day(self, market: Market) -> Day:
        """A month's last business day that turns out to be a holiday gives way to the one before."""
        return market.calendar.roll_back(self.date)

    def announcement(self, market: Market) -> Day | None:
        """The day that its review's timetable gives, unless it is in force before then."""
        own = market.indices[self.index].definition.review if self.review == "selection" else None
        timetable = own or market.rulebook(self.index, self.date).reviews
        if timetable is None:
            return None
        return min(timetable.announcement_day(market.calendar, self.reference_day), self.date)

    def rank(self) -> Day:
        return self.reference_day

    def check(self, market: Market, case: Case) -> None:
        open_index(market, self.index, self.day(market))

    def missed_by(self, market: Market, case: Case, step: Step) -> list[str]:
        return [self.index] if market.indices[self.index].started else []

    def stages(self) -> dict[str, tuple[Day, Decimal]]:
        later = sorted((self.later_factors or {}).items())
        return {f"stage-{number}": stage for number, stage in enumerate(later, 2)}

    def plan(self, plan: Plan) -> None:
        market = plan.market
        if market.indices[self.index].status == "retired":
            return
        rule = rule_of(self.review, self.reference_day)
        days = {"result": self.date} | {name: day for name, (day, _) in self.stages().items()}
        for name, day in days.items():
            for phase in _phases(self._outcome_of(name)):
                plan.add(phase, name, [self.index], market.calendar.roll_back(day), rule)

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        market, outcome = opening.market, self._outcome_of(step.name)
        mark = mark_of(market, self, case, step)
        is_overtaken = self._is_overtaken(case, step.name)
        if is_overtaken:
            warn_outdated(opening, case.position, mark.day)
            outcome = Outcome(size=outcome.size)
        result = self._result(outcome, mark, opening.day)
        for reviewed in map(market.securities.__getitem__, case.securities):
            if step.phase != Phase.STATUS:
                take_result(opening, reviewed, result)
            elif not is_overtaken:
                note_result(market, reviewed, result)

    def has_lapsed(self, market: Market, case: Case) -> bool:
        """Whether a later review, such as a phase-out's retest, has a result for each of its members."""
        series, index = series_of(self.index, self.review), market.indices[self.index]
        issues = [
            heir
            for each in case.securities
            for heir in lineage(market, market.securities[each], self.reference_day)
        ]
        overruled = {each.id for each in issues if is_overruled(market, each, series, self.reference_day)}
        return bool(overruled) and not any(
            each.id in index.shares for each in issues if each.id not in overruled
        )

    def _result(self, outcome: Outcome, mark: Mark, today: Day) -> ReviewResult:
        cap, transition = outcome.cap_factor, outcome.transition_factor
        return ReviewResult(
            self.index,
            self.review,
            self.reference_day,
            mark,
            taken_on=today,
            membership=outcome.membership,
            size=outcome.size,
            cap=None if cap is None else scaled(cap, CAP_PLACES),
            transition=None if transition is None else scaled(transition, TRANSITION_PLACES),
            # TOPIX's factor for an addition is not for an issue that has joined as a listing meanwhile.
            factors_only_on_joining=self.review == "topix" and self.membership == "join",
        )

    def _is_overtaken(self, case: Case, step: str) -> bool:
        """Whether a step was deferred until after one of the stages that follow it."""
        steps = ["result", *self.stages()]
        return any(case.done_on(later, self.index) for later in steps[steps.index(step) + 1 :])

    def _outcome_of(self, step: str) -> Outcome:
        if step == "result":
            return self
        _, factor = self.stages()[step]
        return Outcome(transition_factor=factor) if factor else Outcome(membership="leave")


def _phases(outcome: Outcome) -> Iterator[Phase]:
    yield Phase.STATUS  # notes the result, so that an earlier review's steps of the same day give way
    if outcome.size or outcome.membership in ("leave", "stay_out"):
        yield Phase.LEAVE
    if outcome.size or outcome.membership in AS_MEMBER:
        yield Phase.JOIN
    yield Phase.FACTOR  # also reaches a successor that has joined on the very day


class ReviewOutcome(ReviewAction):
    """A change that a review makes for one issue. adopt_review records these."""

    example: ClassVar[str] = (
        "--index topix --review size --reference-day 2026-08-31 --date 2026-10-30 --code 1001 --size mid400 "
        "--reason 'as announced'"
    )
    type: Literal["review_outcome"]
    code: Code = Field(description="The issue's code on the reference day.")

    def identify(self, market: Market) -> tuple[int, ...]:
        return (market.security(self.code, self.reference_day).id,)

    def key(self, market: Market, case: Case) -> str:
        return f"{self.type} {case.securities[0]} {self.index} {self.review} {self.reference_day}"


class ConfirmOutcome(ReviewAction):
    """The result for issues that a review finds as they should be. adopt_review records these."""

    example: ClassVar[str] = (
        "--index topix --review size --reference-day 2026-08-31 --date 2026-10-30 --codes 1001,1002 "
        "--size mid400 --reason 'as announced'"
    )
    type: Literal["confirm_outcome"]
    codes: tuple[Code, ...] = Field(min_length=1, description="The issues' codes on the reference day.")

    def identify(self, market: Market) -> tuple[int, ...]:
        return tuple(market.security(code, self.reference_day, "codes").id for code in self.codes)
