"""Connections, transactions and the write lock, and what to tell a user when the database fails."""

import re
import threading
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from enum import Enum, auto

from sqlalchemy import Connection, Engine, Table
from sqlalchemy.exc import DBAPIError
from sqlalchemy.exc import TimeoutError as PoolTimeout

from kijun.adapters.sql import schema
from kijun.domain.basics.errors import KijunError, LedgerDamaged, LedgerUnavailable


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


_WORDING = {
    Fault.LOCKED: "Another writer has held {name} for over {seconds:g} s. "
    "Try again, or set KIJUN_LOCK_SECONDS to wait longer.",
    Fault.FULL: "The disk of {name} is full. Make room and try again.",
    Fault.FAILING: "The disk of {name} is full or failing.",
    Fault.READ_ONLY: "{name} is read-only here.",
    Fault.UNOPENABLE: "{name} cannot be opened. Check that its folder exists and is writable.",
    Fault.FOREIGN: "{name} is not a Kijun ledger. Check --db and KIJUN_DB.",
    Fault.CORRUPT: "{name} is damaged. Restore it from an exported log.",
}
_UNRECORDED = " Nothing was recorded."
_IN_DOUBT = " That was during the commit: see `kijun log` for whether the batch was recorded."


class _Thread(threading.local):
    connection: Connection | None = None
    failure: DBAPIError | None = None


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

    def require_fit(self) -> None:
        """Refuse a database that would not give back the bytes that it is given."""

    @contextmanager
    def transaction(self, *, write: bool = False) -> Iterator[Connection]:
        thread = self._thread
        if thread.connection is not None:
            if thread.failure:  # the transaction is dead, and a second error would hide the cause
                raise thread.failure
            try:
                yield thread.connection
            except DBAPIError as error:
                thread.failure = error
                raise
            return
        committing = False
        try:
            with self._around(write=write), self.engine.connect() as connection:
                self._begin(connection, write=write)
                thread.connection = connection
                try:
                    yield connection
                finally:
                    thread.connection = thread.failure = None
                committing = write
                connection.commit()
        except PoolTimeout as error:
            raise LedgerUnavailable(f"Every connection to {self.name} is in use. Try again.") from error
        except DBAPIError as error:
            cause = error.orig or error
            in_doubt = committing and (
                error.connection_invalidated or self._diagnose(cause) is Fault.UNSYNCED
            )
            raise self._explained(cause, write=write, in_doubt=in_doubt) from error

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
