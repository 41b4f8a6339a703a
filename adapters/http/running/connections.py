"""Connections that ask nothing are closed, so that a leaky pool cannot shut readers out."""

import asyncio
from typing import cast

from uvicorn.protocols.http.h11_impl import H11Protocol

MAX_CONNECTIONS = 2000
HEADER_SECONDS = 20.0  # for a new connection's first request, and for the rest of any that has begun


class Connection(H11Protocol):
    """Uvicorn times only the silence after an answer, and any byte ends that."""

    _headers_due: asyncio.TimerHandle | None = None
    _active_at = 0.0

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        if len(self.connections) >= MAX_CONNECTIONS:
            self._make_room()
        super().connection_made(transport)
        self._watch()

    def data_received(self, data: bytes) -> None:
        super().data_received(data)
        self._watch()

    def connection_lost(self, exc: Exception | None) -> None:
        self._stop_waiting()
        super().connection_lost(exc)

    @property
    def _is_idle(self) -> bool:
        return self.cycle is None or self.cycle.response_complete

    def _watch(self) -> None:
        self._active_at = self.loop.time()
        if not self._is_idle:
            self._stop_waiting()
        elif not self._headers_due:
            self._headers_due = self.loop.call_later(HEADER_SECONDS, self.transport.close)

    def _stop_waiting(self) -> None:
        if self._headers_due:
            self._headers_due.cancel()
            self._headers_due = None

    def _make_room(self) -> None:
        """The connection that has been idle for longest gives way."""
        if idle := [each for each in cast(set[Connection], self.connections) if each._is_idle]:
            oldest = min(idle, key=lambda each: each._active_at)
            self.connections.discard(oldest)
            oldest.transport.abort()
