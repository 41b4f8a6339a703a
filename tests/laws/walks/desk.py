"""The desk that takes a walk: a ledger under a simulated clock, in which anything can be tried and undone."""

import sqlite3
import tempfile
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import cache, lru_cache
from pathlib import Path
from unittest.mock import patch

from kijun import Ledger, Refusal
from tests.desk import csv_file
from tests.laws.walks.past import Past

EVENING = time(9, tzinfo=UTC)  # 18:00 in Tokyo
LONG_AGO = datetime(2001, 1, 1, tzinfo=UTC)

_scratch = tempfile.TemporaryDirectory(dir="/dev/shm" if Path("/dev/shm").is_dir() else None)


class Clock:
    def __init__(self):
        self.time = LONG_AGO

    def __call__(self):
        return self.time

    def set(self, day):
        self.time = datetime.combine(day, EVENING)


CLOCK = Clock()


class Bench:
    """One open ledger, whose contents can be saved and put back. That is far quicker than opening another."""

    def __init__(self, name):
        self.path = Path(_scratch.name, f"{name}.db")
        with patch.object(CLOCK, "time", LONG_AGO):
            self.ledger = Ledger.create(self.path, actor="desk")
        self.empty = self.save()

    def save(self):
        saved = sqlite3.connect(":memory:", factory=_Saved)
        with closing(sqlite3.connect(self.path)) as file:
            file.backup(saved)
        return saved

    def put_back(self, saved):
        with closing(sqlite3.connect(self.path)) as file:
            saved.backup(file)


class _Saved(sqlite3.Connection):
    def __del__(self):
        self.close()


bench = cache(Bench)


@dataclass(frozen=True)
class Exchange:
    """A command, and the ledger's answer to it."""

    command: dict
    before: Past
    after: Past
    receipt: object = None
    refusal: Refusal | None = None

    @property
    def events(self):
        return self.after.events[len(self.before.events) :]

    @property
    def warnings(self):
        """The receipt's, without the doubts."""
        doubts = set(map(str, self.receipt.doubts)) if self.receipt else ()
        return [each for each in self.receipt.warnings if each not in doubts] if self.receipt else []

    def __str__(self):
        said = (
            [f"refused: {self.refusal}"]
            if self.refusal
            else [w for w in self.warnings if "forced" not in w][:4]
        )
        where = f"  # @{self.events[0].position}" if self.events else ""
        command = {name: value for name, value in self.command.items() if name != "reason"}
        return "\n    # ".join([f"{command}{where}", *said])


class WalkedLedger:
    """Its clock stands at the evening of the last published day."""

    def __init__(self, market, at_start):
        self.market, self.at_start = market, at_start
        self._bench = bench("desk")
        self._bench.put_back(at_start)
        self.ledger = self._bench.ledger
        self.past = Past(self.ledger.head().position)
        self.script = []  # every exchange so far
        self._set_clock()

    def _set_clock(self):
        last = self.past.last_published()
        CLOCK.set(date.fromisoformat(last) if last else _eve(self.market))

    @property
    def date(self):
        return str(CLOCK.time.date())

    @property
    def today(self):
        """The number of the next day to be published."""
        return sum(day <= self.date for day in self.market.days)

    def days_to_come(self):
        return self.market.days[self.today :]

    @contextmanager
    def on_the_eve_of(self, day):
        """Move the clock on, with nothing closed meanwhile."""
        CLOCK.set(date.fromisoformat(day) - timedelta(1))
        try:
            yield
        finally:
            self._set_clock()

    def _sender(self, command):
        """A second person gives verdicts, and doubts are accepted where they would be refused."""
        sender = self.ledger.acting_as("checker") if command["type"] == "approve" else self.ledger
        is_strict = self.past.is_strict() or command["type"] == "set_strict" or self.past.open_proposals()
        return sender.accepting_doubts("checked") if is_strict else sender

    def _exchange(self, command, *, dry_run):
        try:
            answer = {"receipt": self._sender(command).apply(command, dry_run=dry_run)}
        except Refusal as refusal:
            answer = {"refusal": refusal}
        return Exchange(command, self.past, self.past.caught_up(self.ledger), **answer)

    def dry_run(self, command):
        return self._exchange(command, dry_run=True)

    def send_batch(self, commands):
        """Outside the script, for a batch that is to be refused."""
        batch = [{"reason": "invented", **each} for each in commands]
        try:
            answer = {"receipt": self._sender(batch[0]).apply(batch)}
        except Refusal as refusal:
            answer = {"refusal": refusal}
        return Exchange({"batch": batch}, self.past, self.past.caught_up(self.ledger), **answer)

    def send(self, command):
        command = {"reason": "invented", **command}
        self.script.append(command)  # stays in the script if it crashes
        exchange = self.script[-1] = self._exchange(command, dry_run=False)
        self.past = exchange.after
        for event in exchange.events:
            if event.topic == "calendar_changed":
                for holiday in event.data["days"]:
                    self.market = self.market.without(holiday)
        self._set_clock()
        return exchange

    def carry_out(self, command):
        """Send a command, and have it approved if it becomes a proposal."""
        exchange = self.send(command)
        if exchange.receipt and exchange.receipt.proposal:
            return self.send({"type": "approve", "proposal": exchange.receipt.proposal})
        return exchange

    def close(self, day):
        return self.carry_out(closing_through(day))

    @contextmanager
    def trial(self):
        """Undo all that is done within. An error that ends it keeps the script that led there."""
        saved, kept = self._bench.save(), (self.market, self.past, list(self.script))
        try:
            yield
        except Exception as error:
            error.script = getattr(error, "script", self.script)
            raise
        finally:
            self._bench.put_back(saved)
            self.market, self.past, self.script = kept
            self._set_clock()


def closing_through(day):
    return {"type": "close", "through": day, "force": True}


def import_prices(ledger, prices):
    rows = [(day, *pair) for day, row in prices.items() for pair in row.items()]
    ledger.import_prices(csv_file("date,code,close", rows), replace=True)


def _eve(market):
    return date.fromisoformat(market.days[0]) - timedelta(1)


@contextmanager
def open_desk(walk):
    with patch("kijun.ledger.session.now", CLOCK):
        yield WalkedLedger(walk.market, _set_up(walk.with_moves(())))


@lru_cache(maxsize=1)
def _set_up(walk):
    """The saved ledger with which a walk begins. Shrinking asks for the same one many times."""
    market, place = walk.market, bench("desk")
    place.put_back(place.empty)
    CLOCK.set(_eve(market))
    import_prices(place.ledger, market.prices)
    if market.turnover:
        place.ledger.import_turnover(csv_file("month,code,value,float_value", market.turnover))
    place.ledger.apply(market.setup)
    return place.save()
