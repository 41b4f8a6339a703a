"""One index of 2,000 invented issues over 250 days, beside py-beacon-kit."""

import json
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from benchmarks.measure import Result, kijun, medians, python
from kijun import Ledger
from kijun.adapters.demo.days import LAST_DAY
from kijun.adapters.demo.market import InventedMarket
from kijun.adapters.rules import opening_event
from kijun.domain.basics.calendar import Calendar
from kijun.domain.basics.numbers import PRICE_PLACES, written
from kijun.domain.closing.calculation import close_day
from kijun.domain.closing.morning import take_steps
from kijun.domain.history.fold import evolve
from kijun.domain.market.prices import PriceSheet
from kijun.domain.market.reckoning import Reckoning
from kijun.domain.worksheet.opening import Opening

ISSUES, DAYS = 2000, 250
PEER = "py-beacon-kit"


@dataclass(frozen=True)
class InMemory:
    sheets: dict[date, PriceSheet]
    reckoning: Reckoning = field(default_factory=Reckoning)

    def price_sheet(self, day: date) -> PriceSheet | None:
        return self.sheets.get(day)


def calendar() -> Calendar:
    return Calendar(opening_event().calendar_from, opening_event().calendar)


def price_rows(day: date, sheet: PriceSheet) -> str:
    return "".join(
        f"{day},{code},{written(close, PRICE_PLACES) if close else ''}\n"
        for code, close in sheet.closes().items()
    )


def _write_input(folder: Path) -> tuple[InMemory, list[dict[str, object]]]:
    market = InventedMarket(calendar(), "2019", seed=1)
    commands: list[dict[str, object]] = []
    for _ in range(ISSUES):
        company, particulars = market.found("first")
        market.companies[company.code] = company
        commands.append({"type": "register_security", **particulars, "ffw": 1})
    days = market.calendar.business_days(market.calendar.before(LAST_DAY, DAYS - 1), LAST_DAY)
    sheets = {day: market.trade(day) for day in days}
    commands.append({"type": "define_index", "index": "bench", "preset": "topix-2019", "start": str(days[0])})
    lines = (json.dumps(command) for command in [*commands, {"type": "close", "through": str(LAST_DAY)}])
    (folder / "commands.jsonl").write_text("\n".join(lines), "utf-8")
    (folder / "prices.csv").write_text(
        "date,code,close\n" + "".join(map(price_rows, sheets, sheets.values()))
    )
    (folder / "shares.csv").write_text(
        "code,shares\n" + "".join(f"{c.code},{c.shares}\n" for c in market.companies.values())
    )
    return InMemory(sheets), commands


def beside_the_peer(folder: Path, new_ledger: Callable[[], str], rounds: int) -> list[Result]:
    prices, commands = _write_input(folder)
    last_levels: set[str] = set()
    peer_in_memory: list[float] = []

    def from_csv() -> float:
        db = new_ledger()
        kijun(db, "init")
        runs = (
            kijun(db, "import", "prices", folder / "prices.csv"),
            kijun(db, "apply", folder / "commands.jsonl"),
        )
        with Ledger.open(db) as ledger:
            last_levels.add(str(ledger.levels(variant="price")[-1].level))
        return sum(run.seconds for run in runs)

    def peer() -> float:
        run = python("-m", "benchmarks.peer", folder)
        seconds, level = map(float, run.output.split())
        peer_in_memory.append(seconds)
        last_levels.add(f"{level:.2f}")
        return run.seconds

    def in_memory() -> float:
        with ledger._reading() as log:
            state = log.first_state()
            for entry in log.facts(1, log.position):  # a checkpoint would still be waiting to be decoded
                evolve(state, entry)
        archive, began = InMemory(prices.sheets), time.perf_counter()
        for day in prices.sheets:
            opening = Opening(state.market, day, archive)
            take_steps(opening, state.agenda)
            publication = close_day(opening, state.agenda, force=False)
        seconds = time.perf_counter() - began
        last_levels.add(publication.indices[0].levels[0].level)
        return seconds

    with Ledger.create(new_ledger()) as ledger:
        ledger.apply(commands)
        ours, theirs, calculation = medians(rounds, from_csv, peer, in_memory)
    if len(last_levels) != 1:
        raise SystemExit(f"The runs disagree on the last level: {sorted(last_levels)}")
    return [
        Result(f"{ISSUES:,} issues × {DAYS} days, CSV to stored levels", ours, PEER, theirs, 2, speed=True),
        Result(
            "The same calculation in memory",
            calculation,
            PEER,
            sorted(peer_in_memory)[rounds // 2],
            30,
            speed=True,
        ),
    ]
