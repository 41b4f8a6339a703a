import json
import logging
import multiprocessing
import socket
from contextlib import ExitStack

import pytest
from fastapi.testclient import TestClient
from prometheus_client.parser import text_string_to_metric_families

from kijun import LedgerUnavailable
from kijun.adapters.http.app import create_app
from kijun.adapters.http.protocol import bodies, gate
from kijun.adapters.http.protocol.problems import Denial
from kijun.adapters.http.running import connections
from kijun.adapters.http.running.rates import Rates
from kijun.adapters.http.shared.service import Service
from tests.adapters.http.harness import OFFERING, bearer, problem


def metrics(api):
    families = text_string_to_metric_families(api.get("/metrics").text)
    return {(s.name, *sorted(s.labels.values())): s.value for family in families for s in family.samples}


def connect(client):
    return socket.create_connection((client.base_url.host, client.base_url.port), timeout=30)


@pytest.fixture
def outage(api, market, monkeypatch):
    def fail(*_, **__):
        raise LedgerUnavailable("secret.db is locked.")

    with monkeypatch.context() as patch:
        patch.setattr(type(market.ledger), "_reading", fail)
        yield


def test_metrics_have_the_last_published_day_and_count_requests_by_route(api):
    series = [("kijun_requests_total", status, "GET", "constituents") for status in ("200", "404")]
    before = metrics(api)
    for index in ("prime", "topix", "nikkei"):
        api.get(f"/v1/indices/{index}/constituents")
    found = metrics(api)
    tuesday = 20_606 * 86_400 - 9 * 3600  # 2026-06-02 is 20,606 days after 1970-01-01, and Tokyo is ahead
    assert found["kijun_last_published_day_timestamp_seconds",] == tuesday
    assert found["kijun_next_day_timestamp_seconds",] == tuesday + 86_400
    assert [found[each] - before.get(each, 0) for each in series] == [2, 1]


def test_without_its_ledger_the_service_is_alive_but_not_ready(api, outage):
    assert api.get("/healthz").status_code == 200
    assert "secret.db" not in problem(api.get("/readyz"), 503)["detail"]
    assert metrics(api)["kijun_ledger_up",] == 0


def test_an_event_source_is_told_to_come_back_where_others_get_503(api, outage, monkeypatch):
    for most in (gate.MAX_REQUESTS, 0):
        monkeypatch.setattr(gate, "MAX_REQUESTS", most)
        problem(api.get("/v1/events/stream"), 503)
        told = api.get("/v1/events/stream", headers={"Accept": "text/event-stream"})
        assert (told.status_code, told.text) == (200, "retry: 1000\n\n")


def test_the_request_log_names_the_owner_and_never_a_token(api, operator, caplog):
    secret = operator["Authorization"].removeprefix("Bearer ")
    with caplog.at_level(logging.INFO, "kijun.requests"):
        api.get("/v1/levels?index=prime", headers=operator)
        api.get(f"/v1/{secret}?token={secret}")
    first, second = (json.loads(each.message) for each in caplog.records if each.name == "kijun.requests")
    assert (first["owner"], first["query"], first["status"]) == ("運用担当", {"index": "prime"}, 200)
    assert secret not in json.dumps([first, second])


def test_a_token_may_save_up_five_seconds_of_requests_and_spends_only_its_own():
    now = [0.0]
    rates = Rates(2, lambda: now[0])
    for now[0], allowed in ((0.0, 10), (1.5, 3), (1000.0, 10)):
        for _ in range(allowed):
            rates.spend("busy")
        with pytest.raises(Denial):
            rates.spend("busy")
        rates.spend("quiet")


def test_a_token_over_its_rate_is_told_when_to_come_back(api, market):
    api.app.state.service.rates = Rates(1, lambda: 0.0)
    reader = bearer(market.ledger, "vendor", "reader")
    answers = [api.get("/v1/levels", headers=reader) for _ in range(6)]
    assert [each.status_code for each in answers] == [200] * 5 + [429]
    assert answers[-1].headers["Retry-After"] == "1"


def test_silent_connections_give_way_to_a_reader(served, monkeypatch):
    monkeypatch.setattr(connections, "MAX_CONNECTIONS", 5)
    with ExitStack() as stack:
        silent = [stack.enter_context(connect(served)) for _ in range(5)]
        assert served.get("/v1/levels").status_code == 200
        assert silent[0].recv(1) == b""


@pytest.mark.parametrize("said", [b"", b"GET /v1/lev"])
def test_a_connection_that_never_finishes_asking_is_closed(served, monkeypatch, said):
    monkeypatch.setattr(connections, "HEADER_SECONDS", 0.05)
    with connect(served) as slow:
        slow.sendall(said)
        assert slow.recv(1) == b""


def begin_write(connection, headers, body):
    lines = {"Host": "localhost", "Content-Length": len(body), "Expect": "100-continue", **headers}
    head = "".join(f"{name}: {value}\r\n" for name, value in lines.items())
    connection.sendall(f"POST /v1/commands HTTP/1.1\r\n{head}\r\n".encode())
    assert connection.recv(4096).startswith(b"HTTP/1.1 100")


def test_a_body_that_stops_coming_is_given_up(served, operator, monkeypatch):
    monkeypatch.setattr(bodies, "SILENCE_SECONDS", 0.05)
    with connect(served) as slow:
        begin_write(slow, operator, b"{}")
        assert slow.recv(4096).startswith(b"HTTP/1.1 408")


def test_a_token_that_is_revoked_during_a_write_records_nothing(served, market, operator):
    body, head = json.dumps(OFFERING).encode(), market.ledger.head()
    with connect(served) as slow:
        begin_write(slow, operator, body)
        market.ledger.revoke_token(market.ledger.tokens()[0].id)
        slow.sendall(body)
        assert slow.recv(4096).startswith(b"HTTP/1.1 401")
    assert market.ledger.head() == head


def test_workers_give_the_same_answers_and_one_that_dies_is_replaced(api, market):
    market.ledger.apply(OFFERING)
    app, others = (
        create_app(Service(market.ledger, open_reads=True, workers=2)),
        multiprocessing.active_children(),
    )
    with TestClient(app, base_url="http://localhost") as shared:
        for path in ("/v1/schedule", "/v1/indices/prime/constituents", "/v1/levels?index=nikkei"):
            assert shared.get(path).content == api.get(path).content
        workers = set(multiprocessing.active_children()) - set(others)
        assert len(workers) == 2
        for worker in workers:
            worker.kill()
            worker.join()
        problem(shared.get("/v1/status"), 503)
        assert shared.get("/v1/status").content == api.get("/v1/status").content
