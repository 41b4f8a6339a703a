"""Changing one's mind about an action: withdraw, defer, amend or reverse it."""

from collections.abc import Iterator
from datetime import date
from typing import Any, ClassVar, Literal

from pydantic import Field

from kijun.commands.actions import check_action, check_override, check_steps, require_unpublished
from kijun.commands.command import Command, Desk, Target
from kijun.commands.validation import validated
from kijun.domain.action import Case
from kijun.domain.actions.listings import Admission
from kijun.domain.agenda import Pending
from kijun.domain.errors import Refusal
from kijun.domain.events import ActionAmended, ActionDeferred, ActionReversed, ActionWithdrawn, Event
from kijun.domain.steps import Override
from kijun.domain.values import Day, Name
from kijun.projections.reader import FIRST
from kijun.projections.rows import DayRow, StepRow


def _first_taken(desk: Desk, position: int) -> date | None:
    steps = desk.log.rows(StepRow, FIRST, action=position)
    return date.fromisoformat(desk.log.rows(DayRow, position=steps[0].position)[0].date) if steps else None


def _pending(desk: Desk, position: int) -> Pending:
    case = desk.state.agenda.pending.get(position)
    if case and (case.steps or not case.done):
        return case
    if desk.state.pending_correction(position):
        raise Refusal(f"action @{position} is a correction", "Withdraw it and send it again", field="target")
    if taken := _first_taken(desk, position):
        remedy = "To undo it, use reverse with adjust_on and a reason"
        raise Refusal(f"action @{position} took effect on {taken}", remedy, field="target")
    remedy = "It may have been withdrawn or replaced; `kijun schedule` lists those that are pending"
    raise Refusal(f"@{position} is not a pending action", remedy, field="target")


def _require_unused(desk: Desk, case: Pending) -> None:
    """A security can vanish only while nothing else refers to it."""
    if isinstance(case.action, Admission) and not case.done:
        security = case.securities[0]
        users = [f"@{c.position}" for c in desk.state.agenda.involving(security) if c is not case]
        users += [index.id for index in desk.market.indices.values() if security in index.shares]
        if users:
            remedy = "Withdraw or redefine those first"
            raise Refusal(f"{case.action.code} is still named by {', '.join(users)}", remedy, field="target")


class Withdraw(Command):
    """Withdraw an action that has not taken effect, or what is left of one that has begun to."""

    example: ClassVar[str] = "--target @57 --reason 'the offering is called off'"
    type: Literal["withdraw"]
    target: Target

    def decide(self, desk: Desk) -> Iterator[Event]:
        position = desk.find(self.target)
        if any(isinstance(entry.event, ActionWithdrawn) for entry in desk.log.stream(f"action/{position}")):
            return
        if not desk.state.pending_correction(position):
            case = _pending(desk, position)
            _require_unused(desk, case)
            if case.done:
                taken = min(case.done.values())
                desk.warnings.append(
                    f"action @{position} began on {taken}; only what is left of it is withdrawn"
                )
        yield ActionWithdrawn(target=position)


class Defer(Command):
    """Move what is left of an action to another day, in all indices or in some, all steps or some."""

    example: ClassVar[str] = (
        "--target @57 --adjust-on 2026-07-01 --adjust-indices prime --reason 'trading halt'"
    )
    judgement: ClassVar[bool] = True
    type: Literal["defer"]
    target: Target
    adjust_on: Day = Field(description="The business day to use in place of the rule's date.")
    adjust_indices: tuple[Name, ...] | None = Field(None, description="The indices that it is for.")
    adjust_steps: tuple[Name, ...] | None = Field(None, description="The steps that it is for.")

    def decide(self, desk: Desk) -> Iterator[Event]:
        position = desk.find(self.target)
        override = Override(day=self.adjust_on, indices=self.adjust_indices, steps=self.adjust_steps)
        case = None if desk.state.pending_correction(position) else _pending(desk, position)
        check_override(desk.market, case.action if case else None, override)
        yield ActionDeferred(target=position, override=override)
        if case:
            check_steps(desk.market, case, (override,), resend=False)
            if not any(step.rule == "adjust_on" and step.day == self.adjust_on for step in case.steps):
                remedy = (
                    "Check adjust_indices; name a later stage in adjust_steps; amend the action's own date"
                )
                raise Refusal(f"this moves no step of action @{position}", remedy, field="adjust_on")


