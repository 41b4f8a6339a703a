"""`lang=ja`: sentences in Japanese for whoever asks, and nothing changed for anyone else."""

import pytest

from tests.adapters.http.harness import bearer

OFFERING = {"type": "change_shares", "code": "1001", "cause": "public_offering", "shares": 100}


def test_a_problem_is_in_japanese_only_for_whoever_asks(api, monkeypatch):
    monkeypatch.setenv("KIJUN_LANG", "ja")

    asked = api.get("/v1/levels?index=topx&lang=ja").json()
    unasked = api.get("/v1/levels?index=topx", headers={"Accept-Language": "ja"}).json()

    assert (asked["title"], asked["detail"], asked["status"]) == (
        "見つかりません",
        "指数 topx はありません",
        404,
    )
    assert unasked["detail"] == "there is no index topx"
    assert (asked.keys(), asked["field"]) == (unasked.keys(), unasked["field"])


def test_a_receipt_translates_its_warnings_and_rules_and_keeps_its_identifiers(api, market, operator):
    market.send(**OFFERING, date="2026-06-09", id="first")

    receipt = api.post(
        "/v1/commands?dry_run=true&lang=ja",
        json=OFFERING | {"date": "2026-06-09", "id": "second"},
        headers=operator,
    ).json()

    assert "日付も数値も同じです" in receipt["warnings"][0]
    assert {(line["cause"], line["rule"]) for line in receipt["schedule"]} == {
        ("public_offering", "変更上場日")
    }


def test_the_next_page_is_in_the_same_language(api, market):
    for day in ("2026-06-09", "2026-06-10"):
        market.send(**OFFERING, date=day)

    first = api.get("/v1/schedule?index=prime&limit=1&lang=ja").json()

    assert api.get(first["next"]).json()["items"][0]["rule"] == "変更上場日"


def test_a_generated_client_can_ask_any_route_for_a_language(api):
    paths = api.get("/openapi.json").json()["paths"]
    operations = [each for path in paths if path.startswith("/v1/") for each in paths[path].values()]

    assert {[p["name"] for p in each["parameters"]].count("lang") for each in operations} == {1}


def test_one_readers_language_does_not_reach_another_through_the_cache(api, market):
    market.send(**OFFERING, date="2026-06-09")

    rules = [
        api.get(f"/v1/schedule{query}").json()["items"][0]["rule"] for query in ("?lang=ja", "", "?lang=en")
    ]

    assert rules == ["変更上場日", "additional listing day", "additional listing day"]


@pytest.mark.parametrize(
    ("path", "accept"), [("/v1/events", "application/json"), ("/v1/schedule", "text/csv")]
)
def test_the_log_and_csv_are_never_translated(api, market, path, accept):
    market.send(**OFFERING, date="2026-06-09")
    english, asked = (api.get(path + query, headers={"Accept": accept}) for query in ("", "?lang=ja"))

    assert (asked.status_code, asked.content) == (200, english.content)


def test_a_users_reason_stays_although_it_is_one_of_kijuns_sentences(api, market):
    market.send(**OFFERING, date="2026-06-09", reason="Check the code")

    assert "Check the code" in [line["reason"] for line in api.get("/v1/log?lang=ja").json()["items"]]


def test_each_bad_row_of_an_upload_is_in_japanese(api, operator):
    rows = b"date,code,close\n2026-06-09,1001,abc\n"

    problem = api.post("/v1/prices?name=p.csv&lang=ja", content=rows, headers=operator).json()

    assert problem["rows"][0].startswith("p.csv、2 行目、項目 close: 'abc' は数値ではありません。")


def test_an_unknown_language_is_refused(api):
    answer = api.get("/v1/levels?lang=fr")

    assert (answer.status_code, answer.json()["field"]) == (422, "lang")


def test_the_glossary_has_what_a_form_and_a_table_need(api):
    japanese, english = (api.get(f"/v1/glossary{query}").json() for query in ("?lang=ja", ""))

    assert (japanese["columns"]["index_shares"], english["columns"]["index_shares"]) == (
        "指数用株式数",
        "index shares",
    )
    assert japanese["words"]["public_offering"] == "公募増資"
    assert (
        japanese["commands"]["split"]["fields"]["ex_date"]
        == japanese["texts"]["The ex-date (権利落日)."]
        == "権利落日。"
    )


def test_the_glossary_needs_a_token_where_reads_do(client_of, market):
    api = client_of(market.ledger, open_reads=False)

    assert api.get("/v1/glossary?lang=ja").json()["detail"] == "トークンが必要です"
    assert api.get("/v1/glossary", headers=bearer(market.ledger, "閲覧", "reader")).status_code == 200
