"""The event feed: the log itself, in order and without gaps, by pages or as a stream."""

from collections.abc import AsyncIterator
from dataclasses import dataclass
from typing import Annotated
from urllib.parse import urlencode

from anyio import to_thread
from fastapi import APIRouter, Header, Query, Request, Response
from pydantic import Field

from kijun.adapters.http.access import Caller, Reader
from kijun.adapters.http.answers import add_read
from kijun.adapters.http.contract.document import ref
from kijun.adapters.http.protocol.encoding import JSON, Page
from kijun.adapters.http.protocol.parameters import Parameters, Position
from kijun.adapters.http.shared.questions import Source
from kijun.adapters.http.streams import EventStream, message, named_message, stream_of, subscription
from kijun.ledger import Ledger
from kijun.ledger.readers import edition
from kijun.ledger.session import AsOf

PAGE_EVENTS = 1000
PAGE_BYTES = 2**20
FIRST_READ = 25  # few events, because their size is known only once they are read
HEARTBEAT_SECONDS = 15.0

Topics = Annotated[str, Field(pattern=r"^[a-z_]+(,[a-z_]+)*$", max_length=1000)]
Line = Annotated[str, Field(json_schema_extra={"contentMediaType": JSON, "contentSchema": ref("Line")})]

router = APIRouter(tags=["feed"])


@dataclass(frozen=True, slots=True)
class Event:
    """`hash` is the SHA-256 of `line` in UTF-8. `line` is JSON, or null while the event is withheld."""

    position: int
    hash: str
    line: Line | None  # as text, since no two JSON writers agree on the bytes of an object


def events(
    ledger: Ledger,
    *,
    after: int = 0,
    limit: Annotated[int, Field(ge=1, le=PAGE_EVENTS)] = PAGE_EVENTS,
    topic: Topics | None = None,
    as_of: AsOf = None,
) -> Page[Event]:
    """The events past a position. A page ends at `limit` events or about 1 MiB, whichever comes first."""
    end = ledger.head(as_of=as_of).position
    found, reached = _events(ledger, after, end, topic, limit)
    rest = {"after": reached, "as_of": end, "limit": limit} | ({"topic": topic} if topic else {})
    return Page(found, None if reached == end else f"/v1/events?{urlencode(rest)}")


def _events(
    ledger: Ledger, after: int, end: int, topic: str | None, limit: int = PAGE_EVENTS
) -> tuple[list[Event], int]:
    """As many as fit a page, at least one if there is any, and the position up to which that is all."""
    found: list[Event] = []
    size, topics = 0, topic.split(",") if topic else ()
    # Each read doubles the page, or a season's 2,000 small dividends would hold up the publication behind.
    while wanted := min(max(FIRST_READ, len(found)), limit - len(found)):
        some = ledger.events(after, limit=wanted, topic=topics, as_of=end)
        for head, line in some:
            size += len(line)
            if found and size > PAGE_BYTES:
                return found, after
            found.append(Event(after := head.position, head.hash, line.decode() or None))
        if len(some) < wanted:
            return found, end
    return found, after


add_read(router, "/events", events, Source.ROWS)
add_read(router, "/events/withheld", Ledger.withheld, Source.ROWS)


class Following(Parameters):
    after: Position = Field(0, description="The last position that you have.")
    topic: Topics | None = Field(None, description="Only these topics, with commas between.")


class _Follower:
    """One subscriber's place in the log, and the events before it that it is still owed."""

    def __init__(self, caller: Caller, after: int, topic: str | None) -> None:
        self._caller, self._after, self._topic = caller, after, topic
        self._owed: set[int] | None = None
        self.is_up_to_date = False

    def next_chunk(self) -> bytes:
        ledger = self._caller.view()
        now = edition(ledger)
        if self._owed is None:
            self._owed = {each for each in now.withheld if each <= self._after}
        announced = sorted(self._owed - now.withheld)[:PAGE_EVENTS]
        late = [event for at in announced for event in _events(ledger, at - 1, at, self._topic)[0]]
        found, self._after = _events(ledger, self._after, now.head.position, self._topic)
        self._owed = self._owed.difference(announced) | {e.position for e in late + found if not e.line}
        self.is_up_to_date = self._after == now.head.position and len(announced) < PAGE_EVENTS
        messages = [named_message("announced", event) for event in late if event.line]
        return b"".join([*messages, *(message(event, event.position) for event in found)])


@router.get("/events/stream", response_class=EventStream, responses=stream_of(Event))
async def event_stream(
    request: Request,
    caller: Reader,
    query: Annotated[Following, Query()],
    last_event_id: Annotated[Position | None, Header(description="Takes the place of `after`.")] = None,
) -> Response:
    """The same events as server-sent events, and then each new one. A message's id is its position.

    A withheld event comes again once it is announced, in a message named `announced`, without an id.
    """
    follower = _Follower(caller, query.after if last_event_id is None else last_event_id, query.topic)
    watch = caller.service.watch
    # Read before the response begins, so that a position past the end is still refused with a status.
    seen, first = watch.changes, await to_thread.run_sync(follower.next_chunk)

    async def following(seen: int) -> AsyncIterator[bytes]:
        yield first
        while True:
            if follower.is_up_to_date and not await watch.wait_past(seen, HEARTBEAT_SECONDS):
                yield b""
            else:
                seen = watch.changes
                yield await to_thread.run_sync(follower.next_chunk)

    return subscription(request, caller, following(seen))