class Amend(Command):
    """Change fields of a pending action. Steps that it has already taken stay as they were."""

    example: ClassVar[str] = """--target @57 --changes '{"shares": 1200000}' --reason 'amended notice'"""
    judgement: ClassVar[bool] = True
    type: Literal["amend"]
    target: Target
    changes: dict[str, Any] = Field(min_length=1, description="The fields to replace; null takes one away.")

    def decide(self, desk: Desk) -> Iterator[Event]:
        market, earlier = desk.market, _pending(desk, desk.find(self.target))
        fields = earlier.action.model_dump(mode="json", exclude_defaults=True)
        if fixed := sorted(self._fixed(earlier) & self.changes.keys()):
            remedy = "Withdraw or reverse the action, or enter the change as an action of its own"
            raise Refusal(
                f"{fixed[0]} of action @{earlier.position} cannot be amended", remedy, field="changes"
            )
        kind = type(earlier.action)
        action = validated(
            kind, ({"amount": None} if "amount" in kind.model_fields else {}) | fields | self.changes
        )
        if action == earlier.action:
            return
        securities = earlier.securities if isinstance(action, Admission) else action.identify(market)
        case = Case(position=earlier.position, securities=securities)
        twin = desk.state.agenda.same_fact(action.key(market, case))
        if twin and twin is not earlier:
            raise Refusal(
                f"that is the fact of action @{twin.position}", "Withdraw one of them", field="changes"
            )
        if action.fixed_forward and not earlier.done:
            require_unpublished(market, action.adjust_on or action.day(market), "changes")
        # An adjust_on that has been served is no longer a day to check.
        check_action(
            desk,
            action if "adjust_on" in self.changes else action.model_copy(update={"adjust_on": None}),
            case,
        )
        if earlier.done:
            desk.warnings.append(
                f"action @{earlier.position} has begun; the steps that it took stay as they were"
            )
        yield ActionAmended(target=earlier.position, action=action, securities=securities)
        check_steps(market, desk.state.agenda.pending[earlier.position], (), resend=False)

    def _fixed(self, case: Pending) -> set[str]:
        """The fields that say which action it is, and those that its steps so far have made history."""
        fixed = {"type", "code", "absorbed", "replaces", "spun_off_from", "index"}
        if case.done and (isinstance(case.action, Admission) or case.action.fixed_forward):
            still_open = {"adjust_on", "adjust_indices", "adjust_steps", "effective_date", "listing_date"}
            listed = isinstance(case.action, Admission) and not case.done_on("listing", "")
            fixed |= {"delisting_date"} if listed else set(type(case.action).model_fields) - still_open
        return fixed


class Reverse(Command):
    """Undo an action that has taken effect. It is fixed forward, and published days stay as they are."""

    example: ClassVar[str] = "--target @57 --adjust-on 2026-07-01 --reason 'entered under the wrong code'"
    judgement: ClassVar[bool] = True
    type: Literal["reverse"]
    target: Target
    adjust_on: Day = Field(description="The correction day.")

    def decide(self, desk: Desk) -> Iterator[Event]:
        position, corrections = desk.find(self.target), desk.state.corrections
        require_unpublished(desk.market, self.adjust_on, "adjust_on")
        taken, correction = _first_taken(desk, position), corrections.get(position)
        if correction and correction.reverses:
            raise Refusal(
                f"@{position} is itself a reversal", "Enter the original action again", field="target"
            )
        if taken is None:
            raise Refusal(
                f"@{position} has not taken effect", "If it is pending, withdraw it", field="target"
            )
        if earlier := next((each for each in corrections.values() if each.reverses == position), None):
            raise Refusal(f"action @{position} is already reversed by @{earlier.position}", field="target")
        yield ActionReversed(
            target=position, since=correction.since if correction else taken, adjust_on=self.adjust_on
        )
