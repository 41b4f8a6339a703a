"""Each request, counted for Prometheus and logged as one line of JSON."""

import json
import logging
import re
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from http import HTTPStatus
from urllib.parse import parse_qsl

from prometheus_client import CollectorRegistry, Counter, Histogram
from starlette.types import ASGIApp, Message, Receive, Scope, Send

BACKLOG_LINES = 10_000
DRAIN_SECONDS = 0.1
LONGEST_PATH = 300
_SECRET = re.compile(r"kijun_[\w-]+")
_METHODS = ("GET", "HEAD", "POST")

request_log = logging.getLogger("kijun.requests")


class Observed:
    def __init__(self, app: ASGIApp, registry: CollectorRegistry) -> None:
        self._app = app
        labels = ("method", "route", "status")
        self._requests = Counter("kijun_requests", "Requests answered.", labels, registry=registry)
        self._seconds = Histogram(
            "kijun_request_seconds", "Time to the status.", ["route"], registry=registry
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        began, answered = time.monotonic(), False

        async def noting(message: Message) -> None:
            nonlocal answered
            if message["type"] == "http.response.start":  # a stream is noted as it begins
                answered = True
                self._note(scope, message["status"], time.monotonic() - began)
            await send(message)

        if scope["type"] == "http":
            scope["state"] = dict(scope.get("state", {}))  # shared with the copies that are made further in
        try:
            await self._app(scope, receive, noting)
        except Exception:
            if scope["type"] == "http" and not answered:
                self._note(scope, HTTPStatus.INTERNAL_SERVER_ERROR, time.monotonic() - began)
            raise

    def _note(self, scope: Scope, status: int, seconds: float) -> None:
        # Labels come from short lists, as each new value would be kept for ever.
        method = scope["method"] if scope["method"] in _METHODS else "other"
        route = scope["state"].get("route", "other")
        self._requests.labels(method, route, int(status)).inc()
        self._seconds.labels(route).observe(seconds)
        if request_log.isEnabledFor(logging.INFO):
            line = {
                "time": datetime.now(UTC).isoformat(timespec="milliseconds"),
                "method": method,
                "path": _without_secrets(scope["path"]),
                "query": {
                    _without_secrets(name): _without_secrets(value)
                    for name, value in parse_qsl(scope["query_string"].decode("latin-1"))[:20]
                },
                "status": status,
                "milliseconds": round(1000 * seconds, 1),
                "owner": scope["state"].get("owner"),
                "client": (scope.get("client") or [None])[0],
            }
            request_log.info(json.dumps(line))


def _without_secrets(text: str) -> str:
    """Headers are never logged, but people do put a token in the address by mistake."""
    return _SECRET.sub("[token]", text)[:LONGEST_PATH]


class Backlog(logging.Handler):
    """Writes from a thread and drops what does not fit, so that a pipe that nobody reads stops no request."""

    def __init__(self, write: Callable[[bytes], object]) -> None:
        super().__init__()
        self._lines: deque[str] = deque()
        self._closing = threading.Event()
        self._writer = threading.Thread(target=self._drain, args=(write,), daemon=True)
        self._writer.start()

    def emit(self, record: logging.LogRecord) -> None:
        if len(self._lines) < BACKLOG_LINES:
            self._lines.append(record.getMessage())

    def _drain(self, write: Callable[[bytes], object]) -> None:
        # Now and then, since a thread that woke for each line would take turns from the requests.
        is_last = False
        while not is_last:
            is_last = self._closing.wait(DRAIN_SECONDS)
            if lines := [self._lines.popleft() for _ in range(len(self._lines))]:
                with suppress(OSError):
                    write("".join(f"{line}\n" for line in lines).encode())

    def close(self) -> None:
        self._closing.set()
        self._writer.join(1)
        super().close()
