import pytest

from kijun import Refusal
from kijun.adapters.http.server import is_loopback
from tests.adapters.http.harness import OFFERING, bearer, problem


def test_on_loopback_a_foreign_host_header_is_refused(api):
    for host in ("localhost:8000", "127.0.0.1", "[::1]:8000"):
        assert api.get("/v1/status", headers={"Host": host}).status_code == 200
    for host in ("indices.example", "localhost.example", "127.0.0.1.example:8000", "[", ""):
        problem(api.get("/v1/status", headers={"Host": host}), 421)


def test_only_loopback_addresses_open_the_reads():
    addresses = ["127.0.0.1", "::1", "0.0.0.0", "::", "192.0.2.1"]
    assert [each for each in addresses if is_loopback(each)] == ["127.0.0.1", "::1"]


def test_beyond_loopback_any_role_reads_under_any_host_name(market, client_of):
    api = client_of(market.ledger, open_reads=False)
    for role in ("reader", "operator", "approver"):
        headers = bearer(market.ledger, role, role) | {"Host": "indices.example"}
        assert api.get("/v1/levels", headers=headers).status_code == 200


def test_only_an_operator_sends_commands_and_prices(api, market, approver):
    for headers in (bearer(market.ledger, "vendor", "reader"), approver):
        for path in ("/v1/commands", "/v1/prices", "/v1/live/prices"):
            assert "operator" in problem(api.post(path, json=OFFERING, headers=headers), 403)["detail"]


def test_a_revoked_token_is_refused_even_where_none_is_needed(api, market, operator):
    market.ledger.revoke_token(market.ledger.tokens()[0].id)
    problem(api.post("/v1/commands", json=OFFERING, headers=operator), 401)
    problem(api.get("/v1/levels", headers=operator), 401)


def test_a_secret_is_neither_stored_nor_in_the_feed(api, market, operator, tmp_path):
    api.post("/v1/commands", json=OFFERING, headers=operator)
    secret = operator["Authorization"].removeprefix("Bearer ")
    assert secret not in api.get("/v1/events").text
    assert not any(secret.encode() in file.read_bytes() for file in tmp_path.glob("ledger-*"))


def test_a_token_needs_an_owner_and_a_known_role(desk):
    for owner, roles in (("", ["reader"]), ("two\nlines", ["reader"]), ("vendor", []), ("vendor", ["root"])):
        with pytest.raises(Refusal):
            desk.ledger.issue_token(owner, roles)
