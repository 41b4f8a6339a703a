"""The ledger's embargo setting."""

from collections.abc import Iterator
from typing import ClassVar, Literal

from pydantic import Field

from kijun.commands.decisions.command import Command, Desk
from kijun.domain.basics.errors import Refusal
from kijun.domain.history.events import EmbargoSet, Event


class SetEmbargo(Command):
    """Withhold reviews from readers until their rule announces them, and keep proposals for the desk."""

    example: ClassVar[str] = "--required --reason 'going live'"
    type: Literal["set_embargo"]
    required: bool = Field(description="Whether that holds for what is recorded from now on.")

    def decide(self, desk: Desk) -> Iterator[Event]:
        state = desk.state
        if self.required == state.embargoes:
            return
        if not self.required and not state.embargo:
            remedy = "To announce one action sooner, amend its announce_on"
            raise Refusal("a strict ledger always keeps the embargo", remedy, field="required")
        yield EmbargoSet(required=self.required)
        pending = (case.action for case in state.agenda.pending.values() if case.steps and self.required)
        if shown := sum(not each.announce_on and bool(each.announcement(desk.market)) for each in pending):
            desk.warnings.append(f"pending reviews recorded before this stay open to readers: {shown:,}")
