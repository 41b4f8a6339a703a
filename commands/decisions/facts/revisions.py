"""Changing one's mind about an action: withdraw, defer or reverse it."""

from collections.abc import Iterator
from datetime import date
from typing import ClassVar, Literal

from pydantic import Field

from kijun.commands.decisions.command import Command, Desk, Target
from kijun.commands.decisions.facts.overlaps import lost_version
from kijun.commands.decisions.facts.recording import (
    check_override,
    check_steps,
    first_affected,
    first_taken,
    require_unpublished,
)
from kijun.commands.decisions.rules import warn_of_overdue
from kijun.domain.actions.admission import Admission
from kijun.domain.actions.dividends import ConfirmDividend, EstimateDividend
from kijun.domain.actions.ex_events import Split
from kijun.domain.actions.standing import TradeWhenIssued
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.values import Day, Name
from kijun.domain.basics.wording import some
from kijun.domain.history.agenda import Pending
from kijun.domain.history.events import (
    ActionAmended,
    ActionDeferred,
    ActionRecorded,
    ActionReversed,
    ActionWithdrawn,
    Event,
)
from kijun.domain.market.market import Market
from kijun.domain.rules.steps import Override, Phase


def _first_reached(desk: Desk, position: int, taken: date) -> date:
    """Before its first step, a split can divide a merger's count, and when-issued trading delay a join."""
    versions = (entry.event for entry in desk.log.stream(f"action/{position}"))
    *_, last = (each for each in versions if isinstance(each, ActionRecorded | ActionAmended))
    if isinstance(last.action, Split | TradeWhenIssued):
        return min(taken, first_affected(desk, last.action, last.securities[0]))
    return taken


def pending_action(desk: Desk, position: int) -> Pending:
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


def require_free_codes(market: Market, case: Pending) -> None:
    """A code that has been given to a new issue must be free by its listing day."""
    for security in (market.securities[each] for each in case.securities):
        for heir in (market.securities[each] for each in market.codes[security.code] if each > security.id):
            if security.status != "withdrawn" and not security.is_delisted(heir.listed_on or date.max):
                raise Refusal(
                    f"{security.code} passes to {heir.name} on {heir.listed_on}, so it must be free by then",
                    "Withdraw or amend that listing first",
                    field="target",
                )


def warn_of_what_stays(desk: Desk, case: Pending) -> None:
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
        case = pending_action(desk, position)
        _require_unused(desk, case)
        if case.done:
            warn_of_what_stays(desk, case)
        desk.warnings += lost_version(desk, position)
        yield ActionWithdrawn(target=position)
        require_free_codes(desk.market, case)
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
        case = None if desk.state.pending_correction(position) else pending_action(desk, position)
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
        desk.warnings += lost_version(desk, position)
        yield ActionReversed(target=position, since=since, adjust_on=self.adjust_on)
