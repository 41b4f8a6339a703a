"""Kijun's side in memory: `python -m benchmarks.in_memory LEDGER` prints its seconds, and its last level."""

import sys
import time
from dataclasses import dataclass, field
from datetime import date
from importlib import import_module

from kijun import Ledger
from kijun.adapters.cli import tune_the_process
from kijun.domain.closing.calculation import close_day
from kijun.domain.closing.morning import take_steps
from kijun.domain.history.fold import evolve
from kijun.domain.history.state import State
from kijun.domain.market.prices import PriceSheet
from kijun.domain.market.reckoning import Reckoning
from kijun.domain.worksheet.opening import Opening


@dataclass(frozen=True)
class InMemory:
    sheets: dict[date, PriceSheet]
    reckoning: Reckoning = field(default_factory=Reckoning)
    forecast: None = None

    def price_sheet(self, day: date) -> PriceSheet | None:
        return self.sheets.get(day)


def _loaded(db: str) -> tuple[State, InMemory]:
    """The issues and the index before the first close, and the prices of every published day."""
    with Ledger.open(db) as ledger, ledger._reading() as log:
        state = log.first_state()
        days = []
        for each in log.facts_and_days(1, log.position):
            if isinstance(each, date):
                days.append(each)
            else:
                evolve(state, each)
        return state, InMemory({day: sheet for day in days if (sheet := log.price_sheet(day))})


def main(db: str) -> None:
    tune_the_process()
    import_module("kijun.domain.market.bulk")  # the peer's imports are not timed either
    state, archive = _loaded(db)
    began = time.perf_counter()
    archive.reckoning.expect(len(archive.sheets))
    for day in archive.sheets:
        opening = Opening(state.market, day, archive)
        take_steps(opening, state.agenda)
        publication = close_day(opening, state.agenda, force=False)
    print(time.perf_counter() - began, publication.indices[0].levels[0].level)


if __name__ == "__main__":
    main(sys.argv[1])
