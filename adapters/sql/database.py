"""Connections, transactions and the write lock, and what to tell a user when the database fails."""

import re
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from enum import Enum, auto
from typing import Any

from sqlalchemy import Connection, Engine, Executable, Table
from sqlalchemy.exc import DBAPIError
from sqlalchemy.exc import TimeoutError as PoolTimeout

from kijun.adapters.sql import commits, schema
from kijun.domain.basics.errors import KijunError, LedgerDamaged, LedgerUnavailable

READ_ATTEMPTS = 5


class Fault(Enum):
    LOCKED = auto()
    FULL = auto()
    FAILING = auto()
    UNSYNCED = auto()
    READ_ONLY = auto()
    UNOPENABLE = auto()
    FOREIGN = auto()
    CORRUPT = auto()
    NO_TABLE = auto()
    OVERTAKEN = auto()


_WORDING = {
    Fault.LOCKED: "Another writer has held {name} for over {seconds:g} s. "
    "Try again, or set KIJUN_LOCK_SECONDS to wait longer.",
    Fault.FULL: "The disk of {name} is full. Make room and try again.",
    Fault.FAILING: "The disk of {name} is full or failing.",
    Fault.READ_ONLY: "{name} is read-only here.",
    Fault.UNOPENABLE: "{name} cannot be opened. Check that its folder exists and is writable.",
    Fault.FOREIGN: "{name} is not a Kijun ledger. Check --db and KIJUN_DB.",
    Fault.CORRUPT: "{name} is damaged. Restore it from an exported log.",
    Fault.OVERTAKEN: "{name} is a replica, and cancelled the query to keep up with its primary. "
    "Try again, or raise its max_standby_streaming_delay.",
}
_UNRECORDED = " Nothing was recorded."
_IN_DOUBT = " That was during the commit: see `kijun log` for whether the batch was recorded."


class _Thread(threading.local):
    connection: Connection | None = None
    failure: DBAPIError | None = None
    has_written = False


class Database:
    """What the two databases share. A transaction begun inside another, on one thread, is part of it."""

    def __init__(self, engine: Engine, name: str, lock_seconds: float) -> None:
        self.engine = engine
        self.name = name  # safe to show: it holds no password
        self.lock_seconds = lock_seconds
        self._thread = _Thread()

    def _begin(self, connection: Connection, *, write: bool) -> None:
        raise NotImplementedError

    def _diagnose(self, error: BaseException) -> Fault | None:
        raise NotImplementedError

    def _around(self, *, write: bool) -> AbstractContextManager[object]:
        """Whatever a transaction needs that the database does not do by itself."""
        return nullcontext()

    def table_names(self) -> set[str]:
        raise NotImplementedError

    def taken_names(self) -> set[str]:
        """Of everything that is where the tables go: also views, indexes and the like."""
        raise NotImplementedError

    def scanning(self) -> AbstractContextManager[object]:
        """Around a long read of what never changes. It is one transaction, where that costs nothing."""
        return self.transaction()

    def require_fit(self) -> None:
        """Refuse a database that would not give back the bytes that it is given."""

    @contextmanager
    def transaction(self, *, write: bool = False) -> Iterator[Connection]:
        with self._joined() if self._thread.connection else self._outermost(write=write) as connection:
            self._thread.has_written |= write
            yield connection

    def locked(self) -> AbstractContextManager[Connection]:
        """A transaction under the write lock, which may turn out to have nothing to write."""
        return self._joined() if self._thread.connection else self._outermost(write=True)

    @contextmanager
    def _joined(self) -> Iterator[Connection]:
        thread = self._thread
        assert thread.connection
        if thread.failure:  # the transaction is dead, and a second error would hide the cause
            raise thread.failure
        try:
            yield thread.connection
        except DBAPIError as error:
            thread.failure = error
            raise

    @contextmanager
    def _outermost(self, *, write: bool) -> Iterator[Connection]:
        thread, committing = self._thread, False
        try:
            with self._around(write=write), self.engine.connect() as connection:
                self._begin(connection, write=write)
                thread.connection, thread.has_written = connection, False
                try:
                    yield connection
                finally:
                    thread.connection = thread.failure = None
                if committing := write and thread.has_written:
                    commits.count(+1)  # beforehand, because an interrupt may come at any moment
                connection.commit()
        except PoolTimeout as error:
            raise LedgerUnavailable(f"Every connection to {self.name} is in use. Try again.") from error
        except DBAPIError as error:
            cause = error.orig or error
            in_doubt = committing and (
                error.connection_invalidated or self._diagnose(cause) is Fault.UNSYNCED
            )
            if committing and not in_doubt:
                commits.count(-1)
            raise self._explained(cause, write=write, in_doubt=in_doubt) from error

    def fetch(self, query: Executable, values: Mapping[str, object] | None = None) -> Sequence[Any]:
        """A query's rows. Outside a transaction, it is asked again if the server cuts it off."""
        attempts_left = 1 if self._thread.connection else READ_ATTEMPTS
        while True:
            attempts_left -= 1
            try:
                with self.transaction() as connection:
                    return connection.execute(query, values).all()
            except LedgerUnavailable as failure:
                if not (attempts_left and self._was_cut_off(failure.__cause__)):
                    raise

    def _was_cut_off(self, error: BaseException | None) -> bool:
        return isinstance(error, DBAPIError) and (
            error.connection_invalidated or self._diagnose(error.orig or error) is Fault.OVERTAKEN
        )

    def _explained(self, error: BaseException, *, write: bool, in_doubt: bool = False) -> KijunError:
        fault, words = self._diagnose(error), str(error).strip().partition("\n")[0].rstrip(".")
        if fault is Fault.NO_TABLE:
            for table in schema.metadata.tables.keys() & re.findall("[a-z_]+", words):
                remedy = "" if table == schema.events.name else "; `kijun rebuild` makes it again"
                return LedgerDamaged(1, f"the table {table} is missing{remedy}")
        outcome = _IN_DOUBT if in_doubt else _UNRECORDED if write else ""
        if fault in _WORDING:
            return self.unavailable(fault, outcome)
        return LedgerUnavailable(f"{self.name} failed: {words}.{outcome}")

    def unavailable(self, fault: Fault, outcome: str = "") -> LedgerUnavailable:
        return LedgerUnavailable(_WORDING[fault].format(name=self.name, seconds=self.lock_seconds) + outcome)

    def insert(self, table: Table, rows: Sequence[tuple[object, ...]]) -> None:
        """Many rows, straight to the driver, which is several times quicker than compiled parameters."""
        mark = "?" if self.engine.dialect.paramstyle == "qmark" else "%s"
        with self.transaction(write=True) as connection:
            connection.exec_driver_sql(
                f"INSERT INTO {table.name} VALUES ({', '.join([mark] * len(table.c))})", list(rows)
            )

    def close(self) -> None:
        self.engine.dispose()
