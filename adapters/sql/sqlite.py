"""A ledger in one SQLite file."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, nullcontext
from operator import methodcaller
from pathlib import Path

from sqlalchemy import Connection, NullPool, QueuePool, create_engine

from kijun.adapters.sql.database import Database, Fault
from kijun.domain.basics.errors import LedgerUnavailable

WAL_RACE_FIXED_IN = (3, 51, 3)
WAL_BYTES_KEPT = 64 * 2**20
_FAULTS = {
    "SQLITE_BUSY": Fault.LOCKED,
    "SQLITE_FULL": Fault.FULL,
    "SQLITE_IOERR_FSYNC": Fault.UNSYNCED,
    "SQLITE_IOERR": Fault.FAILING,
    "SQLITE_READONLY": Fault.READ_ONLY,
    "SQLITE_CANTOPEN": Fault.UNOPENABLE,
    "SQLITE_NOTADB": Fault.FOREIGN,
    "SQLITE_CORRUPT": Fault.CORRUPT,
}


class Sqlite(Database):
    """Write-ahead logging lets readers go on during a long close; `synchronous=FULL` makes a commit final."""

    def __init__(self, path: Path, lock_seconds: float, *, create: bool) -> None:
        try:
            is_folder, exists = path.is_dir(), path.exists()
        except OSError as error:
            raise LedgerUnavailable(f"{path} cannot be opened ({error.strerror}).") from error
        if is_folder:
            raise LedgerUnavailable(f"{path} is a folder. Name a file with --db or KIJUN_DB.")
        if not create and not exists:
            raise LedgerUnavailable(
                f"There is no ledger at {path}. Create one with `kijun init`, or check --db and KIJUN_DB."
            )
        self._path = path.resolve()
        self._read_only = exists and not all(os.access(p, os.W_OK) for p in (self._path, self._path.parent))
        # A read-only connection may be blind to later commits, so it serves only one transaction.
        pool = {"poolclass": NullPool} if self._read_only else {"poolclass": QueuePool, "max_overflow": -1}
        super().__init__(create_engine("sqlite://", creator=self._connect, **pool), str(path), lock_seconds)
        if create and not self._read_only:
            self._create_file()

    def _open(self, mode: str, suffix: str = "") -> sqlite3.Connection:
        address = f"{self._path.as_uri()}{suffix}?{mode}"
        return sqlite3.connect(
            address, timeout=self.lock_seconds, uri=True, isolation_level=None, check_same_thread=False
        )

    def _connect(self) -> sqlite3.Connection:
        # Without the right to write, SQLite cannot make a write-ahead file, or cannot remove the one it made.
        connection = self._open("immutable=1" if self._is_unshared() else "mode=rw")
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute("PRAGMA fullfsync = ON")  # macOS's plain fsync stops at the drive's cache
        connection.execute(f"PRAGMA journal_size_limit = {WAL_BYTES_KEPT}")
        # Damaged text must reach `verify`, which names its position.
        connection.text_factory = methodcaller("decode", "utf-8", "replace")
        return connection

    def _create_file(self) -> None:
        try:
            with closing(self._open("mode=rwc")) as connection:
                if not connection.execute("SELECT 1 FROM sqlite_master").fetchone():
                    with self._one_writer():  # SQLite does not wait its turn to change the journal
                        connection.execute("PRAGMA journal_mode = WAL")
        except sqlite3.Error as error:
            raise self._explained(error, write=False) from error

    def _is_unshared(self) -> bool:
        return self._read_only and not Path(f"{self._path}-wal").exists()

    def _begin(self, connection: Connection, *, write: bool) -> None:
        connection.exec_driver_sql("BEGIN IMMEDIATE" if write else "BEGIN")

    def _around(self, *, write: bool) -> AbstractContextManager[object]:
        if write and self._read_only:
            raise self.unavailable(Fault.READ_ONLY)
        # Older SQLite can lose a commit that races another connection's checkpoint. That checkpoint runs
        # just after its writer gives up SQLite's own lock, so a second lock covers both.
        if write and sqlite3.sqlite_version_info < WAL_RACE_FIXED_IN:
            return self._one_writer()
        return self._unchanged() if self._is_unshared() else nullcontext()

    @contextmanager
    def _one_writer(self) -> Iterator[None]:
        with ExitStack() as stack:
            try:
                lock = stack.enter_context(closing(self._open("mode=rwc", "-lock")))
                lock.execute("PRAGMA journal_mode = OFF")
                lock.execute("BEGIN IMMEDIATE")
            except sqlite3.Error as error:
                raise self._explained(error, write=True) from error
            yield

    @contextmanager
    def _unchanged(self) -> Iterator[None]:
        """An immutable connection takes no lock, so it may have read half of another user's write."""
        before = self._path.stat().st_mtime_ns
        try:
            yield
        finally:
            if self._path.stat().st_mtime_ns != before:
                raise LedgerUnavailable(f"{self.name} changed while it was read. Try again, or use a copy.")

    def _diagnose(self, error: BaseException) -> Fault | None:
        if str(error).startswith("no such table"):
            return Fault.NO_TABLE
        code = getattr(error, "sqlite_errorname", "")
        return next((fault for prefix, fault in _FAULTS.items() if code.startswith(prefix)), None)

    def table_names(self) -> set[str]:
        with self.transaction() as connection:
            return set(
                connection.exec_driver_sql("SELECT name FROM sqlite_master WHERE type = 'table'").scalars()
            )

    def taken_names(self) -> set[str]:
        with self.transaction() as connection:
            return set(connection.exec_driver_sql("SELECT lower(name) FROM sqlite_master").scalars())
