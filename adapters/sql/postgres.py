"""A ledger in a PostgreSQL schema, through psycopg 3.

Nothing is left on a connection between transactions: no setting, lock or prepared statement. So a pooler
may give each transaction to another one.
"""

from contextlib import AbstractContextManager, nullcontext
from typing import Any

from sqlalchemy import URL, Connection, create_engine, event
from sqlalchemy.engine.default import DefaultExecutionContext
from sqlalchemy.exc import ArgumentError

from kijun.adapters.sql.database import Database, Fault
from kijun.domain.basics.errors import LedgerUnavailable

WRITE_LOCK = int.from_bytes(b"kijun")
CONNECT_SECONDS = 10
# A silent peer is given up after 10 + 3 × 5 = 25 seconds, which is less than a writer waits for the lock.
QUIET_SECONDS, PROBES, PROBE_SECONDS = 10, 3, 5

_UNLESS_IN_THE_URL = {
    "connect_timeout": CONNECT_SECONDS,
    "keepalives_idle": QUIET_SECONDS,
    "keepalives_count": PROBES,
    "keepalives_interval": PROBE_SECONDS,
}
_FAULTS = {
    "55P03": Fault.LOCKED,
    "53100": Fault.FULL,
    "25006": Fault.READ_ONLY,
    "42P01": Fault.NO_TABLE,
    "40001": Fault.OVERTAKEN,
}
# Without this, a name that the ledger's schema lacks would find someone else's table further along the path.
_OWN_SCHEMA_ONLY = "SELECT set_config('search_path', quote_ident(current_schema()) || ', pg_temp', true)"
# A writer must see what the one before it committed while it waited, so it takes no snapshot. A receipt
# promises that the batch is on disk, whatever the server's default. And only the server can notice that the
# lock's holder has lost its power or its network, which by default takes it over two hours.
_WRITE = f"""
    SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
    SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off';
    SET LOCAL tcp_keepalives_idle = {QUIET_SECONDS};
    SET LOCAL tcp_keepalives_count = {PROBES};
    SET LOCAL tcp_keepalives_interval = {PROBE_SECONDS};
    SET LOCAL tcp_user_timeout = '{QUIET_SECONDS + PROBES * PROBE_SECONDS}s';
    SELECT pg_advisory_xact_lock({WRITE_LOCK})"""
_READ = "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY"
_BINARY_FORMAT = 1


def _choose_format(cursor: Any, context: DefaultExecutionContext, **_: object) -> None:
    """As text, bytes would come in hexadecimal, at twice their size."""
    if context.execution_options.get("fetches_bytes"):
        cursor.format = _BINARY_FORMAT


class Postgres(Database):
    def __init__(self, url: URL, lock_seconds: float) -> None:
        options = {name: value for name, value in _UNLESS_IN_THE_URL.items() if name not in url.query}
        try:
            engine = create_engine(
                url,
                pool_pre_ping=True,
                max_overflow=35,
                connect_args={**options, "client_encoding": "utf8", "prepare_threshold": None},
            )
        except (ArgumentError, ValueError):
            raise LedgerUnavailable(
                "The hosts and ports in that URL do not pair up. Write postgresql://user@host:port/database."
            ) from None
        except ImportError as error:
            raise LedgerUnavailable(
                "PostgreSQL needs psycopg. Install Kijun with its `postgres` extra."
            ) from error
        event.listen(engine, "before_cursor_execute", _choose_format, named=True)
        super().__init__(engine, f"PostgreSQL database {url.database}", lock_seconds)

    def _begin(self, connection: Connection, *, write: bool) -> None:
        milliseconds = max(1, round(self.lock_seconds * 1000))
        settings = f"SET LOCAL DateStyle = ISO; SET LOCAL lock_timeout = {milliseconds}"
        connection.exec_driver_sql(f"{settings}; {_WRITE if write else _READ}; {_OWN_SCHEMA_ONLY}")

    def scanning(self) -> AbstractContextManager[object]:
        # A replica cancels a long transaction, a primary cannot vacuum past one, and it ties up a pooler.
        return nullcontext()

    def _diagnose(self, error: BaseException) -> Fault | None:
        return _FAULTS.get(getattr(error, "sqlstate", ""))

    def require_fit(self) -> None:
        with self.transaction() as connection:
            encoding = connection.exec_driver_sql("SHOW server_encoding").scalar()
        if encoding != "UTF8":
            raise LedgerUnavailable(f"{self.name} is in {encoding}. Create one with ENCODING 'UTF8'.")

    def table_names(self) -> set[str]:
        with self.transaction() as connection:
            query = "SELECT tablename FROM pg_tables WHERE schemaname = current_schema()"
            return set(connection.exec_driver_sql(query).scalars())

    def taken_names(self) -> set[str]:
        query = """
            SELECT relname FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
            WHERE nspname = current_schema()"""
        with self.transaction() as connection:
            return set(connection.exec_driver_sql(query).scalars())
