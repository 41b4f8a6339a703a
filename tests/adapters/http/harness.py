"""A market small enough for mental arithmetic, and the service on a real socket."""

import json
import threading
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from itertools import islice

import httpx

from kijun.adapters.http.app import create_app
from kijun.adapters.http.server import Server, listen, url_of

MONDAY, TUESDAY, WEDNESDAY, THURSDAY = "2026-06-01", "2026-06-02", "2026-06-03", "2026-06-04"
OFFERING = {
    "type": "change_shares",
    "code": "1001",
    "cause": "public_offering",
    "date": TUESDAY,
    "shares": 1000,
}
LINES_AT_MOST = 5000


def open_market(desk):
    """1001 has 1,000 shares and 1002 has 3,000, both at ¥1,000 on Monday: ¥4,000,000 is level 1,000.

    On Tuesday 1001 closes at ¥1,100, which makes ¥4,100,000 and level 1,025. Wednesday is still to come.
    """
    desk.register("1001", "prime", shares=1000)
    desk.register("1002", "prime fse", shares=3000, local=True)
    desk.define("prime fukuoka", MONDAY)
    desk.define("topix", MONDAY, start_level=1000, members=["1001", "1002"])
    desk.trade(TUESDAY, {"1001": 1100})
    desk.close(TUESDAY)
    return desk


def bearer(ledger, owner, *roles):
    _, secret = ledger.issue_token(owner, roles)
    return {"Authorization": f"Bearer {secret}"}


class Clock:
    """It stands until a test moves it, and just short of a whole second, so that the ticker barely sleeps."""

    def __init__(self):
        self.now = datetime(2026, 6, 3, 0, 0, 0, 990_000, UTC)

    def __call__(self):
        return self.now

    def advance(self, seconds):
        self.now += timedelta(seconds=seconds)


_APPS = {}


def app_of(service, use):
    """Building the routes takes longer than most tests, so each test's service moves into the last one's."""
    key = use, service.open_reads
    app = _APPS[key] = _APPS.get(key) or create_app(service)
    app.state.service = service
    return app


@contextmanager
def serving(service):
    with listen("127.0.0.1", 0) as listener:
        server = Server(app_of(service, "socket"))
        thread = threading.Thread(target=server.run, args=([listener],))
        with httpx.Client(base_url=url_of(listener), timeout=30, trust_env=False) as client:
            thread.start()
            try:
                yield client
            finally:
                server.should_exit = True
                thread.join()


def messages(stream):
    """The id and data of each server-sent event."""
    position = None
    for line in islice(stream.iter_lines(), LINES_AT_MOST):
        if line.startswith("id: "):
            position = int(line.removeprefix("id: "))
        elif line.startswith("data: "):
            yield position, json.loads(line.removeprefix("data: "))


def problem(response, status):
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    assert response.json()["status"] == status
    return response.json()
