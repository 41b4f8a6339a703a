"""A ledger in one SQLite file."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from sqlalchemy import Connection, QueuePool, create_engine

from kijun.adapters.sql.database import Database
from kijun.domain.errors import LedgerUnavailable

WAL_RACE_FIXED_IN = (3, 51, 3)


class Sqlite(Database):
    """Write-ahead logging lets readers go on during a long close; `synchronous=FULL` makes a commit final."""

    def __init__(self, path: Path, lock_seconds: float, *, create: bool) -> None:
        if path.is_dir():
            raise LedgerUnavailable(f"{path} is a folder. Name a file with --db or KIJUN_DB.")
        if not create and not path.exists():
            raise LedgerUnavailable(
                f"There is no ledger at {path}. Create one with `kijun init`, or check --db and KIJUN_DB."
            )
        self._path, self._create = path.resolve(), create
        engine = create_engine(
            "sqlite://", creator=self._connect, poolclass=QueuePool, pool_size=8, max_overflow=-1
        )
        super().__init__(engine, str(path), lock_seconds)

    def _connect(self) -> sqlite3.Connection:
        mode = "mode=rwc" if self._create else "mode=rw"
        if not os.access(self._path.parent, os.W_OK) and not Path(f"{self._path}-wal").exists():
            mode = (
                "immutable=1"  # an auditor's copy on read-only media, where no write-ahead file can be made
            )
        connection = sqlite3.connect(
            f"{self._path.as_uri()}?{mode}",
            self.lock_seconds,
            uri=True,
            isolation_level=None,
            check_same_thread=False,
        )
        if self._create and not connection.execute("PRAGMA page_count").fetchone()[0]:
            connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute("PRAGMA journal_size_limit = 67108864")
        return connection

    def _begin(self, connection: Connection, *, write: bool) -> None:
        connection.exec_driver_sql("BEGIN IMMEDIATE" if write else "BEGIN")

    @contextmanager
    def _one_writer(self) -> Iterator[None]:
        """Older SQLite can lose a commit that races another connection's checkpoint.

        That checkpoint runs just after its writer gives up SQLite's own lock, so a second lock covers both.
        """
        if sqlite3.sqlite_version_info >= WAL_RACE_FIXED_IN:
            yield
            return
        try:
            lock = sqlite3.connect(f"{self._path}-lock", self.lock_seconds, isolation_level=None)
        except sqlite3.Error as error:
            raise LedgerUnavailable(
                self._diagnose(error) or f"{self.name} cannot be locked: {error}."
            ) from error
        with closing(lock):
            try:
                lock.execute("PRAGMA journal_mode = OFF")
                lock.execute("BEGIN IMMEDIATE")
            except sqlite3.Error as error:
                raise LedgerUnavailable(
                    self._diagnose(error) or f"{self.name} cannot be locked: {error}."
                ) from error
            yield

    def _diagnose(self, error: BaseException) -> str | None:
        return {
            "SQLITE_BUSY": self.locked(),
            "SQLITE_NOTADB": f"{self.name} is not a Kijun ledger. Check --db and KIJUN_DB.",
            "SQLITE_FULL": f"The disk of {self.name} is full. Nothing was recorded. Make room and try again.",
            "SQLITE_IOERR": f"The disk of {self.name} is full or failing. Nothing was recorded.",
            "SQLITE_CANTOPEN": f"{self.name} cannot be opened. Check that its folder exists and is writable.",
            "SQLITE_READONLY": f"{self.name} is read-only. Nothing was recorded.",
            "SQLITE_CORRUPT": f"{self.name} is damaged. Restore it from an exported log.",
        }.get("_".join(getattr(error, "sqlite_errorname", "").split("_")[:2]))

    def table_names(self) -> set[str]:
        with self.transaction() as connection:
            return set(
                connection.exec_driver_sql("SELECT name FROM sqlite_master WHERE type = 'table'").scalars()
            )
