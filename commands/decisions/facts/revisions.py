"""Changing one's mind about an action: withdraw, defer or reverse it."""

from collections.abc import Iterator
from typing import ClassVar, Literal

from pydantic import Field

from kijun.commands.decisions.command import Command, Desk, Target
from kijun.commands.decisions.facts.beliefs import settle
from kijun.commands.decisions.facts.dates import check_override, check_steps, require_unpublished
from kijun.commands.decisions.facts.dividends import confirmations_follow, confirmations_left
from kijun.commands.decisions.facts.overlaps import lost_version
from kijun.commands.decisions.facts.versions import (
    Version,
    believed_version,
    concerned,
    first_reached,
    first_taken,
    require_believed,
    still_pending,
    version_at,
    was_withdrawn,
)
from kijun.domain.actions.admission import Admission
from kijun.domain.actions.dividends import ConfirmDividend, EstimateDividend
from kijun.domain.actions.upkeep import DesignateSpecialAlert
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.values import Day, Name
from kijun.domain.basics.wording import some
from kijun.domain.history.agenda import Pending
from kijun.domain.history.events import (
    ActionDeferred,
    ActionReversed,
    ActionWithdrawn,
    Event,
    ReviewAdopted,
)
from kijun.domain.membership.newcomers import WEIGHT_STEPS
from kijun.domain.rules.steps import Override, Phase


def pending_action(desk: Desk, position: int) -> Pending:
    require_believed(desk, position)
    if case := still_pending(desk, position):
        return case
    if desk.state.pending_correction(position):
        remedy = "To move its day, use defer; to call it off, withdraw"
        raise Refusal(f"@{position} is a correction with no fields to amend", remedy, field="target")
    if taken := (version := version_at(desk, position)) and version.taken:
        remedy = "To undo it, use reverse with adjust_on and a reason; to correct it, amend with adjust_on"
        raise Refusal(f"action @{position} took effect on {taken}", remedy, field="target")
    if isinstance(desk.log.entry(position).event, ReviewAdopted):
        remedy = "To take it back, use withdraw_review; to move it, adopt it again with adjust_on"
        raise Refusal(f"@{position} is the adoption of a whole review", remedy, field="target")
    remedy = "It may have been withdrawn or replaced; `kijun schedule` lists those that are pending"
    raise Refusal(f"@{position} is not a pending action", remedy, field="target")


def warn_of_what_stays(desk: Desk, case: Pending) -> None:
    desk.warnings.append(
        f"action @{case.position} began on {min(case.done.values())}; only what is left of it is withdrawn"
    )
    if isinstance(case.action, DesignateSpecialAlert):
        desk.warnings.append(
            f"{case.action.code} stays on special alert, which keeps it out of reviews; "
            f"if it never was, reverse @{case.position}"
        )
    if waiting := sorted({i for step in case.steps if step.name in WEIGHT_STEPS for i in step.indices}):
        desk.warnings.append(
            f"{case.subject(desk.market).code} is left without weight in {some(waiting)}; "
            f"to undo what has taken effect as well, reverse @{case.position}"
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
        if was_withdrawn(desk, position):
            return
        if desk.state.pending_correction(position):
            yield from _call_off(desk, position)
            return
        case = pending_action(desk, position)
        if case.done:
            warn_of_what_stays(desk, case)
        desk.warnings += lost_version(desk, position)
        yield ActionWithdrawn(target=position)
        desk.warnings += confirmations_left(desk, case.action, case.securities) if not case.done else ()
        yield from settle(desk, "the withdrawal", case.securities)


def _call_off(desk: Desk, position: int) -> Iterator[Event]:
    """Withdraw a correction before its day."""
    securities, version = concerned(desk, position), version_at(desk, position)
    replaces = desk.state.corrections[position].replaces
    yield ActionWithdrawn(target=position)
    if version and replaces:
        yield from _restore(desk, version, version_at(desk, replaces))
    yield from settle(desk, "the withdrawal", securities)


def _restore(desk: Desk, undone: Version, before: Version | None) -> Iterator[Event]:
    if restored := believed_version(desk, before):
        desk.warnings.append(f"action @{restored.position}, which it corrected, holds again")
        yield from confirmations_follow(desk, undone.action, restored.action, restored.securities)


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
            yield from settle(desk, "the deferral", case.securities)


class Reverse(Command):
    """Undo an action that has taken effect. It is fixed forward, and published days stay as they are."""

    example: ClassVar[str] = "--target @57 --adjust-on 2026-07-01 --reason 'entered under the wrong code'"
    judgement: ClassVar[bool] = True
    type: Literal["reverse"]
    target: Target
    adjust_on: Day = Field(description="The correction day.")

    def decide(self, desk: Desk) -> Iterator[Event]:
        position = desk.find(self.target)
        require_unpublished(desk.market, self.adjust_on, "adjust_on")
        correction = desk.state.corrections.get(position)
        if correction and correction.reverses:
            raise Refusal(
                f"@{position} is itself a reversal", "Enter the original action again", field="target"
            )
        version = version_at(desk, position)
        taken = version.taken if version else first_taken(desk, position)
        if taken is None or not (correction or version):
            raise Refusal(
                f"@{position} has not taken effect", "If it is pending, withdraw it", field="target"
            )
        require_believed(desk, position)
        since = correction.since if correction else version and first_reached(desk, version)
        desk.warnings += lost_version(desk, position)
        yield ActionReversed(target=position, since=since or taken, adjust_on=self.adjust_on)
        if version:
            yield from _restore(desk, version, version)
        if version and not believed_version(desk, version):
            desk.warnings += confirmations_left(desk, version.action, version.securities)
        yield from settle(desk, "the reversal", concerned(desk, position))
