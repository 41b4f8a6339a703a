import gzip
import json
from decimal import Decimal

import pytest

from kijun import Ledger
from tests.adapters.http.harness import OFFERING, WEDNESDAY, bearer, open_market, problem
from tests.desk import Desk

PRICES = f"date,code,close\n{WEDNESDAY},1001,1200\n{WEDNESDAY},1002,1000\n".encode()


def test_an_operator_prices_and_closes_a_day_as_an_authenticated_actor(db, client_of):
    with Ledger.create(db) as ledger:
        open_market(Desk(ledger))
        api, operator, before = client_of(ledger), bearer(ledger, "運用担当", "operator"), ledger.head()
        api.post("/v1/prices?name=0603.csv.gz", content=gzip.compress(PRICES), headers=operator)
        closed = api.post("/v1/commands", json={"type": "close", "through": WEDNESDAY}, headers=operator)
        levels = {(each["index"], each["variant"]): each["level"] for each in closed.json()["levels"]}
        assert levels["prime", "price"] == "1050.00"  # (1,200,000 + 3,000,000) ÷ 4,000,000 × 1,000
        recorded = ledger.log(after=before.position)
        assert {(line.actor, line.authenticated) for line in recorded} == {("運用担当", True)}
        assert any("0603.csv.gz" in line.summary for line in recorded)


def test_a_retry_changes_nothing(api, operator):
    for path, body in (("/v1/commands", json.dumps(OFFERING | {"id": "po-1"})), ("/v1/prices", PRICES)):
        first, again = (api.post(path, content=body, headers=operator).json() for _ in range(2))
        assert first["events"] > 0
        assert (again["events"], again["position"]) == (0, first["position"])
    clash = api.post("/v1/commands", json=OFFERING | {"id": "po-1", "shares": 5}, headers=operator)
    assert problem(clash, 422)["field"] == "id"


def test_a_batch_is_all_or_nothing_and_its_refusal_names_the_place(api, market, operator):
    head = market.ledger.head()
    refused = problem(
        api.post("/v1/commands", json=[OFFERING, OFFERING | {"code": "9999"}], headers=operator), 422
    )
    assert (refused["line"], refused["field"]) == (2, "code")
    refused = problem(api.post("/v1/prices", content=PRICES.replace(b"1200", b"high"), headers=operator), 422)
    assert (refused["file"], refused["line"]) == ("upload", 2)
    assert market.ledger.head() == head


def test_a_dry_run_records_nothing(api, market, operator):
    head = market.ledger.head()
    assert api.post("/v1/commands?dry_run=true", json=OFFERING, headers=operator).json()["schedule"]
    problem(api.post("/v1/commands?dryrun=true", json=OFFERING, headers=operator), 422)
    assert market.ledger.head() == head


def test_a_json_number_is_read_to_its_last_digit(api, market, operator):
    level = "1234.56789012345678901234567890"  # a float holds 17 digits
    command = (
        f'{{"type":"define_index","index":"x","preset":"prime","start":"{WEDNESDAY}","start_level":{level}}}'
    )
    position = api.post("/v1/commands", content=command, headers=operator).json()["position"]
    ((_, line),) = market.ledger.events(position - 1)
    assert Decimal(json.loads(line)["event"]["data"]["start_levels"]["price"]) == Decimal(level)


def test_a_body_that_is_no_command_is_refused(api, operator):
    for body in (
        b"",
        b"{",
        b"7",
        b"[[]]",
        b'{"type": []}',
        b'{"type": "close", "type": "close"}',
        b"\x82\xa0",
    ):
        problem(api.post("/v1/commands", content=body, headers=operator), 422)


def test_a_body_is_limited_whether_or_not_it_declares_its_length(api, operator):
    body = b" " * (4 * 2**20 + 1)
    problem(api.post("/v1/commands", content=body, headers=operator), 413)
    problem(api.post("/v1/commands", content=iter([body]), headers=operator), 413)


class TestFourEyes:
    @pytest.fixture
    def proposal(self, api, market, operator):
        market.send("set_four_eyes", required=True, reason="going live")
        response = api.post("/v1/commands", json=OFFERING, headers=operator)
        assert response.status_code == 202
        return response.json()["proposal"]

    def test_a_write_takes_effect_only_once_approved(self, api, market, operator, approver, proposal):
        assert api.post("/v1/commands", json=OFFERING, headers=operator).json()["proposal"] == proposal
        assert not market.ledger.schedule(code="1001")
        for _ in ("once", "and a retry"):
            approved = api.post(f"/v1/proposals/{proposal}/approve", json={"id": "ok-1"}, headers=approver)
            assert approved.status_code == 200
        (line,) = market.ledger.log(type="change_shares")
        assert (line.actor, line.approved_by) == ("運用担当", "承認担当")

    def test_an_operator_gives_no_verdict_by_either_route(self, api, market, proposal):
        colleague = bearer(market.ledger, "colleague", "operator")
        for verdict in ("approve", "reject"):
            command = {"type": verdict, "proposal": proposal, "reason": "why not"}
            problem(api.post(f"/v1/proposals/{proposal}/{verdict}", headers=colleague), 403)
            problem(api.post("/v1/commands", json=command, headers=colleague), 403)
            problem(api.post("/v1/commands", json=[OFFERING, command], headers=colleague), 403)
        assert market.ledger.proposals()[0].status == "open"

    def test_a_second_token_is_not_a_second_pair_of_eyes(self, api, market, proposal):
        same_person = bearer(market.ledger, "運用担当", "approver")
        problem(api.post(f"/v1/proposals/{proposal}/approve", headers=same_person), 422)

    def test_a_rejection_needs_a_reason(self, api, market, approver, proposal):
        path = f"/v1/proposals/{proposal}/reject"
        assert problem(api.post(path, headers=approver), 422)["field"] == "reason"
        api.post(path, json={"reason": "株数が違う"}, headers=approver)
        (rejected,) = api.get("/v1/proposals").json()["items"]
        assert (rejected["status"], rejected["reason"]) == ("rejected", "株数が違う")
