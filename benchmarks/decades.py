"""A whole invented exchange: does a ledger of many years answer as quickly as a young one?"""

import json
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from datetime import date
from itertools import islice
from pathlib import Path
from statistics import median

from benchmarks.measure import Plan, Result, Run, kijun, medians, python
from benchmarks.year import calendar, price_rows
from kijun import Ledger
from kijun.adapters.cli import tune_the_process
from kijun.adapters.cli.audit import MOST_WORKERS
from kijun.adapters.demo.days import administer, invent
from kijun.commands.log.mapper import decode

LAST_DAY = date(2026, 9, 9)  # the days that follow have September's 2,000 dividends on the agenda
INDEX = "topix-2019"
DAYS_A_YEAR = 245


@dataclass(frozen=True)
class Built:
    db: str
    folder: Path  # holds the notices and prices of the days to come
    first: date
    middle: date
    rounds: int


def days_to_come(rounds: int) -> list[date]:
    return calendar().business_days(calendar().next(LAST_DAY), calendar().after(LAST_DAY, rounds))


def build(db: str, folder: Path, issues: int, days: int, rounds: int) -> Built:
    published = calendar().business_days(calendar().before(LAST_DAY, days - 1), LAST_DAY)
    invented = invent(
        calendar(), published + days_to_come(rounds), issues, "2019", seed=1, family=published[0]
    )
    with Ledger.create(db, actor="benchmark") as ledger:
        administer(ledger, islice(invented, days), days)
    folder.mkdir()
    for each in invented:
        (folder / f"{each.day}.csv").write_text("date,code,close\n" + price_rows(each.day, each.prices))
        lines = (json.dumps(command, default=str) + "\n" for command in each.commands)
        (folder / f"{each.day}.jsonl").write_text("".join(lines), "utf-8")
    return Built(db, folder, published[0], published[days // 2], rounds)


def read_and_decode(db: str) -> None:
    """The floor for `verify`."""
    with Ledger.open(db) as ledger, ledger._store.reading():
        position = 0
        while page := ledger._store.links(position, 500):
            position = [decode(link) for link in page][-1].position


def _daily_work(built: Built) -> Iterator[tuple[Run, Run]]:
    for day in days_to_come(built.rounds):
        kijun(built.db, "apply", built.folder / f"{day}.jsonl")
        yield (
            kijun(built.db, "import", "prices", built.folder / f"{day}.csv"),
            kijun(built.db, "close", "--through", day),
        )


def _peaks(built: Built, days: list[tuple[Run, Run]]) -> dict[str, Run]:
    return {
        "import": max((imported for imported, _ in days), key=lambda run: run.megabytes),
        "close": max((closed for _, closed in days), key=lambda run: run.megabytes),
        "verify": kijun(built.db, "verify", "--workers", 1),  # one process, so its peak is the whole
        "rebuild": kijun(built.db, "rebuild"),
        "export": kijun(built.db, "export", built.folder / "out"),
        "backup": kijun(built.db, "backup", built.folder / "log.jsonl"),
    }


def over_the_years(folder: Path, new_ledger: Callable[[], str], plan: Plan) -> tuple[list[Result], str]:
    """The results, and the long ledger. Every ledger runs the whole TOPIX family."""
    spans = {"long": plan.years * DAYS_A_YEAR, "middling": plan.years * DAYS_A_YEAR // 10, "month": 21}
    with ProcessPoolExecutor(2) as pool:
        jobs = [
            pool.submit(build, new_ledger(), folder / name, plan.issues, days, plan.rounds)
            for name, days in spans.items()
        ]
        long, middling, month = (job.result() for job in jobs)
    age = f"{plan.years} years"
    daily, long_days = _day_by_day(month, long, age)
    small, large = _peaks(middling, list(_daily_work(middling))), _peaks(long, long_days)
    replays = _replays(long, age, large["verify"])
    return [*daily, *_questions(month, long, age), *replays, *_memory(small, large, age)], long.db


def _day_by_day(month: Built, long: Built, age: str) -> tuple[list[Result], list[tuple[Run, Run]]]:
    work = {built: _daily_work(built) for built in (month, long)}
    days: dict[Built, list[tuple[Run, Run]]] = {month: [], long: []}
    heads: list[str] = []

    def day(built: Built) -> float:
        with Ledger.open(built.db) as ledger:
            heads.append(ledger.head().hash)
        days[built].append(next(work[built]))
        return sum(run.seconds for run in days[built][-1])

    young, old, close, nightly, imports = medians(
        long.rounds,
        lambda: day(month),
        lambda: day(long),
        lambda: days[long][-1][1].seconds,
        lambda: kijun(long.db, "verify", "--after", heads[-1]).seconds,
        lambda: python("-c", "import click, pydantic, sqlalchemy").seconds,
    )
    return [
        Result(f"A day's import and close, {age}", old, "one month", young, 1.25),
        Result("That close", close, "importing click, pydantic and SQLAlchemy", imports, 2.5),
        Result("The nightly check of that day", nightly, "that close", close, 3),
    ], days[long]


def _questions(month: Built, long: Built, age: str) -> Iterator[Result]:
    def asking(query: str, built: Built) -> Callable[[], float]:
        return lambda: kijun(built.db, query, INDEX, "--date", built.middle, "--format", "csv").seconds

    for query, name in (("constituents", "Holdings of a past day"), ("explain", "`explain`")):
        young, old = medians(long.rounds, asking(query, month), asking(query, long))
        yield Result(f"{name}, {age}", old, "one month", young, 1.25)


def _replays(long: Built, age: str, on_one_core: Run) -> list[Result]:
    def reading() -> float:
        return python("-m", "benchmarks.decades", long.db).seconds

    before = reading()
    shared = kijun(long.db, "verify")
    between = reading()
    back = kijun(long.db, "backcalc", "--preset", INDEX, "--start", long.first, "--format", "csv")
    against, floor = "reading and decoding the log", median([before, between, reading()])
    return [
        Result(f"`verify`, {age}", shared.seconds, against, floor, 4),
        Result("The same on one core", on_one_core.seconds, against, floor, 4),
        Result(f"`backcalc` of one index, {age}", back.seconds, against, floor, 2),
    ]


def _memory(small: dict[str, Run], large: dict[str, Run], age: str) -> Iterator[Result]:
    for name, run in large.items():
        work = f"Peak memory of `{name}`, {age}"
        yield Result(work, run.megabytes, "a tenth as long", small[name].megabytes, 1.5, "MB")
    highest = max(run.megabytes for run in large.values())
    yield Result("The highest of those peaks", highest, "the limit", 500, 1, "MB")
    all_workers = large["verify"].megabytes * (MOST_WORKERS + 1)
    yield Result("`verify` with the most workers, from one's peak", all_workers, "the limit", 1000, 1, "MB")


if __name__ == "__main__":
    tune_the_process()  # as the command line does, or the floor would be flatteringly high
    read_and_decode(sys.argv[1])
