"""A review's results on their way into force. Successors and spun-off children take them too."""

from collections.abc import Iterator
from decimal import Decimal
from typing import ClassVar, Literal, Self

from pydantic import Field, model_validator

from kijun.domain.actions.members import open_index
from kijun.domain.basics.numbers import CAP_PLACES, TRANSITION_PLACES, scaled
from kijun.domain.basics.values import CapFactor, Code, Day, Name, Record, Size, TransitionFactor
from kijun.domain.market.index import NO_FACTORS, Factors, Index
from kijun.domain.market.market import Market
from kijun.domain.market.review_records import ReviewKind
from kijun.domain.market.security import Mark, Security
from kijun.domain.membership.family import join_classes, leave_classes
from kijun.domain.membership.moves import departure
from kijun.domain.rules.steps import Phase, Step
from kijun.domain.worksheet.action import Action, Case, Plan
from kijun.domain.worksheet.opening import Opening
from kijun.domain.worksheet.precedence import claim, mark_of, warn_outdated

CAUSE = "review"


def lineage(market: Market, security: Security, since: Day) -> Iterator[Security]:
    """An issue, and those that have come from it after `since`."""
    yield security
    for heir in map(market.securities.__getitem__, security.heirs):
        if heir.listed_on and heir.listed_on > since:
            yield from lineage(market, heir, since)


class Outcome(Record):
    """What a review decides for an issue."""

    membership: Literal["join", "leave"] | None = Field(
        default=None, description="Whether it joins or leaves."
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
        rule = f"{self.review} review of {self.reference_day}"
        days = {"result": self.date} | {name: day for name, (day, _) in self.stages().items()}
        for name, day in days.items():
            for phase in _phases(self._outcome_of(name)):
                plan.add(phase, name, [self.index], market.calendar.roll_back(day), rule)

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        market, outcome = opening.market, self._outcome_of(step.name)
        mark = mark_of(market, self, case, step)
        if self._is_overtaken(case, step.name):
            warn_outdated(opening, case.position, mark.day)
            outcome = Outcome(size=outcome.size)
        for reviewed in map(market.securities.__getitem__, case.securities):
            current = self._still_current(opening, reviewed, outcome, mark)
            for security in lineage(market, reviewed, self.reference_day):
                is_heir = security is not reviewed
                own = self._still_current(opening, security, current, mark) if is_heir else current
                self._take(opening, security, own, mark, is_heir=is_heir)

    def _take(
        self, opening: Opening, security: Security, outcome: Outcome, mark: Mark, *, is_heir: bool
    ) -> None:
        index = opening.market.indices[self.index]
        if outcome.size:
            _classify(opening, security, outcome.size, mark)
        if outcome.membership == "leave":
            opening.leave(index, security, CAUSE)
        elif mark.phase == Phase.JOIN and outcome.membership:
            self._join(opening, index, security)
        elif mark.phase == Phase.FACTOR and (is_heir or not self._is_only_a_way_in):
            _set_factors(opening, index, security, outcome)

    def _is_overtaken(self, case: Case, step: str) -> bool:
        """Whether a step was deferred until after one of the stages that follow it."""
        steps = ["result", *self.stages()]
        return any(case.done_on(later, self.index) for later in steps[steps.index(step) + 1 :])

    def _still_current(self, opening: Opening, security: Security, outcome: Outcome, mark: Mark) -> Outcome:
        """The outcome, less each value that a fact of a later date has set."""
        values = {"membership": "member"}
        if mark.phase == Phase.FACTOR and not self._is_only_a_way_in:
            values |= {"cap_factor": "cap_factor", "transition_factor": "transition_factor"}
        outdated = [
            field
            for field, value in values.items()
            if getattr(outcome, field) is not None
            and not claim(opening, security.set_on, value, mark, [self.index])
        ]
        return outcome.model_copy(update=dict.fromkeys(outdated)) if outdated else outcome

    @property
    def _is_only_a_way_in(self) -> bool:
        """TOPIX's factor for an addition is not for an issue that has joined as a listing meanwhile."""
        return self.review == "topix" and self.membership == "join"

    def _outcome_of(self, step: str) -> Outcome:
        if step == "result":
            return self
        _, factor = self.stages()[step]
        return Outcome(transition_factor=factor) if factor else Outcome(membership="leave")

    def _join(self, opening: Opening, index: Index, security: Security) -> None:
        since = max(self.reference_day, security.listed_on or self.reference_day)
        is_barred = self.review == "topix" and security.on_alert(opening.day)
        if departure(opening.market, index, security, since) > opening.day and not is_barred:
            opening.join(index, security, CAUSE, _with(NO_FACTORS, self))
        elif not security.heirs:
            opening.warn(f"{security.code} no longer qualifies for {index.id}, so the review does not add it")


def _phases(outcome: Outcome) -> Iterator[Phase]:
    if outcome.size or outcome.membership == "leave":
        yield Phase.LEAVE
    if outcome.size or outcome.membership == "join":
        yield Phase.JOIN
    yield Phase.FACTOR  # also reaches a successor that has joined on the very day


def _classify(opening: Opening, security: Security, size: Size, mark: Mark) -> None:
    """A change of class is a leaver and a joiner, each in its phase."""
    if not security.newer_classes(mark.day, {"size": size}):
        warn_outdated(opening, mark.position, mark.day)
        return
    if security.class_of("size") != size:
        security.classify(mark.day, {"size": size})
        leave_classes(opening, security)
    if mark.phase != Phase.LEAVE and security.classified_on.get("size") == mark.day:
        join_classes(opening, security)
    if mark.phase == Phase.FACTOR:  # a class that is confirmed is as new as one that is changed
        security.classified_on["size"] = mark.day


def _with(factors: Factors, outcome: Outcome) -> Factors:
    if outcome.cap_factor is not None:
        factors = factors._replace(cap=scaled(outcome.cap_factor, CAP_PLACES))
    if outcome.transition_factor is not None:
        factors = factors._replace(transition=scaled(outcome.transition_factor, TRANSITION_PLACES))
    return factors


def _set_factors(opening: Opening, index: Index, security: Security, outcome: Outcome) -> None:
    before = index.factors_of(security.id)
    if security.id in index.shares and (after := _with(before, outcome)) != before:
        opening.set_factors(index, security, CAUSE, after)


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
    """Issues that a review leaves as they are, for their heirs' sake. adopt_review records these."""

    example: ClassVar[str] = (
        "--index topix --review size --reference-day 2026-08-31 --date 2026-10-30 --codes 1001,1002 "
        "--size mid400 --reason 'as announced'"
    )
    type: Literal["confirm_outcome"]
    codes: tuple[Code, ...] = Field(min_length=1, description="The issues' codes on the reference day.")

    def identify(self, market: Market) -> tuple[int, ...]:
        return tuple(market.security(code, self.reference_day, "codes").id for code in self.codes)
