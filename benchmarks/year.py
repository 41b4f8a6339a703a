"""One index of 2,000 invented issues over 250 days, beside py-beacon-kit."""

import json
from collections.abc import Callable
from datetime import date
from pathlib import Path
from statistics import median

from benchmarks.measure import Result, Run, kijun, medians, python
from kijun import Ledger
from kijun.adapters.demo.days import LAST_DAY
from kijun.adapters.demo.market import InventedMarket
from kijun.adapters.rules import opening_event
from kijun.domain.basics.calendar import Calendar
from kijun.domain.basics.numbers import PRICE_PLACES, written
from kijun.domain.market.prices import PriceSheet

ISSUES, DAYS = 2000, 250
PEER = "py-beacon-kit"


def calendar() -> Calendar:
    return Calendar(opening_event().calendar_from, opening_event().calendar)


def price_rows(day: date, sheet: PriceSheet) -> str:
    return "".join(
        f"{day},{code},{written(close, PRICE_PLACES) if close else ''}\n"
        for code, close in sheet.closes().items()
    )


def _write_input(folder: Path) -> None:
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


def beside_the_peer(folder: Path, new_ledger: Callable[[], str], rounds: int) -> list[Result]:
    _write_input(folder)
    ledgers: list[str] = []
    peer_runs: list[float] = []
    last_levels: set[str] = set()

    def from_csv() -> float:
        ledgers.append(db := new_ledger())
        kijun(db, "init")
        imported = kijun(db, "import", "prices", folder / "prices.csv")
        applied = kijun(db, "apply", folder / "commands.jsonl")
        with Ledger.open(db) as ledger:
            last_levels.add(str(ledger.levels(variant="price")[-1].level))
        return imported.seconds + applied.seconds

    def calculating(run: Run) -> float:
        seconds, level = map(float, run.output.split())
        last_levels.add(f"{level:.2f}")
        return seconds

    def peer_in_memory() -> float:
        run = python("-m", "benchmarks.peer", folder)
        peer_runs.append(run.seconds)
        return calculating(run)

    whole, theirs, ours = medians(
        rounds,
        from_csv,
        peer_in_memory,
        lambda: calculating(python("-m", "benchmarks.in_memory", ledgers[-1])),
    )
    if len(last_levels) != 1:
        raise SystemExit(f"The runs disagree on the last level: {sorted(last_levels)}")
    work = f"{ISSUES:,} issues × {DAYS} days, CSV to stored levels"
    return [
        Result(work, whole, PEER, median(peer_runs), 2, speed=True),
        Result("The same calculation in memory", ours, PEER, theirs, 30, speed=True),
    ]
