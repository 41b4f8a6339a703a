"""What every request passes first, and what every response carries."""

from http import HTTPStatus
from ipaddress import ip_address
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.middleware.gzip import GZipMiddleware
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from kijun.adapters.http.protocol.encoding import takes_gzip
from kijun.adapters.http.protocol.problems import denial_response, problem_response
from kijun.domain.basics.errors import Refusal

MAX_REQUESTS = 1000
_POLICY = (
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",  # with no policy allowed, no string can ever become markup
    "trusted-types 'none'",
)
_HEADERS = {
    "Content-Security-Policy": "; ".join(_POLICY),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "private, no-cache",
}


def _names_this_machine(host_header: str) -> bool:
    try:
        name = urlsplit(f"//{host_header}").hostname or ""
        return name == "localhost" or ip_address(name).is_loopback
    except ValueError:
        return False


class Gate:
    """Without `local_only`, any web page could point its own name at 127.0.0.1 and read the ledger."""

    def __init__(self, app: ASGIApp, *, local_only: bool) -> None:
        self._app, self._local_only = app, local_only
        self._packing = GZipMiddleware(app, compresslevel=3)  # for what has not been packed in the cache
        self._under_way = 0

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        # Every GET route answers HEAD. The server, which keeps the first scope, leaves the body out.
        scope["state"]["is_head"] = is_head = scope["method"] == "HEAD"
        app = self._way_in(Request(scope))
        self._under_way += 1
        try:
            return await app({**scope, "method": "GET"} if is_head else scope, receive, send_with_headers)
        finally:
            self._under_way -= 1

    def _way_in(self, request: Request) -> ASGIApp:
        if self._local_only and not _names_this_machine(request.headers.get("host", "")):
            remedy = "Ask for localhost, or behind a proxy serve with --require-token"
            refusal = Refusal("the Host header does not name this machine", remedy)
            return problem_response(HTTPStatus.MISDIRECTED_REQUEST, refusal)
        if self._under_way >= MAX_REQUESTS:
            refusal = Refusal(f"{MAX_REQUESTS:,} requests and streams are under way", "Try again")
            return denial_response(request, HTTPStatus.SERVICE_UNAVAILABLE, refusal)
        return self._packing if takes_gzip(request.headers.get("accept-encoding", "")) else self._app
