"""What every action shares: it is checked, entered, planned as dated steps, and applied step by step."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import ClassVar, Self

from pydantic import Field, model_validator

from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.values import Code, Day, Name, Record
from kijun.domain.market.market import DEFAULT, Market
from kijun.domain.market.security import Security
from kijun.domain.rules.dates import DateRule
from kijun.domain.rules.steps import Override, Phase, Step, overriding_day
from kijun.domain.worksheet.opening import Opening

NO_INDEX = ""


@dataclass(slots=True, kw_only=True)
class Case:
    """One recorded action's course through the ledger."""

    position: int
    securities: tuple[int, ...]  # the one it is about, then any others that it names
    overrides: tuple[Override, ...] = ()
    steps: tuple[Step, ...] = ()  # those still to take
    done: dict[str, date] = field(default_factory=dict)  # by "step/index"
    counted: dict[str, tuple[date, int]] = field(
        default_factory=dict
    )  # a change of shares, as each index took it

    def subject(self, market: Market) -> Security:
        return market.securities[self.securities[0]]

    def others(self, market: Market) -> list[Security]:
        return [market.securities[each] for each in self.securities[1:]]

    def done_on(self, step: str, index: str) -> date | None:
        return self.done.get(f"{step}/{index}")


class Plan:
    """Collects the steps that an action has left, with any `adjust_on` in place of the rule's day."""

    def __init__(self, market: Market, case: Case) -> None:
        self.market = market
        self.case = case
        self._steps: dict[tuple[date, Phase, str, str], list[str]] = {}

    def fixed(self, phase: Phase, name: str, day: date, rule: str) -> None:
        """A step that follows the exchange's own day, whatever the indices do."""
        if not self.case.done_on(name, NO_INDEX):
            self._steps[day, phase, name, rule] = []

    def add(self, phase: Phase, name: str, indices: Iterable[str], day: date | None, rule: str) -> None:
        """A step in each of `indices`. Without a `day` it is taken only on an `adjust_on`."""
        case, indices = self.case, list(indices)
        if day and indices and not (case.done or case.overrides):
            self._steps.setdefault((day, phase, name, rule), []).extend(indices)
            return
        for index in indices:
            if case.done and case.done_on(name, index):
                continue
            if case.overrides and (given := overriding_day(case.overrides, name, index)):
                key = self.market.calendar.roll_forward(given), phase, name, "adjust_on"
                self._steps.setdefault(key, []).append(index)
            elif day:
                self._steps.setdefault((day, phase, name, rule), []).append(index)

    def by_rule(self, phase: Phase, name: str, index: str, rule: DateRule, start: date, words: str) -> None:
        self.add(phase, name, [index], rule.day(self.market.calendar, start), rule.words(words))

    def day(self, name: str, index: str, by_rule: date) -> date:
        """The day on which a step was or will be taken, for the steps that count from it."""
        given = overriding_day(self.case.overrides, name, index)
        return self.case.done_on(name, index) or (
            self.market.calendar.roll_forward(given) if given else by_rule
        )

    def steps(self) -> tuple[Step, ...]:
        return tuple(Step(*key[:3], tuple(indices), key[3]) for key, indices in self._steps.items())


