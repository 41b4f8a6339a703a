import re

import pytest

from kijun import LedgerDamaged, LedgerUnavailable
from tests.adapters.http.harness import MONDAY, OFFERING, TUESDAY, WEDNESDAY, problem


def rows(api, path, *fields):
    return [tuple(row[field] for field in fields) for row in api.get(path).json()["items"]]


def test_levels_carry_their_decimals_as_strings(api):
    assert api.get(f"/v1/levels?index=prime&variant=price&since={TUESDAY}").json() == {
        "items": [
            {
                "date": TUESDAY,
                "index": "prime",
                "variant": "price",
                "level": "1025.00",  # 4,100,000 ÷ 4,000,000 × 1,000
                "market_cap": "4100000",
                "base_market_cap": "4000000",
                "members": 2,
                "corrected_on": None,
            }
        ],
        "next": None,
    }


def test_constituents_are_those_of_the_day_asked_for(api):
    path = "/v1/indices/prime/constituents"
    assert rows(api, f"{path}?date={MONDAY}", "name", "weight") == [
        ("見本1001", "0.2500000000"),
        ("見本1002", "0.7500000000"),
    ]
    assert rows(api, path, "price") == [("1100",), ("1000",)]


def test_an_offering_goes_from_the_schedule_and_the_opening_to_the_adjustments(api, market):
    action = market.ledger.apply(OFFERING).position
    line = (WEDNESDAY, "1100000", action)  # 1,000 new shares at ¥1,100
    assert rows(api, "/v1/schedule?index=prime&code=1001", "date", "amount", "action") == [line]
    opening = api.get("/v1/indices/prime/opening").json()
    assert [member["index_shares"] for member in opening["constituents"]] == ["2000", "3000"]

    market.close(WEDNESDAY)
    assert rows(api, "/v1/adjustments?index=prime", "date", "amount", "action") == [line]
    assert [each["event"] for each in api.get("/v1/indices/prime/explanation").json()["lines"]] == [action]
    assert api.get("/v1/securities/1001/history").json()["events"][-1]["position"] == action


def test_as_of_gives_what_was_known_at_a_position_or_a_time(api, market):
    known = market.ledger.log(limit=1)[0]
    market.close(WEDNESDAY)
    for as_of in (known.position, known.recorded_at.isoformat()):
        status = api.get("/v1/status", params={"as_of": as_of})
        assert status.json()["last_published"] == TUESDAY
        assert status.headers["Kijun-Position"] == str(known.position)
    assert api.get("/v1/status").json()["last_published"] == WEDNESDAY


def test_a_write_between_two_pages_does_not_tear_the_list(api, market):
    first = api.get("/v1/securities?limit=1").json()
    market.list("1000", "prime", WEDNESDAY)
    second = api.get(first["next"]).json()
    assert [row["code"] for row in first["items"] + second["items"]] == ["1001", "1002"]
    assert second["next"] is None


def test_pages_of_levels_keep_their_filter(api):
    first = api.get("/v1/levels?index=topix&variant=net&limit=1").json()
    assert rows(api, first["next"], "date", "index", "variant") == [(TUESDAY, "topix", "net")]


def test_a_published_day_keeps_its_etag_while_the_log_grows(api, market):
    latest, tuesday = "/v1/indices/prime/constituents", f"/v1/indices/prime/constituents?date={TUESDAY}"
    held = {"If-None-Match": api.get(tuesday).headers["ETag"]}
    assert api.get(latest, headers=held).status_code == 304
    market.trade(WEDNESDAY, {"1001": 1200})
    market.close(WEDNESDAY)
    assert api.get(tuesday, headers=held).status_code == 304
    assert api.get(latest, headers=held).status_code == 200


def test_what_cannot_be_answered_is_a_problem_that_names_its_field(api):
    for path, status, field in [
        ("/v1/levels?index=nikkei", 404, "index"),
        ("/v1/securities/9999/history", 404, "code"),
        (f"/v1/indices/prime/constituents?date={WEDNESDAY}", 404, "date"),
        ("/v1/levels?since=yesterday", 422, "since"),
        ("/v1/levels?asof=3", 422, "asof"),
        ("/v1/levels?as_of=noon", 422, "as_of"),
        ("/v1/levels?as_of=99999", 422, "as_of"),
        ("/v1/levels?limit=5001", 422, "limit"),
        (f"/v1/levels?offset={2**64}", 422, "offset"),
        ("/v1/indices/pri%00me/opening", 422, "index"),
        ("/v1/nothing", 404, None),
        ("/console/nothing.js", 404, None),
        ("/docs", 404, None),
        ("/v1/commands", 405, None),
    ]:
        assert problem(api.get(path), status).get("field") == field, path


@pytest.mark.parametrize(
    ("failure", "status", "words"),
    [
        (LedgerUnavailable("It is locked."), 503, "locked"),
        (LedgerDamaged(7, "it differs"), 500, "position 7"),
    ],
)
def test_a_failing_ledger_is_a_problem_of_the_service(api, market, monkeypatch, failure, status, words):
    def fail(*_, **__):
        raise failure

    with monkeypatch.context() as patch:
        patch.setattr(type(market.ledger), "_reading", fail)
        assert words in problem(api.get("/v1/levels"), status)["detail"]
    assert api.get("/v1/levels").status_code == 200


def test_the_description_has_every_schema_that_it_refers_to(api):
    response = api.get("/openapi.json")
    schemas = response.json()["components"]["schemas"]
    assert set(re.findall(r'"\$ref":"#/components/schemas/(.*?)"', response.text)) == set(schemas)
    assert schemas["Level"]["properties"]["level"]["type"] == "string"


@pytest.mark.parametrize(
    ("path", "status", "words"),
    [
        ("levels?since=2026-06-01&since=2026-06-02", 422, "more than once"),
        ("levels?index=prime&index=no%20such", 422, "should be"),
        ("levels?since=20260929", 422, "should be a date such as"),
        ("securities/1000.T/history", 422, "should be a code such as"),
        ("live/levels?index=prim", 404, "no index prim"),
    ],
)
def test_a_question_that_cannot_be_meant_is_refused_in_plain_words(api, path, status, words):
    answer = api.get(f"/v1/{path}")
    assert answer.status_code == status
    assert words in answer.json()["detail"]


def test_a_repeated_filter_means_any_of_them_on_every_page(api):
    first = api.get(f"/v1/levels?index=prime&index=topix&variant=price&since={TUESDAY}&limit=1").json()
    rows = first["items"] + api.get(first["next"]).json()["items"]
    assert [row["index"] for row in rows] == ["prime", "topix"]
