"""One question to the ledger, and its answer as bytes. Both can pass between processes."""

import gzip
import hashlib
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from datetime import date
from enum import Enum, auto
from typing import Any
from urllib.parse import quote, urlencode

from kijun.adapters.http.protocol.encoding import CSV, JSON, ZIP, Archive, Page, as_table, encoded
from kijun.adapters.http.protocol.parameters import JsonText
from kijun.ledger import Ledger
from kijun.ledger.readers import Edition, edition

PACK_FROM_BYTES = 1000
PACKING_LEVEL = 3  # nearly all of gzip's saving, in a third of its usual time


class Source(Enum):
    """What an answer is made from. That says how long it holds, and each has a queue of its own."""

    PUBLICATIONS = auto()  # only a close changes it, and nothing does once its `date` or `until` is published
    ROWS = auto()  # a quick look-up, which any event can change
    STATE = auto()  # a calculation, which any event can change


@dataclass(frozen=True, slots=True)
class Reading:
    """What a route asks."""

    method: Callable[..., Any]
    source: Source
    row: type | None  # of a list
    takes: frozenset[str]  # the names of the method's arguments


@dataclass(frozen=True, slots=True)
class Answer:
    version: Hashable
    position: int
    body: bytes
    media_type: str = JSON
    headers: dict[str, str] = field(default_factory=dict)
    packed: bytes = b""
    etag: str = ""

    @property
    def size_bytes(self) -> int:
        return len(self.body) + len(self.packed)


@dataclass(frozen=True, slots=True)
class Question:
    reading: Reading
    path: str
    subject: tuple[tuple[str, Any], ...]  # from the path
    given: tuple[tuple[str, Any], ...]  # from the query
    defaults: tuple[tuple[str, Any], ...]
    as_csv: bool = False
    for_readers: bool = True

    def view(self, ledger: Ledger, today: date) -> Ledger:
        return ledger.for_readers(on=today) if self.for_readers else ledger

    @property
    def scope(self) -> tuple[bool, str | None, date | None]:
        """Whose ledger it is asked of, as known when, and the last day that it is about."""
        given = dict(self.given)
        return self.for_readers, given.get("as_of"), given.get("date") or given.get("until")

    def edition(self, ledger: Ledger, today: date) -> Edition:
        _, as_of, last_day = self.scope
        return edition(self.view(ledger, today), as_of, last_day if isinstance(last_day, date) else None)

    def version(self, now: Edition) -> Hashable:
        """What must stay the same for an answer to hold."""
        # A switch, such as one for a day to come, may well make the method look past the publications.
        switched = any(value is True for _, value in self.given)
        return now.publication if self.reading.source is Source.PUBLICATIONS and not switched else now

    def answer(self, ledger: Ledger, today: date) -> Answer:
        now = self.edition(ledger, today)
        # Fixed in the link to the next page too, so that a write between two pages cannot tear the list.
        given = dict(self.given) | {"as_of": str(now.head.position)}
        body, media_type, headers = self._encoded(self._ask(self.view(ledger, today), given))
        worth_packing = len(body) >= PACK_FROM_BYTES and media_type != ZIP
        packed = gzip.compress(body, PACKING_LEVEL, mtime=0) if worth_packing else b""
        etag = f'"{hashlib.sha256(body).hexdigest()[:32]}"'
        return Answer(self.version(now), now.head.position, body, media_type, headers, packed, etag)

    def _ask(self, ledger: Ledger, given: dict[str, Any]) -> object:
        method, takes = self.reading.method, self.reading.takes
        values = {name: each.parsed() if isinstance(each, JsonText) else each for name, each in given.items()}
        arguments = dict(self.defaults) | values | dict(self.subject)
        if "offset" not in arguments:
            return method(ledger, **{name: value for name, value in arguments.items() if name in takes})
        offset, limit = arguments["offset"], arguments["limit"]
        skip = 0 if "offset" in takes else offset  # where the method does not page for itself
        arguments["limit"] = skip + limit + 1
        rows = method(ledger, **{name: value for name, value in arguments.items() if name in takes})[skip:]
        rest = f"{quote(self.path)}?{urlencode(given | {'offset': offset + limit}, doseq=True)}"
        return Page(rows[:limit], rest if len(rows) > limit else None)

    def _encoded(self, result: object) -> tuple[bytes, str, dict[str, str]]:
        if isinstance(result, Archive):
            return result.content, ZIP, {"Content-Disposition": f'attachment; filename="{result.name}"'}
        if self.as_csv and self.reading.row and isinstance(result, Page):
            link = {"Link": f'<{result.next}>; rel="next"'} if result.next else {}
            return as_table(self.reading.row, result.items), CSV, link
        return encoded(result), JSON, {}
