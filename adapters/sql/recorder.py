"""The event store's recorder, on SQLAlchemy Core. It keeps positions gapless and chains the hashes."""

from collections.abc import Mapping, Sequence
from typing import Any
from uuid import UUID

from eventsourcing.persistence import ApplicationRecorder, IntegrityError, StoredEvent, Subscription
from sqlalchemy import ColumnElement, Executable, LargeBinary, Text, bindparam, cast, func, select
from sqlalchemy.exc import IntegrityError as KeyTaken

from kijun.adapters.sql.database import Database
from kijun.adapters.sql.schema import events
from kijun.commands.log.chain import GENESIS, Head, Link, hash_of, line

_HEAD = select(events.c.position, events.c.hash).order_by(events.c.position.desc()).limit(1)
_HEAD_AT = _HEAD.where(events.c.position <= bindparam("at_most"))


class SqlRecorder(ApplicationRecorder):
    def __init__(self, database: Database) -> None:
        self._database = database
        # As bytes, which is what the hash covers and what the decoder takes.
        sqlite = database.engine.dialect.name == "sqlite"
        body = cast(events.c.body, LargeBinary) if sqlite else func.convert_to(events.c.body, "UTF8")
        topic = cast(events.c.topic, Text)  # SQLite lets any column hold bytes
        columns = events.c.stream, events.c.version, topic, body, events.c.position, events.c.hash
        self._links = select(*columns).execution_options(fetches_bytes=True)
        # Built once, because a replay asks it for every day's prices, and building costs more than asking.
        in_stream = events.c.stream == bindparam("stream"), events.c.version <= bindparam("version")
        self._last_version = self._links.where(*in_stream).order_by(events.c.version.desc()).limit(1)

    def head(self, at_most: int | None = None) -> Head:
        found = self._database.fetch(_HEAD if at_most is None else _HEAD_AT, {"at_most": at_most})
        return Head(*found[0]) if found else Head(0, GENESIS)

    def insert_events(self, stored_events: Sequence[StoredEvent], **kwargs: Any) -> list[int]:
        with self._database.transaction(write=True):
            head = self.head()
            previous, rows = head.hash, []
            for position, event in enumerate(stored_events, head.position + 1):
                previous = hash_of(line(position, event.originator_id, event.topic, previous, event.state))
                rows.append(
                    (
                        position,
                        str(event.originator_id),
                        event.originator_version,
                        event.topic,
                        previous,
                        event.state.decode(),
                    )
                )
            try:
                if rows:
                    self._database.insert(events, rows)
            except KeyTaken as error:
                raise IntegrityError(str(error.orig)) from error
            return [row[0] for row in rows]

    def links(self, *conditions: ColumnElement[bool], limit: int | None = None) -> list[Link]:
        return self._read(self._links.where(*conditions).order_by(events.c.position).limit(limit))

    def _read(self, query: Executable, values: Mapping[str, object] | None = None) -> list[Link]:
        return [Link(*row) for row in self._database.fetch(query, values)]

    def select_events(
        self,
        originator_id: UUID | str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> list[StoredEvent]:
        if (gt, desc, limit) == (None, True, 1) and lte is not None:
            links = self._read(self._last_version, {"stream": str(originator_id), "version": lte})
        else:
            query = self._links.where(events.c.stream == str(originator_id))
            if gt is not None:
                query = query.where(events.c.version > gt)
            if lte is not None:
                query = query.where(events.c.version <= lte)
            links = self._read(
                query.order_by(events.c.version.desc() if desc else events.c.version).limit(limit)
            )
        return [
            StoredEvent(each.originator_id, each.originator_version, each.topic, each.state) for each in links
        ]

    def select_notifications(
        self,
        start: int | None,
        limit: int,
        stop: int | None = None,
        topics: Sequence[str] = (),
        *,
        inclusive_of_start: bool = True,
    ) -> list[Link]:
        conditions = [events.c.position >= (start or 0) + (not inclusive_of_start)]
        if stop is not None:
            conditions.append(events.c.position <= stop)
        if topics:
            conditions.append(events.c.topic.in_(topics))
        return self.links(*conditions, limit=limit)

    def max_notification_id(self) -> int | None:
        return self.head().position or None

    def subscribe(
        self, gt: int | None = None, topics: Sequence[str] = ()
    ) -> Subscription[ApplicationRecorder]:
        raise NotImplementedError("SQLite cannot push, so readers pull by position")
