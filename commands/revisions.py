"""Changing one's mind about an action: withdraw, defer, amend or reverse it."""

from collections.abc import Iterator
from datetime import date
from typing import Any, ClassVar, Literal

from pydantic import Field

from kijun.commands.actions import (
    check_action,
    check_override,
    check_steps,
    first_affected,
    first_taken,
    require_unpublished,
)
from kijun.commands.command import Command, Desk, Target
from kijun.commands.rules import warn_of_overdue
from kijun.commands.validation import validated
from kijun.domain.action import NO_INDEX, Case
from kijun.domain.actions.dividends import ConfirmDividend, EstimateDividend
from kijun.domain.actions.ex_events import Split
from kijun.domain.actions.listings import Admission
from kijun.domain.actions.standing import ChangeLocal, ChangeSegment, DelistSecurity
from kijun.domain.agenda import Pending
from kijun.domain.errors import Refusal
from kijun.domain.events import (
    ActionAmended,
    ActionDeferred,
    ActionRecorded,
    ActionReversed,
    ActionWithdrawn,
    Event,
)
from kijun.domain.guards import some
from kijun.domain.market import Market
from kijun.domain.steps import Override, Phase
from kijun.domain.values import Day, Name


def _first_reached(desk: Desk, position: int, taken: date) -> date:
    """A split can have divided a merger's count before it took a step of its own."""
    versions = (entry.event for entry in desk.log.stream(f"action/{position}"))
    *_, last = (each for each in versions if isinstance(each, ActionRecorded | ActionAmended))
    if isinstance(last.action, Split):
        return min(taken, first_affected(desk, last.action, last.securities[0]))
    return taken


def _pending(desk: Desk, position: int) -> Pending:
    case = desk.state.agenda.pending.get(position)
    if case and (case.steps or not case.done):
        return case
    if desk.state.pending_correction(position):
        raise Refusal(f"action @{position} is a correction", "Withdraw it and send it again", field="target")
    if taken := first_taken(desk, position):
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


def _require_free_codes(market: Market, case: Pending) -> None:
    """A code that has been given to a new issue must be free by its listing day."""
    for security in (market.securities[each] for each in case.securities):
        for heir in (market.securities[each] for each in market.codes[security.code] if each > security.id):
            if security.status != "withdrawn" and not security.is_delisted(heir.listed_on or date.max):
                raise Refusal(
                    f"{security.code} passes to {heir.name} on {heir.listed_on}, so it must be free by then",
                    "Withdraw or amend that listing first",
                    field="target",
                )


def _warn_of_what_stays(desk: Desk, case: Pending) -> None:
    desk.warnings.append(
        f"action @{case.position} began on {min(case.done.values())}; only what is left of it is withdrawn"
    )
    leaving = [index for step in case.steps if step.phase == Phase.LEAVE for index in step.indices]
    for security in (desk.market.securities[each] for each in case.securities):
        held = [index for index in leaving if security.id in desk.market.indices[index].shares]
        if held and security.status == "delisted":
            desk.warnings.append(
                f"{security.code} is delisted, but stays in {some(held)} until remove_member takes it out"
            )


class Withdraw(Command):
    """Withdraw an action that has not taken effect, or what is left of one that has begun to."""

    example: ClassVar[str] = "--target @57 --reason 'the offering is called off'"
    type: Literal["withdraw"]
    target: Target

    def decide(self, desk: Desk) -> Iterator[Event]:
        position = desk.find(self.target)
        if any(isinstance(entry.event, ActionWithdrawn) for entry in desk.log.stream(f"action/{position}")):
            return
        if desk.state.pending_correction(position):
            yield ActionWithdrawn(target=position)
            return
        case = _pending(desk, position)
        _require_unused(desk, case)
        if case.done:
            _warn_of_what_stays(desk, case)
        yield ActionWithdrawn(target=position)
        _require_free_codes(desk.market, case)
        warn_of_overdue(desk, "the withdrawal")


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
        if case and isinstance(case.action, Admission | EstimateDividend | ConfirmDividend):
            # These have a day before which they make no sense, and their own check knows it.
            moved = case.action.model_copy(
                update={"adjust_on": self.adjust_on, "adjust_steps": self.adjust_steps}
            )
            moved.check(desk.market, case)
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
        taken_away = {name for name in kind.model_fields if self.changes.get(name, ...) is None}
        fields = {name: value for name, value in (fields | self.changes).items() if name not in taken_away}
        action = validated(kind, ({"amount": None} if kind is EstimateDividend else {}) | fields)
        if action == earlier.action:
            return
        securities = earlier.securities if isinstance(action, Admission) else action.identify(market)
        case = Case(position=earlier.position, securities=securities)
        twin = desk.state.agenda.same_fact(action.key(market, case))
        if twin and twin is not earlier:
            raise Refusal(
                f"that is the fact of action @{twin.position}", "Withdraw one of them", field="changes"
            )
        day = action.adjust_on or action.day(market)
        moved = day != (earlier.action.adjust_on or earlier.action.day(market))
        if action.fixed_forward and moved and not earlier.done:
            require_unpublished(market, day, "changes")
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
        amended = desk.state.agenda.pending[earlier.position]
        check_steps(
            market, amended, action.overrides() if "adjust_steps" in self.changes else (), resend=False
        )
        _require_free_codes(market, amended)
        warn_of_overdue(desk, "the amendment")
        if action.day(market) != earlier.action.day(market) and any(
            step.rule == "adjust_on" for step in amended.steps
        ):
            desk.warnings.append(f"action @{earlier.position} keeps its adjust_on; defer moves that")

    def _fixed(self, case: Pending) -> set[str]:
        """The fields that say which action it is, and those that its steps so far have made history."""
        fixed = {"type", "code", "absorbed", "replaces", "spun_off_from", "index"}
        if case.done:
            fixed.add("exchange")
        if case.done_on("delisting", NO_INDEX):
            fixed.add("delisting_date")
        if isinstance(case.action, Admission):
            is_history = case.done_on("listing", NO_INDEX) is not None
        else:
            moves = isinstance(case.action, ChangeSegment | ChangeLocal | DelistSecurity)
            is_history = bool(case.done) and (moves or case.action.fixed_forward)
        still_open = {"adjust_on", "adjust_indices", "adjust_steps", "effective_date", "listing_date"}
        return fixed | (set(type(case.action).model_fields) - still_open if is_history else set())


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
        taken, correction = first_taken(desk, position), corrections.get(position)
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
        since = correction.since if correction else _first_reached(desk, position, taken)
        yield ActionReversed(target=position, since=since, adjust_on=self.adjust_on)
