"""The socket, and the server on it."""

import logging
import os
import signal
import socket
import sys
from contextlib import suppress
from functools import partial
from ipaddress import ip_address

import uvicorn
from fastapi import FastAPI

from kijun.adapters.http.app import create_app
from kijun.adapters.http.running.connections import MAX_CONNECTIONS, Connection
from kijun.adapters.http.running.requests import Backlog, request_log
from kijun.adapters.http.shared.service import Service
from kijun.domain.basics.errors import Refusal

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
    def __init__(self, app: FastAPI) -> None:
        self._service: Service = app.state.service
        config = uvicorn.Config(
            app,
            ws="none",
            log_level="warning",
            server_header=False,
            access_log=False,
            http=Connection,
            timeout_keep_alive=KEEP_ALIVE_SECONDS,
            timeout_graceful_shutdown=SHUTDOWN_SECONDS,
        )
        super().__init__(config)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._service.watch.stop()
        await super().shutdown(sockets)


def serve(service: Service, listener: socket.socket, *, log_requests: bool) -> None:
    """Until SIGINT or SIGTERM. Requests under way are finished first."""
    # At Python's default, each step of a quick request would wait 5 ms behind a slow calculation.
    sys.setswitchinterval(SWITCH_SECONDS)
    _allow_open_files(2 * MAX_CONNECTIONS)
    # Uvicorn raises the signal again once it has stopped, and by default that would end the process there.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        server = Server(create_app(service))
        if log_requests:
            request_log.setLevel(logging.INFO)
            request_log.addHandler(Backlog(partial(os.write, sys.stderr.fileno())))
        server.run([listener])


def _allow_open_files(count: int) -> None:
    """The usual limit of 1,024 is below the service's own."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 <= soft < count:
            resource.setrlimit(resource.RLIMIT_NOFILE, (count if hard < 0 else min(count, hard), hard))
