"""Timing whole processes, and the table of results."""

import os
import statistics
import subprocess
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import NamedTemporaryFile

from sqlalchemy import text

from kijun import Ledger

KIJUN = str(Path(sys.executable).with_name("kijun"))
_STOPWATCH = str(Path(__file__).with_name("stopwatch.py"))


@dataclass(frozen=True)
class Plan:
    """How much is measured."""

    years: int
    issues: int
    rounds: int  # of work that takes seconds; what reads the whole log takes long enough to run once


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float  # peak resident memory
    output: str


def run(*command: object) -> Run:
    # An installed program runs from compiled bytecode, whatever this shell prefers.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    words = list(map(str, command))
    with NamedTemporaryFile("r") as report:
        timed = [sys.executable, "-S", _STOPWATCH, report.name, *words]
        done = subprocess.run(timed, capture_output=True, encoding="utf-8", env=environment)
        if done.returncode:
            sys.exit(f"{' '.join(words)} failed:\n{done.stderr}")
        seconds, megabytes = map(float, report.read().split())
    return Run(seconds, megabytes, done.stdout)


def kijun(db: object, *arguments: object) -> Run:
    return run(KIJUN, "--db", db, *arguments)


def python(*arguments: object) -> Run:
    return run(sys.executable, *arguments)


def megabytes(db: str) -> float:
    if "://" not in db:
        return Path(db).stat().st_size / 1e6
    with Ledger.open(db) as ledger, ledger._store.database.transaction() as connection:
        return (
            float(connection.execute(text("SELECT pg_database_size(current_database())")).scalar_one()) / 1e6
        )


def medians(rounds: int, *works: Callable[[], float]) -> list[float]:
    """The works take turns, so that a slow spell of the machine falls on all alike."""
    times = [[work() for work in works] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*times, strict=True)]


@dataclass(frozen=True)
class Result:
    work: str
    ours: float
    against: str
    theirs: float
    target: float
    unit: str = "s"
    speed: bool = False  # the target is how many times quicker, and not how many times as much

    def row(self) -> str:
        ratio = self.theirs / self.ours if self.speed else self.ours / self.theirs
        met = ratio >= self.target if self.speed else ratio <= self.target
        ours, theirs = (
            f"{value:.{3 if value < 1 else 2 if value < 10 else 0}f} {self.unit}"
            for value in (self.ours, self.theirs)
        )
        target = f"{'≥' if self.speed else '≤'} {self.target:g}×"
        cells = self.work, ours, self.against, theirs, f"{ratio:.2f}×", target, "yes" if met else "no"
        return f"| {' | '.join(cells)} |"


def report(title: str, results: Sequence[Result]) -> None:
    heading = "| Work | Kijun | Against | That | Ratio | Target | Met |", "|---|--:|---|--:|--:|--:|---|"
    print(f"\n### {title}\n", *heading, *(result.row() for result in results), sep="\n", flush=True)
