"""What every request passes first, and what every response carries."""

from http import HTTPStatus
from ipaddress import ip_address
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from kijun.adapters.http.protocol.problems import problem_response
from kijun.domain.basics.errors import Refusal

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

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        app, guarded = self._app, self._local_only and scope["type"] == "http"
        if guarded and not _names_this_machine(Headers(scope=scope).get("host", "")):
            remedy = "Ask for localhost, or behind a proxy serve with --require-token"
            refusal = Refusal("the Host header does not name this machine", remedy)
            app = problem_response(HTTPStatus.MISDIRECTED_REQUEST, refusal)
        await app(scope, receive, send_with_headers)
