"""Server-sent events."""

from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Any

from anyio import to_thread
from fastapi import Request
from fastapi.responses import StreamingResponse

from kijun.adapters.http.access import Caller
from kijun.adapters.http.protocol.encoding import encoded
from kijun.adapters.http.protocol.problems import EVENT_STREAM, RECONNECT
from kijun.domain.basics.errors import KijunError

_HEARTBEAT = b":\n\n"  # a comment, which tells proxies and subscribers that a quiet stream is alive


class EventStream(StreamingResponse):
    media_type = EVENT_STREAM


def message(data: object, id: int | None = None) -> bytes:
    return b"%sdata: %s\n\n" % (b"" if id is None else b"id: %d\n" % id, encoded(data))


def named_message(name: str, data: object) -> bytes:
    return b"event: %s\n%s" % (name.encode(), message(data))


def stream_of(kind: type) -> dict[int | str, dict[str, Any]]:
    """A stream's part of the OpenAPI description."""
    schema = {"type": "string", "contentSchema": {"$ref": f"#/components/schemas/{kind.__name__}"}}
    content = {EventStream.media_type: {"schema": schema}}
    return {200: {"description": f"Each message's data is one {kind.__name__}.", "content": content}}


def subscription(request: Request, caller: Caller, chunks: AsyncIterator[bytes]) -> EventStream:
    async def while_allowed() -> AsyncIterator[bytes]:
        # The status is already sent, so a revocation or an outage just ends it. A reconnection learns why.
        with suppress(KijunError):
            yield RECONNECT
            async for chunk in chunks:
                if caller.service.watch.stopped:
                    return
                await to_thread.run_sync(caller.require_unrevoked)
                yield chunk or _HEARTBEAT

    return EventStream(() if request.state.is_head else while_allowed(), headers={"X-Accel-Buffering": "no"})
