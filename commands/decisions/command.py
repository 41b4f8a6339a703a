"""What a command is: a validated request, and a decision that turns it into events."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field

from kijun.commands.log.log import Log
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.values import Record, Text
from kijun.domain.history.events import Event
from kijun.domain.history.state import State
from kijun.domain.market.market import Market
from kijun.projections.tables.reader import FIRST
from kijun.projections.tables.rows import JournalRow

Progress = Callable[[str, int, int | None], None]
"""Told the work in hand, how much of it is done, and how much there is if that is known."""

Fields = dict[str, Any]
"""A command, or a part of one, before it is validated."""

Target = Annotated[int | Text, Field(description="Its id, or its position as @123.")]


def unwatched(work: str, done: int, total: int | None) -> None:
    """The progress of work that nobody watches."""


class Envelope(Record):
    """The fields that any command may have."""

    id: Annotated[str, Field(max_length=200, pattern=r"^[^@\p{Cc}][^\p{Cc}]*$")] | None = Field(
        None, description="Your own id for it. Sending the same command again then changes nothing."
    )
    reason: Text | None = Field(None, description="Why. Needed wherever judgement is used.")
    notice: Text | None = Field(None, description="The notice (所報) that it comes from.")


@dataclass(slots=True)
class Desk:
    """What a decision can see. Each event that it yields is in the state before it goes on."""

    state: State
    log: Log
    actor: str
    progress: Progress = unwatched
    warnings: list[str] = field(default_factory=list)
    ids: dict[str, int] = field(default_factory=dict)  # those of this batch, which spare a look-up

    @property
    def market(self) -> Market:
        return self.state.market

    def position_of(self, command_id: str) -> int | None:
        if command_id in self.ids:
            return self.ids[command_id]
        found = self.log.store.rows(JournalRow, None, FIRST, command_id=command_id)
        return found[0].position if found else None

    def find(self, target: int | str, field: str = "target") -> int:
        """The position of the event that `target` names."""
        position = target if isinstance(target, int) else self.position_of(target)
        digits = str(target).removeprefix("@")
        if position is None and digits.isdecimal() and len(digits) < 16:
            position = int(digits)
        if position is None or not 1 <= position <= self.state.position:
            remedy = (
                "Give the command's id, or its position as @123; `kijun schedule` and `kijun log` show them"
            )
            raise Refusal(f"nothing is recorded as {target}", remedy, field=field)
        return position


class Command(Record):
    type: str

    example: ClassVar[str]
    judgement: ClassVar[bool] = False

    def needs_reason(self) -> bool:
        return self.judgement

    def price_days(self, market: Market) -> list[date]:
        """The days whose prices the decision reads."""
        return []

    def pinned(self, desk: Desk) -> Self:
        """The command as it is proposed: tied to the result that it has now, if that could change."""
        return self

    def unpinned(self) -> Self:
        return self

    def decide(self, desk: Desk) -> Iterator[Event]:
        raise NotImplementedError
