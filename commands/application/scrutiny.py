"""What becomes of a batch's doubts: warnings, a refusal, or an acceptance on record."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import ClassVar, Literal

from pydantic import Field

from kijun.commands.application.lines import row_of, sheet_of_line
from kijun.commands.decisions.command import Command, Desk
from kijun.domain.basics.calendar import day_in_tokyo
from kijun.domain.doubts.dates import Present
from kijun.domain.doubts.judging import doubts_of
from kijun.domain.doubts.measures import thresholds
from kijun.domain.history.events import DoubtsAccepted, Event, StrictSet
from kijun.domain.rules.doubt import Doubt, Doubted
from kijun.projections.tables.reader import LAST
from kijun.projections.tables.rows import JournalRow


class SetStrict(Command):
    """Make the ledger strict, so that it refuses what is in doubt until someone accepts it with a reason."""

    example: ClassVar[str] = "--strict --reason 'going live'"
    type: Literal["set_strict"]
    strict: bool = Field(True, description="Whether it is strict. To stop being so needs a reason.")

    def needs_reason(self) -> bool:
        return not self.strict

    def decide(self, desk: Desk) -> Iterator[Event]:
        if self.strict != desk.state.strict:
            yield StrictSet(strict=self.strict)


@dataclass(frozen=True, slots=True)
class Acceptance:
    """An actor's word that what is in doubt is right."""

    reason: str
    only: tuple[Doubt, ...] | None = None  # those that were shown; any other is then refused in any ledger

    def covers(self, doubts: Iterable[Doubt]) -> bool:
        return self.only is None or {_identity(each) for each in doubts} <= set(map(_identity, self.only))


def _identity(doubt: Doubt) -> tuple[object, ...]:
    return doubt.kind, doubt.subject, *doubt.figures.items()


class Scrutiny:
    """Sees each event of one batch before it is folded."""

    def __init__(self, desk: Desk, now: datetime) -> None:
        self._desk, self._today = desk, day_in_tokyo(now)
        self._was_strict = desk.state.strict  # or one batch could switch it off and slip through
        self._doubts: dict[tuple[object, ...], Doubt] = {}
        for last in desk.log.store.rows(JournalRow, None, LAST):
            present = Present(desk.market, desk.log, thresholds(desk.market), self._today)
            self.add(present.clock(day_in_tokyo(datetime.fromisoformat(last.recorded_at))))

    @property
    def doubts(self) -> list[Doubt]:
        return list(self._doubts.values())

    @property
    def is_strict(self) -> bool:
        return self._was_strict or self._desk.state.strict

    def see(self, event: Event, line: int) -> None:
        self.add(doubts_of(event, self._desk.market, self._desk.log, self._today), line)

    def add(self, doubts: Iterable[Doubt], line: int = 0) -> None:
        for doubt in doubts:
            placed = replace(doubt, line=row_of(line), sheet=sheet_of_line(line)) if line else doubt
            self._doubts.setdefault(_identity(doubt), placed)

    def settle(self, acceptance: Acceptance | None) -> DoubtsAccepted | None:
        """Refuse, or give the record of what was accepted. With neither, the doubts are only warnings."""
        doubts, codes = self.doubts, self._desk.market.codes
        if not doubts or not (acceptance or self.is_strict):
            return None
        if not (acceptance and acceptance.covers(doubts)):
            raise Doubted(doubts, strict=self.is_strict)
        securities = {each for doubt in doubts for each in codes.get(doubt.subject, ())[-1:]}
        return DoubtsAccepted(doubts=doubts, securities=sorted(securities))
