"""Everything that decisions need to know, as the log up to one position makes it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Protocol

from kijun.domain.actions import AnyAction
from kijun.domain.history.agenda import Agenda
from kijun.domain.history.events import Entry
from kijun.domain.market.margin_records import MarginRow, Screening
from kijun.domain.market.market import Market
from kijun.domain.market.prices import PriceArchive
from kijun.domain.worksheet.publication import Publication


@dataclass(slots=True)
class Correction:
    """A late fact, or a reversal, that is fixed forward."""

    position: int
    since: date  # the first day that it affects
    day: date  # the correction day
    action: AnyAction | None = None
    securities: tuple[int, ...] = ()
    reverses: int | None = None


@dataclass(slots=True)
class State:
    market: Market
    position: int
    edition: int = 1  # of the built-in rules that it has been offered
    agenda: Agenda = field(default_factory=Agenda)
    corrections: dict[int, Correction] = field(default_factory=dict)
    screening: Screening = field(default_factory=Screening)
    four_eyes: bool = False
    proposals: dict[int, str] = field(default_factory=dict)  # the proposer of each that is open

    def pending_correction(self, position: int) -> Correction | None:
        correction = self.corrections.get(position)
        return correction if correction and not self.market.is_published(correction.day) else None


class Archive(PriceArchive, Protocol):
    """The log, for the few calculations that look back."""

    def publication(self, day: date) -> Publication | None: ...

    def margin_rows(self, day: date) -> dict[str, MarginRow] | None: ...

    def state_before(self, day: date) -> State:
        """A fresh copy of the state as it was just before `day` was published."""

    def facts(self, after: int, until: int) -> Iterator[Entry]:
        """The entries between two positions, without the price sheets."""
