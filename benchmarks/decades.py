"""A whole invented exchange: does a ledger of many years answer as quickly as a young one?"""

import json
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from datetime import date
from itertools import islice
from pathlib import Path

from benchmarks.measure import Result, Run, kijun, medians, python
from benchmarks.year import calendar, price_rows
from kijun import Ledger
from kijun.adapters.demo.days import administer, invent
from kijun.commands.log.mapper import decode

LAST_DAY = date(2026, 9, 9)  # the days that follow have September's 2,000 dividends on the agenda
ROUNDS, VERIFY_ROUNDS = 9, 3
INDEX = "topix-2019"
DAYS_A_YEAR = 245


@dataclass(frozen=True)
class Built:
    db: str
    folder: Path  # holds the notices and prices of the days to come
    middle: date


def days_to_come() -> list[date]:
    return calendar().business_days(calendar().next(LAST_DAY), calendar().after(LAST_DAY, ROUNDS))


def build(db: str, folder: Path, issues: int, days: int) -> Built:
    published = calendar().business_days(calendar().before(LAST_DAY, days - 1), LAST_DAY)
    invented = invent(calendar(), published + days_to_come(), issues, "2019", seed=1)
    with Ledger.create(db, actor="benchmark") as ledger:
        administer(ledger, islice(invented, days), days)
    folder.mkdir()
    for each in invented:
        (folder / f"{each.day}.csv").write_text("date,code,close\n" + price_rows(each.day, each.prices))
        lines = (json.dumps(command, default=str) + "\n" for command in each.commands)
        (folder / f"{each.day}.jsonl").write_text("".join(lines), "utf-8")
    return Built(db, folder, published[days // 2])


def read_and_decode(db: str) -> None:
    """The floor for `verify`."""
    with Ledger.open(db) as ledger, ledger._store.reading():
        position = 0
        while page := ledger._store.links(position, 500):
            position = [decode(link) for link in page][-1].position


def _daily_work(built: Built) -> Iterator[tuple[Run, Run]]:
    for day in days_to_come():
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


def over_the_years(
    folder: Path, new_ledger: Callable[[], str], issues: int, years: int
) -> tuple[list[Result], str]:
    """The results, and the long ledger."""
    spans = {"month": 21, "two": 2 * DAYS_A_YEAR, "long": years * DAYS_A_YEAR}
    with ProcessPoolExecutor(2) as pool:
        jobs = [pool.submit(build, new_ledger(), folder / name, issues, days) for name, days in spans.items()]
        month, two, long = (job.result() for job in jobs)
    work = {built: _daily_work(built) for built in (month, long)}
    days: dict[Built, list[tuple[Run, Run]]] = {month: [], long: [], two: list(_daily_work(two))}

    def day(built: Built) -> float:
        days[built].append(next(work[built]))
        return sum(run.seconds for run in days[built][-1])

    def asking(query: str, built: Built) -> Callable[[], float]:
        return lambda: kijun(built.db, query, INDEX, "--date", built.middle, "--format", "csv").seconds

    young, old, close, imports = medians(
        ROUNDS,
        lambda: day(month),
        lambda: day(long),
        lambda: days[long][-1][1].seconds,
        lambda: python("-c", "import click, pydantic, sqlalchemy").seconds,
    )
    age, against = f"{years} years", "one month"
    results = [Result(f"A day's import and close, {age}", old, against, young, 1.25)]
    for query, name in (("constituents", "Holdings of a past day"), ("explain", "`explain`")):
        young, old = medians(ROUNDS, asking(query, month), asking(query, long))
        results.append(Result(f"{name}, {age}", old, against, young, 1.25))
    results.append(Result("That close", close, "importing click, pydantic and SQLAlchemy", imports, 2.5))

    small, large = _peaks(two, days[two]), _peaks(long, days[long])
    floor, shared, alone = medians(
        VERIFY_ROUNDS,
        lambda: python("-m", "benchmarks.decades", long.db).seconds,
        lambda: kijun(long.db, "verify").seconds,
        lambda: kijun(long.db, "verify", "--workers", 1).seconds,
    )
    for name, seconds in ((f"`verify`, {age}", shared), ("The same on one core", alone)):
        results.append(Result(name, seconds, "reading and decoding the log", floor, 4))
    results += (
        Result(
            f"Peak memory of `{name}`, {age}",
            large[name].megabytes,
            "2 years",
            small[name].megabytes,
            1.5,
            "MB",
        )
        for name in large
    )
    results.append(
        Result(
            "The highest of those peaks",
            max(run.megabytes for run in large.values()),
            "the limit",
            500,
            1,
            "MB",
        )
    )
    return results, long.db


if __name__ == "__main__":
    import gc

    gc.set_threshold(200_000)  # as the command line does, or the floor would be flatteringly high
    read_and_decode(sys.argv[1])
