"""The service on loopback, in a process of its own: `python -m benchmarks.service [--beside KIJUN]`.

Readers ask without a pause throughout: first alone, then while a writer enters and closes days, and then
while a feeder posts a trade in every issue each second. A subscriber listens to the last two.
"""

import json
import random
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import date, datetime
from functools import partial
from http import HTTPStatus
from http.client import HTTPConnection, HTTPResponse
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

import click

from benchmarks.measure import KIJUN, Result, report, run
from benchmarks.year import price_rows
from kijun import Ledger
from kijun.adapters.demo.days import LAST_DAY, InventedDay, calendar_of, invent

T = TypeVar("T")

SECONDS_A_DAY = 3
INDICES = ("topix", "prime", "standard", "growth")
READ, OF_PAST_DAYS = "Read", "Read of a published day"

Timings = dict[str, list[float]]


@dataclass(frozen=True)
class Client:
    """Any answer but a success ends the benchmark."""

    port: int
    token: str

    def connect(self) -> closing[HTTPConnection]:
        return closing(HTTPConnection("127.0.0.1", self.port, timeout=60))

    def send(self, connection: HTTPConnection, path: str, body: str | None = None) -> HTTPResponse:
        method, headers = "GET" if body is None else "POST", {"Authorization": f"Bearer {self.token}"}
        connection.request(method, f"/v1/{path}", body and body.encode(), headers)
        response = connection.getresponse()
        if response.status >= HTTPStatus.MULTIPLE_CHOICES:
            sys.exit(f"{method} {path} failed: {response.read().decode()}")
        return response

    def timed(self, connection: HTTPConnection, path: str, body: str | None = None) -> float:
        began = time.time()
        self.send(connection, path, body).read()
        return time.time() - began

    def messages(self, path: str, deadline: float) -> list[tuple[float, Any]]:
        """Each message of a stream until the deadline, with its time of arrival."""
        found = []
        with self.connect() as connection:
            for line in self.send(connection, path):
                if line.startswith(b"data: "):
                    found.append((time.time(), json.loads(line.removeprefix(b"data: "))))
                if time.time() > deadline:
                    break
        return found


