"""A ledger in a PostgreSQL database, through psycopg 3."""

from sqlalchemy import Connection, create_engine, make_url
from sqlalchemy.exc import ArgumentError

from kijun.adapters.sql.database import Database, Fault
from kijun.domain.basics.errors import LedgerUnavailable

WRITE_LOCK = int.from_bytes(b"kijun")
CONNECT_SECONDS = 10
_FAULTS = {
    "55P03": Fault.LOCKED,
    "53100": Fault.FULL,
    "25006": Fault.READ_ONLY,
    "42P01": Fault.NO_TABLE,
}
# A writer must see what the one before it committed while it waited, so it takes no snapshot. And a receipt
# promises that the batch is on disk, whatever the server's default.
_WRITE = f"""
    SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
    SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off';
    SELECT pg_advisory_xact_lock({WRITE_LOCK})"""
_READ = "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY"


class Postgres(Database):
    def __init__(self, address: str, lock_seconds: float) -> None:
        try:
            url = make_url(address).set(drivername="postgresql+psycopg")
            options = {
                "connect_timeout": url.query.get("connect_timeout", CONNECT_SECONDS),
                "client_encoding": "utf8",
            }
            engine = create_engine(url, pool_pre_ping=True, max_overflow=35, connect_args=options)
        except (ArgumentError, ValueError) as error:
            raise LedgerUnavailable(
                "That is not a PostgreSQL URL. Write postgresql://user@host/database."
            ) from error
        except ImportError as error:
            raise LedgerUnavailable(
                "PostgreSQL needs psycopg. Install Kijun with its `postgres` extra."
            ) from error
        super().__init__(engine, f"PostgreSQL database {url.database}", lock_seconds)

    def _begin(self, connection: Connection, *, write: bool) -> None:
        milliseconds = max(1, round(self.lock_seconds * 1000))
        settings = f"SET LOCAL DateStyle = ISO; SET LOCAL lock_timeout = {milliseconds}"
        connection.exec_driver_sql(f"{settings}; {_WRITE if write else _READ}")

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
