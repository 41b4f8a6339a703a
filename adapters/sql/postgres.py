"""A ledger in a PostgreSQL database, through psycopg 3."""

from sqlalchemy import Connection, create_engine, make_url
from sqlalchemy.exc import ArgumentError

from kijun.adapters.sql.database import Database
from kijun.domain.errors import LedgerUnavailable

WRITE_LOCK = int.from_bytes(b"kijun")
CONNECT_SECONDS = 10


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
        # A writer must see what the one before it committed while it waited, so it takes no snapshot.
        level = "READ COMMITTED" if write else "REPEATABLE READ READ ONLY"
        settings = (
            f"SET LOCAL DateStyle = ISO; SET LOCAL lock_timeout = {max(1, round(self.lock_seconds * 1000))}"
        )
        lock = f"; SELECT pg_advisory_xact_lock({WRITE_LOCK})" if write else ""
        connection.exec_driver_sql(f"SET TRANSACTION ISOLATION LEVEL {level}; {settings}{lock}")

    def _diagnose(self, error: BaseException) -> str | None:
        return {
            "55P03": self.locked(),
            "53100": f"The disk of {self.name} is full. Nothing was recorded. Make room and try again.",
            "25006": f"{self.name} is read-only. Nothing was recorded. Write to the primary.",
        }.get(getattr(error, "sqlstate", None) or "")

    def table_names(self) -> set[str]:
        with self.transaction() as connection:
            query = "SELECT tablename FROM pg_tables WHERE schemaname = current_schema()"
            return set(connection.exec_driver_sql(query).scalars())
