"""The application's `Store` in SQL, and the opening and creation of one."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from datetime import date
from typing import Any, TypeVar

from sqlalchemy import ColumnElement, Executable, Table, func, select

from kijun.adapters.sql import ddl, schema
from kijun.adapters.sql.checkpoints import SqlCheckpoints
from kijun.adapters.sql.database import Database, Fault
from kijun.adapters.sql.recorder import SqlRecorder
from kijun.commands.log.chain import Head, Link
from kijun.commands.log.mapper import newer_format
from kijun.domain.basics.errors import LedgerUnavailable
from kijun.domain.history.events import FORMAT
from kijun.projections.tables.reader import EVERYTHING, Between, Match, Page, R
from kijun.projections.tables.rows import TABLES, Row, SecurityRow

T = TypeVar("T")
PARAMETERS_AT_ONCE = 5000
MOST_ROWS = 2**31 - 1  # a limit or an offset goes to PostgreSQL as a 32-bit integer


class SqlStore:
    def __init__(self, database: Database) -> None:
        self.database = database
        self.recorder = SqlRecorder(database)
        self.checkpoints = SqlCheckpoints(database)
        self._format_when_opened = FORMAT

    def require_ledger(self) -> None:
        name, tables = self.database.name, self.database.table_names()
        if not tables:
            raise LedgerUnavailable(f"There is no ledger in {name}. Create one with `kijun init`.")
        if schema.ledger_format.name not in tables:
            raise self.database.unavailable(Fault.FOREIGN)
        self._format_when_opened = self._format()

    def _format(self) -> int:
        with self.database.transaction() as connection:
            found = connection.execute(select(func.max(schema.ledger_format.c.format))).scalar() or 0
        if found > FORMAT:
            raise newer_format(found)
        return found

    def move_to_this_format(self) -> None:
        if (found := self._format()) < FORMAT:
            with self.database.transaction(write=True) as connection:
                ddl.upgrade(connection, found)

    def _lacks(self, table: type[Row]) -> bool:
        since = TABLES[table].since_format
        return self._format_when_opened < since and self._format() < since

    def require_room(self) -> None:
        name, tables = self.database.name, self.database.table_names()
        if schema.ledger_format.name in tables:
            raise LedgerUnavailable(f"{name} is already a ledger. Name a new one with --db or KIJUN_DB.")
        if tables:
            raise LedgerUnavailable(
                f"{name} holds other tables. A ledger needs a database or schema of its own."
            )
        if taken := sorted(ddl.NAMES & self.database.taken_names()):
            raise LedgerUnavailable(
                f"{name} already has something named {taken[0]}. "
                "A ledger needs a database or schema of its own."
            )
        self.database.require_fit()

    def create_schema(self) -> None:
        with self.database.transaction(write=True) as connection:
            self.require_room()  # again, under the lock: two first opens can race
            ddl.create(connection)

    def writing(self) -> AbstractContextManager[object]:
        return self.database.locked()

    def reading(self) -> AbstractContextManager[object]:
        return self.database.transaction()

    def scanning(self) -> AbstractContextManager[object]:
        return self.database.scanning()

    def head(self, at_most: int | None = None) -> Head:
        return self.recorder.head(at_most)

    def position_of(self, hash: str) -> int | None:
        # Searched from the end, where last night's head is, so no index is needed.
        events = schema.events.c
        query = select(events.position).where(events.hash == hash).order_by(events.position.desc()).limit(1)
        return next((row.position for row in self.database.fetch(query)), None)

    def links(self, after: int, limit: int) -> list[Link]:
        # From the start means every row: one slipped in below position 1 must not escape `verify`.
        return self.recorder.links(*([schema.events.c.position > after] if after else []), limit=limit)

    def links_at(self, positions: Sequence[int]) -> list[Link]:
        return [
            link
            for some in _chunks(positions)
            for link in self.recorder.links(schema.events.c.position.in_(some))
        ]

    def last_positions(self, streams: Sequence[str], at_most: int) -> dict[str, int]:
        events = schema.events.c
        query = (
            select(events.stream, func.max(events.version))
            .where(events.version <= at_most)
            .group_by(events.stream)
        )
        found = (self.database.fetch(query.where(events.stream.in_(some))) for some in _chunks(streams))
        return {stream: position for rows in found for stream, position in rows}

    def add(self, rows: Iterable[Row]) -> None:
        by_table: defaultdict[type[Row], list[Row]] = defaultdict(list)
        for row in rows:
            by_table[type(row)].append(row)
        for kind, same in by_table.items():
            self.database.insert(schema.read_models[kind], same)

    def rows(self, table: type[R], at_most: int | None, page: Page = EVERYTHING, **where: Match) -> list[R]:
        if self._lacks(table):
            return []
        sql = schema.read_models[table]
        order = [column.desc() if page.backwards else column for column in sql.primary_key]
        query = select(sql).where(
            *_conditions(sql, where), *_conditions(sql, {"position": Between(None, at_most)})
        )
        offset, limit = min(page.offset, MOST_ROWS) or None, page.limit and min(page.limit, MOST_ROWS)
        found = self._read(table, query.order_by(*order).offset(offset).limit(limit))
        return found[::-1] if page.backwards else found

    def latest(self, table: type[R], at_most: int, **where: Match) -> list[R]:
        # One probe of the index for each security, so that the cost does not grow with the years.
        sql, known = schema.read_models[table], schema.read_models[SecurityRow]
        earlier = sql.alias()
        last = select(func.max(earlier.c.position)).where(
            earlier.c.security == known.c.security,
            earlier.c.position <= at_most,
            *_conditions(earlier, where),
        )
        keys = select(known.c.security, last.scalar_subquery().label("position")).distinct().subquery()
        same_key = (sql.c.position == keys.c.position) & (sql.c.security == keys.c.security)
        return self._read(
            table, select(sql).select_from(keys.join(sql, same_key)).where(*_conditions(sql, where))
        )

    def _read(self, table: type[R], query: Executable) -> list[R]:
        return [tuple.__new__(table, row) for row in self.database.fetch(query)]

    def clear_read_models(self) -> None:
        with self.database.transaction(write=True) as connection:
            ddl.reset_read_models(connection)


def _conditions(table: Table | Any, where: dict[str, Match]) -> Iterator[ColumnElement[bool]]:
    for name, match in where.items():
        column = table.c[name]
        if isinstance(match, Between):
            if match.low is not None:
                yield column >= _stored(match.low)
            if match.high is not None:
                yield column <= _stored(match.high)
        elif isinstance(match, int | str | date):
            yield column == _stored(match)
        elif isinstance(match, Collection):
            yield column.in_(list(match))


def _stored(value: int | str | date) -> int | str:
    return value.isoformat() if isinstance(value, date) else value


def _chunks(values: Sequence[T]) -> Iterator[Sequence[T]]:
    return (values[at : at + PARAMETERS_AT_ONCE] for at in range(0, len(values), PARAMETERS_AT_ONCE))
