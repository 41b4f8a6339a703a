"""Timing whole processes, and the table of results."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile

KIJUN = str(Path(sys.executable).with_name("kijun"))
_MAX_RSS_UNIT = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float  # peak resident memory
    output: str


def run(*command: object) -> Run:
    # An installed program runs from compiled bytecode, whatever this shell prefers.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    with TemporaryFile() as out, TemporaryFile() as errors:
        began = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=out, stderr=errors, env=environment)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - began, status
        out.seek(0)
        errors.seek(0)
        if status:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{errors.read().decode()}")
        return Run(seconds, usage.ru_maxrss * _MAX_RSS_UNIT / 1e6, out.read().decode())


def kijun(db: object, *arguments: object) -> Run:
    return run(KIJUN, "--db", db, *arguments)


def python(*arguments: object) -> Run:
    return run(sys.executable, *arguments)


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
