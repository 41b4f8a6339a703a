"""Whatever the Python API can do has a route, or a reason why not."""

import inspect

from kijun import Ledger
from tests.adapters.http.harness import MONDAY, OFFERING, TUESDAY, WEDNESDAY, bearer, problem

WITHOUT_A_ROUTE = {
    "create open restore disconnect": "the service has one ledger, which whoever starts it opens",
    "acting_as acting_for authenticate for_readers": "the token decides who acts and what is seen",
    "accepting_doubts": "it is the parameter accept_doubts of every write",
    "close adopt_review": "each sends one command, which POST /v1/commands takes",
    "issue_token tokens revoke_token": "a token must not be a way to get or to end others",
    "backup": "the feed gives the same lines",
    "verify rebuild": "each replays the whole log, which would hold up every other request",
    "upgrade": "any write does it",
    "check_export": "it needs no ledger, and proves nothing when it is run by the one who signed",
}


def test_every_method_has_a_route_or_a_stated_reason(api):
    paths = api.get("/openapi.json").json()["paths"]
    routed = {each["x-python"] for path in paths.values() for each in path.values() if "x-python" in each}
    excused = {name for names in WITHOUT_A_ROUTE for name in names.split()}
    public = {name for name, _ in inspect.getmembers(Ledger, callable) if not name.startswith("_")}
    assert public - routed == excused


def test_a_return_is_called_return_in_json_csv_and_the_description(api):
    path = f"/v1/returns?index=prime&variant=price&since={MONDAY}&until={TUESDAY}"
    assert float(api.get(path).json()["items"][0]["return"]) == 0.025  # from 1,000 to 1,025
    assert api.get(path, headers={"Accept": "text/csv"}).text.startswith("index,variant,return,")
    assert "return" in api.get("/openapi.json").json()["components"]["schemas"]["Return"]["required"]


def test_pro_forma_holdings_take_in_what_is_scheduled(api, market):
    market.ledger.apply(OFFERING)
    (change,) = api.get(f"/v1/indices/prime/pro-forma?date={WEDNESDAY}").json()["changes"]
    assert (change["code"], change["index_shares_after"]) == ("1001", "2000")


def test_the_latest_events_are_the_last_that_match(api):
    (line,) = api.get("/v1/log/latest?type=day_published&count=1").json()["items"]
    assert TUESDAY in line["summary"]


def test_a_take_over_needs_no_one_file_and_says_what_it_lacks(api, operator):
    files = {"prices": ("prices.csv", f"date,code,close\n{WEDNESDAY},1001,1000\n".encode())}
    answer = api.post("/v1/take-over?index=growth", files=files, headers=operator).json()
    assert (answer["date"], answer["receipt"], bool(answer["missing"])) == (WEDNESDAY, None, True)


def test_a_reading_profile_is_saved_and_listed(api, operator):
    api.post("/v1/reading-profiles?name=vendor&columns=close=引値", headers=operator)
    assert [(each["name"], each["columns"]) for each in api.get("/v1/reading-profiles").json()["items"]] == [
        ("vendor", "close=引値")
    ]


def test_a_token_can_ask_whose_it_is(api, approver):
    assert api.get("/v1/me", headers=approver).json() == {"owner": "承認担当", "roles": ["approver"]}
    assert api.get("/v1/me").json() == {"owner": None, "roles": []}


def test_a_write_can_insist_that_nothing_was_recorded_since_its_dry_run(api, market, operator):
    seen = api.post("/v1/commands?dry_run=true", json=OFFERING, headers=operator).json()["position"]
    now = market.ledger.apply(OFFERING | {"code": "1002"}).position
    problem(api.post(f"/v1/commands?if_position={seen}", json=OFFERING, headers=operator), 412)
    assert market.ledger.head().position == now
    assert api.post(f"/v1/commands?if_position={now}", json=OFFERING, headers=operator).json()["events"] == 1


def test_reviews_and_back_calculations_are_for_the_desk_alone(api, market, approver):
    reader = bearer(market.ledger, "vendor", "reader")
    for path in ("/v1/indices/topix/review?review=size", f"/v1/backcalc?preset=prime&start={MONDAY}"):
        statuses = [api.get(path, headers=each).status_code for each in (approver, reader, {})]
        assert statuses == [200, 403, 401]


def test_a_parameter_with_parts_is_json(api, approver):
    path, asked = "/v1/backcalc", {"preset": "prime", "start": MONDAY}
    found = api.get(path, params=asked | {"definition": '{"base_value": 200}'}, headers=approver).json()
    assert found["levels"][-1]["level"] == "205.00"  # 200 × 4,100,000 ÷ 4,000,000
    assert problem(api.get(path, params=asked | {"rules": "{"}, headers=approver), 422)["field"] == "rules"
    problem(api.get(path, params=asked | {"rules": "[1]"}, headers=approver), 404)
