"""A batch of commands on its way to being a proposal, and a proposal on its way to being carried out."""

import json
from collections.abc import Iterator
from datetime import date

from kijun.commands.application.catalogue import Request, parse
from kijun.commands.application.four_eyes.verdicts import Verdict
from kijun.commands.decisions.command import Command, Desk
from kijun.domain.basics.errors import Refusal
from kijun.domain.history.events import CommandsProposed, Stamp


class Draft:
    """The commands of one batch that need approval. Without four eyes there are none."""

    def __init__(self, desk: Desk) -> None:
        self.commands: list[str] = []
        self._desk = desk
        self._was_required = desk.state.four_eyes
        self._has_verdict = False
        self._waiting = _waiting_ids(desk)

    @property
    def is_switched_on(self) -> bool:
        """Whether this very batch has made approval necessary."""
        return self._desk.state.four_eyes and not self._was_required

    def add(self, request: Request) -> None:
        if isinstance(request.body, Verdict):
            self._has_verdict = True
        elif self._was_required:
            self.commands.append(text := request.pinned(self._desk).as_json())
            proposal, waiting_text = self._waiting.get(request.envelope.id, (None, text))
            if waiting_text != text:
                problem = f"{request.envelope.id} is the id of a different command in proposal {proposal}"
                raise Refusal(problem, "Give this one a new id, or reject that one", field="id")
        if self._has_verdict and self.commands:
            raise Refusal("a verdict cannot share a batch with commands that need one", "Send it alone")


def _waiting_ids(desk: Desk) -> dict[str | None, tuple[int, str]]:
    """The ids in open proposals, each with its proposal and command."""
    return {
        command_id: (entry.position, text)
        for entry in desk.log.entries(desk.state.proposals)
        if isinstance(entry.event, CommandsProposed)
        for text in entry.event.commands
        if (command_id := json.loads(text).get("id"))
    }


def same_proposal(desk: Desk, event: CommandsProposed) -> int | None:
    """An open proposal of these very commands, if it could still be approved."""
    same = (entry.position for entry in desk.log.entries(desk.state.proposals) if entry.event == event)
    position = max(same, default=None)
    if position and not any(_repriced(desk, position, parse(json.loads(text))) for text in event.commands):
        return position
    return None


def approved(desk: Desk, proposal: int, approval: Stamp) -> Iterator[tuple[int, Request, Stamp]]:
    """Each command with its line, and a stamp that names both the proposer and the approver."""
    proposed = desk.log.entry(proposal)
    assert isinstance(proposed.event, CommandsProposed)
    by = {"actor": proposed.stamp.actor, "authenticated": proposed.stamp.authenticated}
    stamp = approval.model_copy(update=by | {"approved_by": approval.actor})
    for line, text in enumerate(proposed.event.commands, 1):
        try:
            request = parse(json.loads(text))
            if day := _repriced(desk, proposal, request):
                remedy = "Reject it, and propose it again"
                raise Refusal(f"the prices of {day} changed after this was proposed", remedy)
        except Refusal as refusal:
            raise refusal.at(f"proposal {proposal}", line) from None
        yield line, request, stamp


def _repriced(desk: Desk, proposal: int, request: Request) -> date | None:
    """Prices need no approval, so a command is approved only on those that it was proposed with."""
    command = request.body
    for day in command.price_days(desk.market) if isinstance(command, Command) else ():
        if (sheet := desk.log.last_of(f"prices/{day}")) and sheet.position > proposal:
            return day
    return None