class Action(Record):
    """A fact from a notice, or a decision of the desk, that takes effect on days to come."""

    type: str
    adjust_on: Day | None = Field(None, description="A business day to use in place of the rule's date.")
    adjust_indices: tuple[Name, ...] | None = Field(None, description="The indices that adjust_on is for.")
    adjust_steps: tuple[Name, ...] | None = Field(None, description="The steps that adjust_on is for.")
    announce_on: Day | None = Field(None, description="The day (公表日) before which readers may not see it.")

    example: ClassVar[str]
    judgement: ClassVar[bool] = False  # it needs a reason
    per_index: ClassVar[bool] = True  # indices can take it on different days
    fixed_forward: ClassVar[bool] = False  # when it comes late, the level has been wrong since its day
    shapes_membership: ClassVar[bool] = False  # its steps depend on the security's other such actions
    sets: ClassVar[dict[str, str]] = {}  # by step: the dated value that it sets, of which the latest wins
    changes_rules: ClassVar[bool] = False  # any other action's steps may depend on it

    @model_validator(mode="after")
    def _scope_has_a_day(self) -> Self:
        if (self.adjust_indices or self.adjust_steps) and not self.adjust_on:
            raise ValueError("adjust_indices and adjust_steps need adjust_on")
        return self

    def overrides(self) -> tuple[Override, ...]:
        if self.adjust_on is None:
            return ()
        return (Override(day=self.adjust_on, indices=self.adjust_indices, steps=self.adjust_steps),)

    def needs_reason(self) -> bool:
        return self.judgement or self.adjust_on is not None

    def day(self, market: Market) -> date:
        """The day that the notice is about."""
        raise NotImplementedError

    def announcement(self, market: Market) -> date | None:
        """The day on which its rule announces it, where the rule gives one."""
        return None

    def identify(self, market: Market) -> tuple[int, ...]:
        """The securities that its codes mean."""
        return ()

    def check(self, market: Market, case: Case) -> None:
        """Refuse what cannot be true of this market."""

    def key(self, market: Market, case: Case) -> str | None:
        """What makes it the same fact as another, so that a later version replaces the earlier."""
        return None

    def rank(self) -> date:
        """Orders facts of one kind that fall on one day, so that the latest is applied last."""
        return date.min

    def repeats(self, market: Market, case: Case) -> bool:
        """Whether the market has already taken in exactly this."""
        return False

    def enter(self, market: Market, case: Case) -> None:
        """Note what other actions must know before any step is taken. Safe to repeat."""

    def redate(self, market: Market, case: Case) -> None:
        """Note again, after a change of calendar, the days still to come of an action that has begun."""

    def has_lapsed(self, market: Market, case: Case) -> bool:
        """Whether a later decision has taken the place of all the steps that it has left."""
        return False

    def retract(self, market: Market, case: Case) -> None:
        """Undo `enter`."""
        for security in case.securities:
            market.securities[security].forget(case.position)

    def plan(self, plan: Plan) -> None:
        raise NotImplementedError

    def steps_by_rule(self, market: Market, case: Case) -> tuple[Step, ...]:
        """All its steps on the rules' own days, whatever has been taken or moved."""
        plan = Plan(market, Case(position=case.position, securities=case.securities))
        self.plan(plan)
        return plan.steps()

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        raise NotImplementedError

    def missed_by(self, market: Market, case: Case, step: Step) -> list[str]:
        """The indices that have published past `step` although it concerns them."""
        indices = [market.indices[each] for each in step.indices if each not in (DEFAULT, NO_INDEX)]
        started = [index for index in indices if index.started]
        if not case.securities:
            return [index.id for index in started]
        security = case.subject(market)
        standing = security.standing(step.day)
        return [
            index.id
            for index in started
            if security.id in index.shares or (not index.is_named and index.admits(security, standing))
        ]


class SecurityAction(Action):
    code: Code = Field(description="The issue's code (銘柄コード).")

    def identify(self, market: Market) -> tuple[int, ...]:
        return (market.security(self.code, self.day(market)).id,)

    def check(self, market: Market, case: Case) -> None:
        security = case.subject(market)
        if security.status == "delisted" and security.is_delisted(self.day(market)):
            raise Refusal(
                f"{self.code} was delisted on {security.delisted_on}",
                "Check the code; if it has been reused, first enter the new listing",
                field="code",
            )

    def key(self, market: Market, case: Case) -> str | None:
        return f"{self.type} {case.securities[0]} {self.day(market)}"


class DatedAction(SecurityAction):
    date: Day = Field(description="The day of the change.")

    def day(self, market: Market) -> Day:
        return market.calendar.roll_forward(self.date)

    def rank(self) -> Day:
        return self.date


class ExAction(SecurityAction):
    """An action that goes ex (権利落ち)."""

    ex_date: Day | None = Field(None, description="The ex-date (権利落日).")
    record_date: Day | None = Field(None, description="The record date (基準日), in place of ex_date.")

    @model_validator(mode="after")
    def _has_a_date(self) -> Self:
        if not (self.ex_date or self.record_date):
            raise ValueError("give ex_date or record_date")
        return self

    def day(self, market: Market) -> date:
        if self.ex_date:
            return market.calendar.roll_forward(self.ex_date)
        assert self.record_date
        return market.ex_date(self.record_date)

    def check(self, market: Market, case: Case) -> None:
        super().check(market, case)
        self.check_dates(market)

    def check_dates(self, market: Market) -> None:
        if self.ex_date:
            market.calendar.require_business_day(self.ex_date, "ex_date")
        if self.ex_date and self.record_date and self.ex_date > self.record_date:
            raise Refusal("the ex-date is after the record date", "Check both dates", field="ex_date")
