"""The socket, and the server on it."""

import os
import socket
import sys
from ipaddress import ip_address

import uvicorn

from kijun.adapters.http.app import create_app
from kijun.adapters.http.shared.service import Service
from kijun.domain.basics.errors import Refusal

MAX_CONNECTIONS = 1000
KEEP_ALIVE_SECONDS = 75
SHUTDOWN_SECONDS = 10
SWITCH_SECONDS = 0.00005


def listen(host: str, port: int) -> socket.socket:
    """Bound here and not by uvicorn, to refuse in a sentence and to know the address that `host` gave."""
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
    except (OSError, UnicodeError):
        raise Refusal(f"{host} is not a known address", "Check --host") from None
    try:
        listener = socket.create_server(address, family=family)
    except OSError as error:
        cause = os.strerror(error.errno or 0).lower()
        raise Refusal(f"cannot listen on {host} port {port}: {cause}", "Check --host and --port") from None
    # Connections inherit this. Without it, a body waits for its headers to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def is_loopback(address: str) -> bool:
    return ip_address(address).is_loopback


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


class Server(uvicorn.Server):
    def __init__(self, service: Service) -> None:
        self._service = service
        config = uvicorn.Config(
            create_app(service),
            ws="none",
            log_level="warning",
            server_header=False,
            limit_concurrency=MAX_CONNECTIONS,
            timeout_keep_alive=KEEP_ALIVE_SECONDS,
            timeout_graceful_shutdown=SHUTDOWN_SECONDS,
        )
        super().__init__(config)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._service.watch.stop()
        await super().shutdown(sockets)


def serve(service: Service, listener: socket.socket) -> None:
    # At Python's default, each step of a quick request would wait 5 ms behind a slow calculation.
    sys.setswitchinterval(SWITCH_SECONDS)
    Server(service).run([listener])
