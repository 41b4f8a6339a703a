"""Server-sent events."""

from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Annotated, Any

from fastapi import Depends
from fastapi.responses import StreamingResponse

from kijun.adapters.http.access import Credentials, require_reader
from kijun.adapters.http.protocol.encoding import encoded
from kijun.adapters.http.shared.service import Service, TheService
from kijun.domain.basics.errors import KijunError

_HEARTBEAT = b":\n\n"  # a comment, which tells proxies and subscribers that a quiet stream is alive


class EventStream(StreamingResponse):
    media_type = "text/event-stream"


def message(data: object, id: int | None = None) -> bytes:
    return b"%sdata: %s\n\n" % (b"" if id is None else b"id: %d\n" % id, encoded(data))


def stream_of(kind: type) -> dict[int | str, dict[str, Any]]:
    """A stream's part of the OpenAPI description."""
    schema = {"type": "string", "contentSchema": {"$ref": f"#/components/schemas/{kind.__name__}"}}
    content = {EventStream.media_type: {"schema": schema}}
    return {200: {"description": f"Each message's data is one {kind.__name__}.", "content": content}}


class Subscription:
    def __init__(self, service: Service, credentials: Credentials) -> None:
        self._service, self._credentials = service, credentials

    def to(self, chunks: AsyncIterator[bytes]) -> EventStream:
        return EventStream(self._while_allowed(chunks), headers={"X-Accel-Buffering": "no"})

    async def _while_allowed(self, chunks: AsyncIterator[bytes]) -> AsyncIterator[bytes]:
        # The status is already sent, so a revocation or an outage just ends it. A reconnection learns why.
        with suppress(KijunError):
            yield _HEARTBEAT
            async for chunk in chunks:
                if self._service.watch.stopped:
                    return
                await require_reader(self._service, self._credentials)
                yield chunk or _HEARTBEAT


async def _subscription(service: TheService, credentials: Credentials) -> Subscription:
    return Subscription(service, credentials)


Subscribe = Annotated[Subscription, Depends(_subscription)]
