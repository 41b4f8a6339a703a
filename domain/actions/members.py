"""The administrator's hand on one index's members: additions, removals and factors."""

from typing import ClassVar, Literal

from pydantic import Field

from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.numbers import CAP_PLACES, TRANSITION_PLACES, scaled
from kijun.domain.basics.values import CapFactor, Day, Name, TransitionFactor
from kijun.domain.market.index import Factors, Index
from kijun.domain.market.market import Market
from kijun.domain.membership.moves import departure, plan_join
from kijun.domain.rules.steps import Phase, Step
from kijun.domain.worksheet.action import Case, DatedAction, Plan
from kijun.domain.worksheet.opening import Opening


def open_index(market: Market, name: str, day: Day) -> Index:
    """The index `name`, which must be in operation on `day`."""
    index = market.index(name)
    if index.status == "retired":
        raise Refusal(f"{name} is retired", "Define a new index instead", field="index")
    if day < index.start:
        raise Refusal(f"{name} starts only on {index.start}", "Use that day or a later one", field="date")
    return index


class _MemberAction(DatedAction):
    judgement: ClassVar[bool] = True
    index: Name = Field(description="The index.")
    date: Day = Field(description="The first day whose level reflects it.")

    def check(self, market: Market, case: Case) -> None:
        if parent := open_index(market, self.index, self.day(market)).definition.parent:
            raise Refusal(
                f"{self.index} takes its members and factors from {parent}",
                f"Name {parent} instead, or change the issue's class with classify",
                field="index",
            )

    def key(self, market: Market, case: Case) -> str:
        return f"{super().key(market, case)} {self.index}"

    def _plan(self, plan: Plan, phase: Phase, name: str) -> None:
        if plan.market.indices[self.index].status != "retired":
            plan.add(phase, name, [self.index], self.day(plan.market), "the administrator's date")

    def _is_member(self, opening: Opening, case: Case) -> bool:
        if case.securities[0] not in opening.market.indices[self.index].shares:
            opening.warn(
                f"{self.code} is not a member of {self.index} on {opening.day}, so {self.type} does nothing"
            )
            return False
        return True

    def _set(self, opening: Opening, case: Case, cause: str, **factor: int) -> None:
        if self._is_member(opening, case):
            index, security = opening.market.indices[self.index], case.subject(opening.market)
            opening.set_factors(
                index, security, cause, Factors(**index.factors_of(security.id)._asdict() | factor)
            )

    def missed_by(self, market: Market, case: Case, step: Step) -> list[str]:
        return [self.index] if market.indices[self.index].started else []


class AddMember(_MemberAction):
    """Add an issue to an index: the usual way into topix, and a judgement in any other."""

    example: ClassVar[str] = "--index topix --code 1001 --date 2026-10-30 --reason 'periodic review'"
    shapes_membership: ClassVar[bool] = True
    sets: ClassVar[dict[str, str]] = {"join": "member"}
    type: Literal["add_member"]

    def check(self, market: Market, case: Case) -> None:
        super().check(market, case)
        security, day = case.subject(market), self.day(market)
        if security.kind != "common":
            raise Refusal(
                f"{self.code} is {security.kind}", "Only domestic common stock can join", field="code"
            )
        if security.is_delisted(day) or (security.listed_on or day) > day:
            raise Refusal(f"{self.code} is not listed on {day}", "Check the code and the date", field="date")

    def plan(self, plan: Plan) -> None:
        market, day = plan.market, self.day(plan.market)
        index, security = market.indices[self.index], plan.case.subject(market)
        was_designated = any(
            change.kind == "designation" and change.position < plan.case.position
            for change in security.changes
        )
        if index.is_named and index.status != "retired" and not was_designated:
            plan_join(plan, index, day, day, "the administrator's date")
        elif not security.is_delisted(plan.day("join", self.index, day)):
            self._plan(plan, Phase.JOIN, "join")  # a judgement overrides what was known when it was made

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        if step.name != "join":
            return
        index, security = opening.market.indices[self.index], case.subject(opening.market)
        if security.id in index.shares:
            opening.warn(f"{self.code} is already a member of {self.index} on {opening.day}")
        elif (
            index.admits(security, security.standing(step.day))
            and departure(opening.market, index, security, step.day) <= step.day
        ):
            opening.warn(f"{self.code} joins {self.index} although it is designated for delisting")
        opening.join(index, security, "addition")


class RemoveMember(_MemberAction):
    """Remove an issue from an index, or decline one that is due to join topix-by-rule."""

    example: ClassVar[str] = "--index topix --code 1001 --date 2026-10-30 --reason 'periodic review'"
    sets: ClassVar[dict[str, str]] = {"leave": "member"}
    type: Literal["remove_member"]

    def enter(self, market: Market, case: Case) -> None:
        if market.indices[self.index].upkeeps:
            day = Plan(market, case).day("leave", self.index, self.day(market))
            case.subject(market).removals[case.position] = self.index, day

    def plan(self, plan: Plan) -> None:
        self._plan(plan, Phase.LEAVE, "leave")

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        index, security = opening.market.indices[self.index], case.subject(opening.market)
        if index.upkeeps and security.id not in index.shares:
            opening.warn(
                f"{self.code} is not a member of {self.index} on {opening.day}, "
                "so this only declines an entry that the rules have proposed"
            )
        elif self._is_member(opening, case):
            opening.leave(index, security, "removal")


class SetCapFactor(_MemberAction):
    """A cap factor (キャップ調整係数) given by hand. It holds until the next cap review."""

    example: ClassVar[str] = (
        "--index growth --code 1001 --date 2026-10-30 --factor 0.8 --reason 'as announced'"
    )
    sets: ClassVar[dict[str, str]] = {"factor": "cap_factor"}
    type: Literal["set_cap_factor"]
    factor: CapFactor = Field(description="Up to six decimals.")

    def plan(self, plan: Plan) -> None:
        self._plan(plan, Phase.FACTOR, "factor")

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        self._set(opening, case, "cap_factor", cap=scaled(self.factor, CAP_PLACES))


class SetTransitionFactor(_MemberAction):
    """A transition factor (移行係数), which phases an issue out of or into topix."""

    example: ClassVar[str] = (
        "--index topix --code 1001 --date 2026-10-30 --factor 0.875 --reason 'step 1 of 8'"
    )
    sets: ClassVar[dict[str, str]] = {"factor": "transition_factor"}
    type: Literal["set_transition_factor"]
    factor: TransitionFactor = Field(description="Up to five decimals.")

    def plan(self, plan: Plan) -> None:
        self._plan(plan, Phase.FACTOR, "factor")

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        self._set(opening, case, "transition_factor", transition=scaled(self.factor, TRANSITION_PLACES))
