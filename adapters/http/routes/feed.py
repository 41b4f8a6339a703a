"""The event feed: the log itself, in order and without gaps, by pages or as a stream."""

from collections.abc import AsyncIterator
from dataclasses import dataclass
from typing import Annotated

from anyio import to_thread
from fastapi import APIRouter, Depends, Header, Query, Request, Response

from kijun.adapters.http.access import require_reader
from kijun.adapters.http.answers import AskRows, path_with
from kijun.adapters.http.protocol import parameters as p
from kijun.adapters.http.protocol.encoding import Page
from kijun.adapters.http.shared.service import Service, TheService
from kijun.adapters.http.streams import EventStream, Subscribe, message, stream_of
from kijun.ledger import Ledger

PAGE_BYTES = 2**20
FIRST_READ = 25  # few events, because their size is known only once they are read
HEARTBEAT_SECONDS = 15.0

router = APIRouter(tags=["feed"], dependencies=[Depends(require_reader)])


@dataclass(frozen=True, slots=True)
class Event:
    """`hash` is the SHA-256 of `line` in UTF-8. `line` is JSON; its `previous` is the hash before."""

    position: int
    hash: str
    line: str  # as text, since no two JSON writers agree on the bytes of an object


def _events(ledger: Ledger, after: int, limit: int = p.PAGE_EVENTS, as_of: str | None = None) -> list[Event]:
    """As many as fit a page, and at least one if there is any."""
    found: list[Event] = []
    size = 0
    # Each read doubles the page, or a season's 2,000 small dividends would hold up the publication behind.
    while wanted := min(max(FIRST_READ, len(found)), limit - len(found)):
        some = ledger.events(after + len(found), limit=wanted, as_of=as_of)
        for head, line in some:
            size += len(line)
            if found and size > PAGE_BYTES:
                return found
            found.append(Event(head.position, head.hash, line.decode()))
        if len(some) < wanted:
            break
    return found


@router.get("/events", response_model=Page[Event])
async def events(request: Request, ask: AskRows, query: Annotated[p.Events, Query()]) -> Response:
    """The events past a position. A page ends at `limit` events or about 1 MiB, whichever comes first."""

    def page(ledger: Ledger, fixed: p.Events) -> Page[Event]:
        found = _events(ledger, fixed.after, fixed.limit, fixed.as_of)
        last = fixed.after + len(found)
        return Page(found, None if str(last) == fixed.as_of else path_with(request, fixed, after=last))

    return await ask.respond(query, page)


@router.get("/events/stream", response_class=EventStream, responses=stream_of(Event))
async def event_stream(
    service: TheService,
    subscribe: Subscribe,
    query: Annotated[p.After, Query()],
    last_event_id: Annotated[p.Position | None, Header(description="Takes the place of `after`.")] = None,
) -> Response:
    """The same events as server-sent events, and then each new one. A message's id is its position."""
    after = query.after if last_event_id is None else last_event_id
    # Read before the response begins, so that a position past the end is still refused with a status.
    first = await to_thread.run_sync(_events, service.ledger, after)
    return subscribe.to(_following(service, after, first))


async def _following(service: Service, after: int, found: list[Event]) -> AsyncIterator[bytes]:
    while True:
        yield b"".join(message(event, event.position) for event in found)
        after += len(found)
        moved = await service.watch.wait_past(after, HEARTBEAT_SECONDS)
        found = await to_thread.run_sync(_events, service.ledger, after) if moved else []
