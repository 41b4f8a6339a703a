"""Amending a pending action, within what its steps so far still leave open."""

from collections.abc import Iterator
from typing import Any, ClassVar, Literal

from pydantic import Field

from kijun.commands.decisions.command import Command, Desk, Target
from kijun.commands.decisions.facts.recording import (
    check_action,
    check_steps,
    require_unpublished,
)
from kijun.commands.decisions.facts.revisions import pending_action, require_free_codes
from kijun.commands.decisions.rules import warn_of_overdue
from kijun.commands.decisions.validation import validated
from kijun.domain.actions.admission import Admission
from kijun.domain.actions.dividends import EstimateDividend
from kijun.domain.actions.standing import ChangeLocal, ChangeSegment, DelistSecurity
from kijun.domain.basics.errors import Refusal
from kijun.domain.history.agenda import Pending
from kijun.domain.history.events import (
    ActionAmended,
    Event,
)
from kijun.domain.worksheet.action import NO_INDEX, Case


class Amend(Command):
    """Change fields of a pending action. Steps that it has already taken stay as they were."""

    example: ClassVar[str] = """--target @57 --changes '{"shares": 1200000}' --reason 'amended notice'"""
    judgement: ClassVar[bool] = True
    type: Literal["amend"]
    target: Target
    changes: dict[str, Any] = Field(min_length=1, description="The fields to replace; null takes one away.")

    def decide(self, desk: Desk) -> Iterator[Event]:
        market, earlier = desk.market, pending_action(desk, desk.find(self.target))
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
        require_free_codes(market, amended)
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
