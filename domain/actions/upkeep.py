"""Special alert, and the move of a running index to a definition that looks after itself."""

from datetime import date
from typing import ClassVar, Literal

from pydantic import Field

from kijun.domain.actions.members import open_index
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.values import Day, Name
from kijun.domain.market.index import Index
from kijun.domain.market.market import Market
from kijun.domain.membership.moves import held_late
from kijun.domain.rules.steps import Phase, Step
from kijun.domain.worksheet.action import Action, Case, DatedAction, Plan
from kijun.domain.worksheet.opening import Opening
from kijun.domain.worksheet.precedence import mark_of

_MUST_AGREE = ("rulebook", "segments", "local_only", "free_float", "cap", "parent")


class DesignateSpecialAlert(DatedAction):
    """Designation as a security on special alert (特別注意銘柄への指定)."""

    example: ClassVar[str] = "--code 1001 --date 2026-05-15"
    shapes_membership: ClassVar[bool] = True
    type: Literal["designate_special_alert"]
    date: Day = Field(description="The day of the designation.")

    def enter(self, market: Market, case: Case) -> None:
        case.subject(market).alerts[case.position] = self.date, True

    def plan(self, plan: Plan) -> None:
        plan.fixed(Phase.STATUS, "alert", self.day(plan.market), "designation")
        for index in plan.market.active_indices():
            for rules in index.upkeeps:
                if index.upkeep_on(rules.special_alert.day(plan.market.calendar, self.date)) == rules:
                    plan.by_rule(
                        Phase.LEAVE, "leave", index.id, rules.special_alert, self.date, "designation"
                    )

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        security = case.subject(opening.market)
        mark = mark_of(opening.market, self, case, step)
        for index in step.indices:
            opening.leave(opening.market.indices[index], security, "special_alert")
            # It yields to no later join, as an alert bars those by rule; but an earlier one yields to it.
            members = security.set_on.setdefault("member", {})
            members[index] = latest = max(mark, members.get(index, mark))
            if latest != mark and latest.phase != Phase.LEAVE:
                opening.warn(
                    f"{self.code} leaves {index} although action @{latest.position} added it on "
                    f"{latest.day}; if it is to stay, use add_member"
                )

    def missed_by(self, market: Market, case: Case, step: Step) -> list[str]:
        return held_late(market, [case.subject(market)], step)


class LiftSpecialAlert(DatedAction):
    """The end of a special alert (特別注意銘柄の指定解除). A review can then select the issue again."""

    example: ClassVar[str] = "--code 1001 --date 2027-06-15"
    type: Literal["lift_special_alert"]
    date: Day = Field(description="The first day on which it is no longer designated.")

    def check(self, market: Market, case: Case) -> None:
        super().check(market, case)
        if not any(day < self.date and on for day, on in case.subject(market).alerts.values()):
            raise Refusal(
                f"{self.code} was not put on special alert before {self.date}",
                "Check the code and the date, or first enter designate_special_alert",
                field="code",
            )

    def repeats(self, market: Market, case: Case) -> bool:
        return (self.date, False) in case.subject(market).alerts.values()

    def enter(self, market: Market, case: Case) -> None:
        case.subject(market).alerts[case.position] = self.date, False

    def plan(self, plan: Plan) -> None:
        plan.fixed(Phase.STATUS, "alert", self.day(plan.market), "the change")

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        """The step only keeps it on the schedule until its day; `enter` did the work."""


class MoveIndex(Action):
    """Move an index to another preset's upkeep: topix to topix-by-rule, or back. Its level runs on."""

    example: ClassVar[str] = (
        "--index topix --preset topix-by-rule --date 2026-06-01 --reason 'committee decision of 28 May'"
    )
    judgement: ClassVar[bool] = True
    changes_rules: ClassVar[bool] = True
    type: Literal["move_index"]
    index: Name = Field(description="The index.")
    preset: Name = Field(description="The preset that it follows from that day.")
    date: Day = Field(description="The first day under the new rules.")

    def day(self, market: Market) -> Day:
        return market.calendar.roll_forward(self.date)

    def key(self, market: Market, case: Case) -> str:
        return f"{self.type} {self.index} {self.day(market)}"

    def check(self, market: Market, case: Case) -> None:
        own = open_index(market, self.index, self.day(market)).definition
        fitting = [
            name
            for name, preset in market.presets.items()
            if not (own.parent or own.segments)
            and all(getattr(preset, each) == getattr(own, each) for each in _MUST_AGREE)
        ]
        if self.preset not in fitting:
            remedy = f"It can move to {', '.join(fitting)}" if fitting else "Define a new index instead"
            raise Refusal(f"{self.index} cannot move to {self.preset}", remedy, field="preset")

    def enter(self, market: Market, case: Case) -> None:
        since = Plan(market, case).day("move", self.index, self.day(market))
        market.indices[self.index].moves[case.position] = since, market.presets[self.preset].upkeep

    def retract(self, market: Market, case: Case) -> None:
        market.indices[self.index].moves.pop(case.position, None)

    def plan(self, plan: Plan) -> None:
        if plan.market.indices[self.index].status != "retired":
            plan.add(Phase.LEAVE, "move", [self.index], self.day(plan.market), "the administrator's date")

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        index, stated = opening.market.indices[self.index], self.day(opening.market)
        if stated < opening.day and index.upkeep_on(stated) != index.upkeep_on(opening.day):
            opening.warn(
                f"{index.id} moves on {opening.day}, not on {stated}, so its old rules decide who joins and "
                "leaves until then; if that should differ, use add_member and remove_member"
            )
        for member in _overdue_on_alert(opening.market, index, opening.day):
            opening.leave(index, opening.market.securities[member], "special_alert")


def _overdue_on_alert(market: Market, index: Index, day: date) -> list[int]:
    """The members that would have left before `day`, had its rules always been in force."""
    rules = index.upkeep_on(day)
    return [
        member
        for member in sorted(index.shares)
        if rules
        and (since := market.securities[member].alert_since(day))
        and rules.special_alert.day(market.calendar, since) < day
    ]
