"""Connections, transactions and the write lock, and what to tell a user when the database fails."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext

from sqlalchemy import Connection, Engine, Table
from sqlalchemy.exc import DBAPIError
from sqlalchemy.exc import TimeoutError as PoolTimeout

from kijun.domain.errors import LedgerUnavailable


class Database:
    """What the two databases share. A transaction begun inside another, on one thread, is part of it."""

    def __init__(self, engine: Engine, name: str, lock_seconds: float) -> None:
        self.engine = engine
        self.name = name  # safe to show: it holds no password
        self.lock_seconds = lock_seconds
        self._thread = threading.local()

    def _begin(self, connection: Connection, *, write: bool) -> None:
        raise NotImplementedError

    def _diagnose(self, error: BaseException) -> str | None:
        """What went wrong, where the database's own words would not tell a user."""
        raise NotImplementedError

    def _one_writer(self) -> AbstractContextManager[object]:
        return nullcontext()

    def table_names(self) -> set[str]:
        raise NotImplementedError

    def locked(self) -> str:
        return (
            f"Another writer has held {self.name} for over {self.lock_seconds:g} seconds. "
            "Nothing was recorded. Try again, or set KIJUN_LOCK_SECONDS to wait longer."
        )

    @contextmanager
    def transaction(self, *, write: bool = False) -> Iterator[Connection]:
        if (current := getattr(self._thread, "connection", None)) is not None:
            yield current
            return
        committing = False
        try:
            with self._one_writer() if write else nullcontext(), self.engine.connect() as connection:
                self._begin(connection, write=write)
                self._thread.connection = connection
                try:
                    yield connection
                finally:
                    self._thread.connection = None
                committing = write
                connection.commit()
        except PoolTimeout as error:
            raise LedgerUnavailable(f"Every connection to {self.name} is in use. Try again.") from error
        except DBAPIError as error:
            if committing and error.connection_invalidated:
                outcome = " It broke during the commit: see `kijun log` for whether the batch was recorded."
            else:
                outcome = " Nothing was recorded." if write else ""
            cause = str(error.orig).strip().splitlines()[0].rstrip(".")
            message = self._diagnose(error.orig or error) or f"{self.name} failed: {cause}.{outcome}"
            raise LedgerUnavailable(message) from error

    def insert(self, table: Table, rows: Sequence[tuple[object, ...]]) -> None:
        """Many rows, straight to the driver, which is several times quicker than compiled parameters."""
        mark = "?" if self.engine.dialect.paramstyle == "qmark" else "%s"
        with self.transaction(write=True) as connection:
            connection.exec_driver_sql(
                f"INSERT INTO {table.name} VALUES ({', '.join([mark] * len(table.c))})", list(rows)
            )

    def close(self) -> None:
        self.engine.dispose()
