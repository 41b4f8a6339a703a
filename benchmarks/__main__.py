"""`python -m benchmarks`: every speed and size target, as ratios measured in this run."""

import itertools
import os
import platform
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from benchmarks.decades import over_the_years
from benchmarks.family import with_the_family
from benchmarks.measure import KIJUN, Plan, Result, medians, megabytes, python, report, run
from benchmarks.year import beside_the_peer
from tests.adapters.sql.postgres_server import empty_database, running_server


@contextmanager
def _new_ledgers(database: str, folder: Path) -> Iterator[Callable[[], str]]:
    if database == "sqlite":
        numbers = itertools.count()
        yield lambda: str(folder / f"ledger{next(numbers)}.db")
        return
    with running_server(durable=True) as server, ExitStack() as databases:
        yield lambda: databases.enter_context(empty_database(server))


def _start_up() -> Result:
    ours, click_alone = medians(
        21, lambda: run(KIJUN, "--help").seconds, lambda: python("-c", "import click").seconds
    )
    return Result("`kijun --help`", ours, "importing click", click_alone, 2)


FULL = Plan(years=20, issues=4000, rounds=9)
QUICK = Plan(years=2, issues=4000, rounds=3)


@click.command()
@click.option("--quick", is_flag=True, help="Two years on SQLite, in few rounds: under five minutes.")
@click.option("--years", type=int, help="The age of the long ledger. [default: 20]")
@click.option("--issues", type=int, help="Its invented companies. [default: 4000]")
@click.option("--database", "databases", multiple=True, type=click.Choice(["sqlite", "postgresql"]))
def main(quick: bool, years: int | None, issues: int | None, databases: list[str]) -> None:
    """Measure Kijun on invented markets, beside py-beacon-kit."""
    plan = QUICK if quick else FULL
    plan = replace(plan, years=years or plan.years, issues=issues or plan.issues)
    versions = f"Python {platform.python_version()}, SQLite {sqlite3.sqlite_version}"
    print(f"{os.cpu_count()} cores, {platform.machine()}, {versions}")
    for database in databases or (["sqlite"] if quick else ["sqlite", "postgresql"]):
        with TemporaryDirectory() as scratch, _new_ledgers(database, Path(scratch)) as new_ledger:
            results = beside_the_peer(Path(scratch), new_ledger, plan.rounds)
            long_results, long = over_the_years(Path(scratch), new_ledger, plan)
            size = Result(f"Size, {plan.years} years", megabytes(long), "the limit", 50 * plan.years, 1, "MB")
            family = [] if quick else with_the_family(new_ledger, plan.issues)
            report(database, [*results, *long_results, size, *family, _start_up()])


if __name__ == "__main__":
    main()
