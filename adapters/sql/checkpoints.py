"""The table of saved states."""

from sqlalchemy import LargeBinary, cast, delete, insert, select

from kijun.adapters.sql.database import Database
from kijun.adapters.sql.schema import checkpoints as table

RECENT = 3
"""So many that are not kept stay beside a new one, so that last night's head still has one near it."""


class SqlCheckpoints:
    def __init__(self, database: Database) -> None:
        self._database = database

    def latest(self, layout: int, at_most: int) -> tuple[int, bytes] | None:
        state = cast(table.c.state, LargeBinary).label("state")  # SQLite lets any column hold text
        query = select(table.c.position, state).where(table.c.layout == layout, table.c.position <= at_most)
        last = query.order_by(table.c.position.desc()).limit(1)
        found = self._database.fetch(last.execution_options(fetches_bytes=True))
        return (found[0].position, found[0].state) if found else None

    def positions(self, layout: int) -> set[int]:
        query = select(table.c.position).where(table.c.layout == layout)
        return {row.position for row in self._database.fetch(query)}

    def save(self, layout: int, position: int, state: bytes, *, keep: bool) -> None:
        recent = select(table.c.position).where(~table.c.kept).order_by(table.c.position.desc()).limit(RECENT)
        outdated = ~table.c.kept & table.c.position.not_in(recent.scalar_subquery())
        with self._database.transaction(write=True) as connection:
            connection.execute(delete(table).where(outdated | (table.c.layout != layout)))
            connection.execute(
                insert(table), {"position": position, "layout": layout, "kept": keep, "state": state}
            )
