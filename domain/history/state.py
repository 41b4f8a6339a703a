"""Everything that decisions need to know, as the log up to one position makes it."""

from collections.abc import Iterator, MutableMapping
from dataclasses import dataclass, field
from datetime import date
from typing import Protocol

from kijun.domain.history.agenda import Agenda
from kijun.domain.history.events import Entry
from kijun.domain.history.facts import Correction, Facts
from kijun.domain.market.margin_records import MarginRow, Screening
from kijun.domain.market.market import Market
from kijun.domain.market.prices import PriceArchive
from kijun.domain.worksheet.publication import Publication


@dataclass(slots=True)
class State:
    market: Market
    position: int
    edition: int = 1  # of the built-in rules that it has been offered
    last_planned: Agenda = field(default_factory=Agenda)  # read it as `agenda`
    unplanned_indices: list[str] = field(default_factory=list)  # defined since it was last planned
    facts: Facts = field(default_factory=Facts)
    corrections: MutableMapping[int, Correction] = field(default_factory=dict)
    replayed_prices: MutableMapping[date, dict[int, int]] = field(default_factory=dict)  # if not as published
    screening: Screening = field(default_factory=Screening)
    four_eyes: bool = False
    proposals: dict[int, str] = field(default_factory=dict)  # the proposer of each that is open
    strict: bool = False
    embargo: bool = False

    @property
    def agenda(self) -> Agenda:
        """The pending actions, each planned for every index.

        Planning them all is slow, so a run of definitions shares one planning, when it is first needed.
        Reading this can therefore change the state, though never what the state means.
        """
        if self.unplanned_indices:
            self.last_planned.admit_indices(self.market, self.unplanned_indices)
            self.unplanned_indices = []
        return self.last_planned

    @property
    def embargoes(self) -> bool:
        """Whether reviews wait for their rule's announcement, and proposals are for the desk alone."""
        return self.embargo or self.strict

    def pending_correction(self, position: int) -> Correction | None:
        correction = self.corrections.get(position)
        return correction if correction and not self.market.is_published(correction.day) else None

    def pending_corrections(self) -> list[Correction]:
        return self.corrections_between(self.market.next_day() or date.max, date.max)

    def corrections_between(self, first: date, last: date) -> list[Correction]:
        """Those whose correction day lies there, in the order of recording."""
        due = (
            position for day, filed in self.facts.due.items() if first <= day <= last for position in filed
        )
        return [self.corrections[position] for position in sorted(due)]


class Archive(PriceArchive, Protocol):
    """The log, for the few calculations that look back."""

    def publication(self, day: date) -> Publication | None: ...

    def margin_rows(self, day: date) -> dict[str, MarginRow] | None: ...

    def state_before(self, day: date) -> State:
        """A fresh copy of the state as it was just before `day` was published."""

    def facts(self, after: int, until: int) -> Iterator[Entry]:
        """The entries between two positions, without the price sheets."""

    def facts_and_days(self, after: int, until: int) -> Iterator[Entry | date]:
        """The same, but of a publication only its day, which spares decoding half the log."""
