from contextlib import ExitStack

import pytest
from fastapi.testclient import TestClient

from kijun.adapters.http.shared.service import Service
from tests.adapters.http.harness import Clock, app_of, bearer, open_market, serving


@pytest.fixture
def market(desk):
    return open_market(desk)


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def client_of(clock):
    with ExitStack() as stack:

        def start(ledger, open_reads=True):
            app = app_of(Service(ledger, open_reads=open_reads, clock=clock), "client")
            return stack.enter_context(TestClient(app, base_url="http://localhost"))

        yield start


@pytest.fixture
def api(market, client_of):
    """The service without a socket, which is quicker but cannot stream."""
    return client_of(market.ledger)


@pytest.fixture
def served(market, clock):
    """The service on a loopback port."""
    with serving(Service(market.ledger, open_reads=True, clock=clock)) as client:
        yield client


@pytest.fixture
def operator(market):
    return bearer(market.ledger, "運用担当", "operator")


@pytest.fixture
def approver(market):
    return bearer(market.ledger, "承認担当", "approver")
