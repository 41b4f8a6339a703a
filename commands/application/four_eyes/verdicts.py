"""The commands of four eyes: requiring it, approving and rejecting."""

import unicodedata
from collections.abc import Iterator
from typing import ClassVar, Literal

from pydantic import Field

from kijun.commands.decisions.command import Command, Desk
from kijun.domain.basics.errors import Refusal
from kijun.domain.history.events import Event, FourEyesSet, ProposalApproved, ProposalRejected


def _person(actor: str) -> str:
    """A name without its case, width, spaces and invisible marks, none of which makes a second person."""
    folded = unicodedata.normalize("NFKC", actor).casefold()
    return "".join(each for each in folded if each.isprintable() and not each.isspace())


class SetFourEyes(Command):
    """Require, or stop requiring, a second actor's approval of every command."""

    example: ClassVar[str] = "--required --reason 'going live'"
    type: Literal["set_four_eyes"]
    required: bool = Field(description="Whether approval is required.")

    def decide(self, desk: Desk) -> Iterator[Event]:
        if self.required != desk.state.four_eyes:
            yield FourEyesSet(required=self.required)


class Verdict(Command):
    proposal: int = Field(ge=1, description="The proposal's position.")

    def _proposer(self, desk: Desk) -> str:
        if self.proposal not in desk.state.proposals:
            raise Refusal(
                f"there is no open proposal {self.proposal}", "`kijun proposals` lists them", field="proposal"
            )
        return desk.state.proposals[self.proposal]


class Approve(Verdict):
    """Approve a proposal. Its commands are checked again, against the ledger as it now stands."""

    example: ClassVar[str] = "--proposal 57"
    type: Literal["approve"]

    def decide(self, desk: Desk) -> Iterator[Event]:
        if _person(self._proposer(desk)) == _person(desk.actor):
            raise Refusal(
                f"{desk.actor} made this proposal", "Someone else must approve it", field="proposal"
            )
        yield ProposalApproved(proposal=self.proposal)


class Reject(Verdict):
    """Reject a proposal, or take back one's own. It stays on record."""

    example: ClassVar[str] = "--proposal 57 --reason 'the count is not the one in the notice'"
    judgement: ClassVar[bool] = True
    type: Literal["reject"]

    def decide(self, desk: Desk) -> Iterator[Event]:
        self._proposer(desk)
        yield ProposalRejected(proposal=self.proposal)