@contextmanager
def _serving(program: str, db: str, options: Sequence[str]) -> Iterator[Client]:
    run(program, "--db", db, "init")
    token = run(program, "--db", db, "token", "issue", "benchmark", "--role", "operator").output.strip()
    command = [program, "--db", db, "serve", "--port", "0", "--require-token", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            assert server.stdout
            yield Client(int(server.stdout.readline().rpartition(":")[2]), token)
        finally:
            server.terminate()


def _paced(items: Iterable[T], seconds: float, deadline: float) -> Iterator[T]:
    due = time.time()
    for item in items:
        time.sleep(max(0.0, due - time.time()))
        if time.time() >= deadline:
            return
        yield item
        due += seconds


def _questions(past: list[date], codes: Sequence[str]) -> list[str]:
    """What consumers ask of the latest day, and as much again of earlier days and single issues."""
    latest = ["status", "indices", "schedule", f"levels?since={past[-1]}"]
    for index in INDICES:
        latest += [f"indices/{index}/{part}" for part in ("constituents", "opening", "explanation")]
    earlier = [f"levels?index={index}&variant=price" for index in INDICES]
    earlier += [f"adjustments?since={day}&until={day}" for day in past[-4:]]
    earlier += [f"indices/topix/constituents?date={day}" for day in past[::-1][:4]]
    return latest + earlier + [f"securities/{code}/history" for code in codes[:5]]


def _read(client: Client, questions: list[str], seed: int, deadline: float) -> list[tuple[str, float]]:
    dice, found = random.Random(seed), []
    with client.connect() as connection:
        while time.time() < deadline:
            found.append((question := dice.choice(questions), client.timed(connection, question)))
    return found


def _enter(client: Client, connection: HTTPConnection, day: InventedDay) -> tuple[float, float]:
    """A day's notices, prices and close. Gives when the close was sent, and when its receipt came."""
    client.timed(connection, "commands", json.dumps(day.commands, default=str))
    client.timed(connection, "prices", f"date,code,close\n{price_rows(day.day, day.prices)}")
    close, sent = json.dumps({"type": "close", "through": str(day.day)}), time.time()
    return sent, sent + client.timed(connection, "commands", close)


def _publish(client: Client, days: list[InventedDay], after: int, deadline: float) -> Timings:
    closes: dict[str, tuple[float, float]] = {}
    with ThreadPoolExecutor(1) as pool, client.connect() as connection:
        heard = pool.submit(client.messages, f"events/stream?after={after}", deadline + SECONDS_A_DAY)
        for each in _paced(days, SECONDS_A_DAY, deadline - SECONDS_A_DAY):
            closes[f"publication/{each.day}"] = _enter(client, connection, each)
    if [event["position"] - after for _, event in heard.result()] != list(range(1, len(heard.result()) + 1)):
        sys.exit("The feed has a gap.")
    arrived = {json.loads(event["line"])["stream"]: at for at, event in heard.result()}
    return {
        "Close, from request to receipt": [done - sent for sent, done in closes.values()],
        "Publication, from receipt to subscriber": [arrived[day] - done for day, (_, done) in closes.items()],
    }


def _feed(client: Client, day: str, codes: Sequence[str], deadline: float) -> Timings:
    dice = random.Random(1)
    with ThreadPoolExecutor(1) as pool, client.connect() as connection:
        posts = iter(lambda: {code: f"{dice.uniform(400, 6000):.1f}" for code in codes}, None)
        heard = pool.submit(client.messages, "live/levels/stream?index=topix", deadline)
        seconds = [
            client.timed(connection, "live/prices", json.dumps({"date": day, "trades": trades}))
            for trades in _paced(posts, 1, deadline)
        ]
    levels = [(at, level["last_input_at"]) for at, level in heard.result() if level["last_input_at"]]
    return {
        f"Post of {len(codes):,} trades": seconds,
        "Gap between live levels of TOPIX": [later - at for (at, _), (later, _) in pairwise(levels)],
        "Age of a live level's last input": [
            at - datetime.fromisoformat(last).timestamp() for at, last in levels
        ],
    }


def _report(title: str, timings: Timings) -> None:
    print(
        f"\n### {title}\n\n| Milliseconds | Count | Median | 99th percentile | Most |\n|---|--:|--:|--:|--:|"
    )
    for name, seconds in timings.items():
        ranked = sorted(seconds)
        figures = (f"{1000 * ranked[round(share * (len(ranked) - 1))]:,.0f}" for share in (0.5, 0.99, 1))
        print(f"| {name} | {len(ranked):,} | {' | '.join(figures)} |", flush=True)


@dataclass(frozen=True)
class Load:
    past: list[InventedDay]
    to_come: list[InventedDay]
    readers: int
    seconds: int

    def on(self, name: str, client: Client) -> tuple[Timings, Timings]:
        """Report each run, and give the first two. It uses only routes, so any release can take it."""
        with client.connect() as connection:
            for each in self.past:
                _enter(client, connection, each)
            after = json.load(client.send(connection, "status"))["position"]
            for question in self._questions():
                client.timed(connection, question)
        alone = self._run(f"{name}, no writer", client, lambda _: {})
        written = self._run(f"{name}, one writer", client, partial(_publish, client, self.to_come, after))
        with client.connect() as connection:
            day = json.load(client.send(connection, "live/levels"))["items"][0]["date"]
        self._run(f"{name}, live levels", client, partial(_feed, client, day, self.to_come[0].prices.codes))
        return alone, written

    def _questions(self) -> list[str]:
        return _questions([each.day for each in self.past], self.to_come[0].prices.codes)

    def _run(self, title: str, client: Client, work: Callable[[float], Timings]) -> Timings:
        deadline, questions = time.time() + self.seconds, self._questions()
        with ThreadPoolExecutor(self.readers) as pool:
            reading = [pool.submit(_read, client, questions, seed, deadline) for seed in range(self.readers)]
            timings = work(deadline)
            reads = [each for reader in reading for each in reader.result()]
        timings[READ] = [seconds for _, seconds in reads]
        timings[OF_PAST_DAYS] = [seconds for path, seconds in reads if "date=" in path or "until=" in path]
        _report(f"{title}; {self.readers} readers, {self.seconds} s", timings)
        return timings


def _invented(folder: str, issues: int, days: int) -> list[InventedDay]:
    with Ledger.create(Path(folder, "calendar.db"), actor="benchmark") as ledger:
        calendar = calendar_of(ledger)
    business_days = calendar.business_days(calendar.before(LAST_DAY, days), LAST_DAY)
    return list(invent(calendar, business_days, issues, "2025", seed=1))


@click.command(help=__doc__)
@click.option("--db", help="An empty PostgreSQL database. [default: a temporary SQLite file]")
@click.option("--beside", type=click.Path(exists=True, dir_okay=False), help="Another release's `kijun`.")
@click.option("--beside-db", help="An empty PostgreSQL database for that one.")
@click.option("--workers", type=click.IntRange(1, 64), default=2, show_default=True)
@click.option("--issues", type=click.IntRange(30, 8000), default=4000, show_default=True)
@click.option("--days", type=click.IntRange(5, 2500), default=250, show_default=True, help="Of history.")
@click.option("--readers", type=click.IntRange(1, 500), default=50, show_default=True)
@click.option("--seconds", type=click.IntRange(10, 600), default=60, show_default=True, help="Of each run.")
def main(
    db: str | None,
    beside: str | None,
    beside_db: str | None,
    workers: int,
    issues: int,
    days: int,
    readers: int,
    seconds: int,
) -> None:
    if beside and bool(db) != bool(beside_db):
        raise click.UsageError("Give both --db and --beside-db, or neither.")
    with TemporaryDirectory() as folder:
        invented = _invented(folder, issues, days + seconds // SECONDS_A_DAY)
        load = Load(invented[:days], invented[days:], readers, seconds)
        # The readers share one token, and are no real use.
        options = ["--workers", str(workers), "--rate-limit", "0"]
        with _serving(KIJUN, db or str(Path(folder, "ours.db")), options) as client:
            alone, written = load.on("This release", client)
        ours, quiet = (statistics.median(each[OF_PAST_DAYS]) for each in (written, alone))
        results = [Result("A published day, beside the writer", ours, "no writer", quiet, 2)]
        if beside:
            with _serving(beside, beside_db or str(Path(folder, "theirs.db")), []) as client:
                _, before = load.on("The other release", client)
            ours, theirs = (statistics.median(each[READ]) for each in (written, before))
            results.append(Result("Any read, beside the writer", ours, "the other release", theirs, 0.1))
    report(f"Medians; {issues:,} issues", results)
    print("\nNo request failed, and the feed had no gap.")


if __name__ == "__main__":
    main()
