"""Classification: an issue's sector (業種), its size class (規模区分), and classes of the desk's own."""

from typing import ClassVar, Literal

from pydantic import Field, field_validator

from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.values import ClassName, Day, Record, Sector, Size
from kijun.domain.market.market import DEFAULT, Market
from kijun.domain.membership.family import join_classes, leave_classes, moved_by
from kijun.domain.rules.steps import Phase, Step
from kijun.domain.worksheet.action import Case, DatedAction, Plan
from kijun.domain.worksheet.opening import Opening
from kijun.domain.worksheet.precedence import warn_outdated


class Classified(Record):
    """The fields that state classes, wherever a command has them."""

    sector: Sector | None = Field(None, description="Its code among the 33 sectors (33業種コード).")
    size: Size | None = Field(None, description="Its size class (規模区分).")
    classes: dict[ClassName, ClassName | Literal[""]] | None = Field(
        None, description='Classes of your own, such as {"region": "kyushu"}. "" takes one away.'
    )

    @field_validator("classes")
    @classmethod
    def _are_the_desks_own(cls, classes: dict[str, str] | None) -> dict[str, str] | None:
        if classes and not {"sector", "size"}.isdisjoint(map(str.lower, classes)):
            raise ValueError("should not hold sector or size, which are fields of their own")
        return dict(sorted(classes.items())) if classes else None

    def stated_classes(self) -> dict[str, str]:
        standard = {"sector": self.sector, "size": self.size}
        return {name: value for name, value in standard.items() if value} | (self.classes or {})


class Classify(Classified, DatedAction):
    """A change of sector (所属業種の変更), of size class, or of a class of your own."""

    example: ClassVar[str] = "--code 1001 --date 2026-10-01 --sector 3650"
    per_index: ClassVar[bool] = False  # a security is in one class at a time
    type: Literal["classify"]
    date: Day = Field(description="The day it takes effect.")

    def key(self, market: Market, case: Case) -> str:
        return f"{self.type} {case.securities[0]} {self.date} {' '.join(self.stated_classes())}"

    def check(self, market: Market, case: Case) -> None:
        super().check(market, case)
        if not self.stated_classes():
            raise Refusal("nothing is changed", "Give sector, size or classes")
        listed_on = case.subject(market).listed_on
        if listed_on and self.day(market) < listed_on:
            raise Refusal(
                f"{self.code} is listed only on {listed_on}", "Amend the listing instead", field="date"
            )

    def repeats(self, market: Market, case: Case) -> bool:
        security = case.subject(market)
        return all(
            (security.classes.get(name, ""), security.classified_on.get(name)) == (value, self.date)
            for name, value in self.stated_classes().items()
        )

    def plan(self, plan: Plan) -> None:
        # A leaver and a joiner, each in its phase. They share a name, so that no adjust_on can part them.
        for phase in (Phase.STATUS, Phase.LEAVE, Phase.JOIN):
            plan.add(phase, "class", [DEFAULT], self.day(plan.market), "the change")

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        security = case.subject(opening.market)
        if step.phase == Phase.STATUS:
            if security.newer_classes(self.date, self.stated_classes()) != self.stated_classes():
                warn_outdated(opening, case.position, self.date)
            security.classify(self.date, self.stated_classes())
        elif step.phase == Phase.LEAVE:
            leave_classes(opening, security)
        else:
            join_classes(opening, security)

    def missed_by(self, market: Market, case: Case, step: Step) -> list[str]:
        security = case.subject(market)
        classes = security.newer_classes(self.date, self.stated_classes())
        return moved_by(market, security, classes, step.day) if step.phase == Phase.STATUS else []
