"""The service on loopback, in a process of its own: `python -m benchmarks.service [--db URL]`.

Readers ask without a pause throughout. In the first run a writer also enters and closes days, and in the
second a feeder posts a trade in every issue each second. A subscriber listens to both.
"""

import json
import random
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import date, datetime
from http import HTTPStatus
from http.client import HTTPConnection, HTTPResponse
from itertools import islice, pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

import click

from benchmarks.measure import KIJUN
from benchmarks.year import price_rows
from kijun import Ledger
from kijun.adapters.demo.days import LAST_DAY, InventedDay, administer, calendar_of, invent

T = TypeVar("T")

DAYS_BEFORE = 250
SECONDS_A_DAY = 3
INDICES = ("topix", "prime", "standard", "growth")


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
def _serving(db: str, token: str) -> Iterator[Client]:
    command = [KIJUN, "--db", db, "serve", "--port", "0", "--require-token"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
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


def _read(client: Client, questions: list[str], seed: int, deadline: float) -> list[float]:
    dice, seconds = random.Random(seed), []
    with client.connect() as connection:
        while time.time() < deadline:
            seconds.append(client.timed(connection, dice.choice(questions)))
    return seconds


def _publish(client: Client, days: list[InventedDay], after: int, deadline: float) -> dict[str, list[float]]:
    closes: dict[str, tuple[float, float]] = {}
    with ThreadPoolExecutor(1) as pool, client.connect() as connection:
        heard = pool.submit(client.messages, f"events/stream?after={after}", deadline + SECONDS_A_DAY)
        for each in _paced(days, SECONDS_A_DAY, deadline - SECONDS_A_DAY):
            client.timed(connection, "commands", json.dumps(each.commands, default=str))
            client.timed(connection, "prices", f"date,code,close\n{price_rows(each.day, each.prices)}")
            close, sent = json.dumps({"type": "close", "through": str(each.day)}), time.time()
            closes[f"publication/{each.day}"] = sent, sent + client.timed(connection, "commands", close)
    if [event["position"] - after for _, event in heard.result()] != list(range(1, len(heard.result()) + 1)):
        sys.exit("The feed has a gap.")
    arrived = {json.loads(event["line"])["stream"]: at for at, event in heard.result()}
    return {
        "Close, from request to receipt": [done - sent for sent, done in closes.values()],
        "Publication, from receipt to subscriber": [arrived[day] - done for day, (_, done) in closes.items()],
    }


def _feed(client: Client, day: str, codes: Sequence[str], deadline: float) -> dict[str, list[float]]:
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


def _report(title: str, timings: dict[str, list[float]]) -> None:
    print(
        f"\n### {title}\n\n| Milliseconds | Count | Median | 99th percentile | Most |\n|---|--:|--:|--:|--:|"
    )
    for name, seconds in timings.items():
        ranked = sorted(seconds)
        figures = (f"{1000 * ranked[round(share * (len(ranked) - 1))]:,.0f}" for share in (0.5, 0.99, 1))
        print(f"| {name} | {len(ranked):,} | {' | '.join(figures)} |", flush=True)


@click.command(help=__doc__)
@click.option("--db", help="An empty PostgreSQL database. [default: a temporary SQLite file]")
@click.option("--issues", type=click.IntRange(30, 8000), default=4000, show_default=True)
@click.option("--readers", type=click.IntRange(1, 500), default=50, show_default=True)
@click.option("--seconds", type=click.IntRange(10, 600), default=60, show_default=True, help="Of each run.")
def main(db: str | None, issues: int, readers: int, seconds: int) -> None:
    def beside_readers(work: Callable[[float], dict[str, list[float]]]) -> dict[str, list[float]]:
        deadline = time.time() + seconds
        with ThreadPoolExecutor(readers) as pool:
            reading = [pool.submit(_read, client, questions, seed, deadline) for seed in range(readers)]
            return work(deadline) | {"Read": [each for reader in reading for each in reader.result()]}

    with TemporaryDirectory() as folder:
        db = db or str(Path(folder, "service.db"))
        with Ledger.create(db, actor="benchmark") as ledger:
            calendar = calendar_of(ledger)
            first = calendar.before(LAST_DAY, DAYS_BEFORE + seconds // SECONDS_A_DAY)
            days = calendar.business_days(first, LAST_DAY)
            invented = invent(calendar, days, issues, "2025", seed=1)
            administer(ledger, islice(invented, DAYS_BEFORE), DAYS_BEFORE)
            to_come, after = list(invented), ledger.head().position
            _, token = ledger.issue_token("benchmark", ["operator"])
        codes = to_come[0].prices.codes
        questions = _questions(days[:DAYS_BEFORE], codes)
        with _serving(db, token) as client:
            load = f"{issues:,} issues, {readers} readers, {seconds} s"
            _report(f"One writer; {load}", beside_readers(lambda end: _publish(client, to_come, after, end)))
            with client.connect() as connection:
                day = json.load(client.send(connection, "live/levels"))["items"][0]["date"]
            _report(f"Live levels; {load}", beside_readers(lambda end: _feed(client, day, codes, end)))
    print("\nNo request failed, and the feed had no gap.")


if __name__ == "__main__":
    main()
