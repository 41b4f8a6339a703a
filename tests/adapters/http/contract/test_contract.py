"""The description is enough to build on, and the service speaks HTTP as clients expect."""

import csv
import importlib
import io
import json
import re
import zipfile
from datetime import date

import jsonschema
import pytest
from openapi_python_client import generate
from openapi_python_client.config import Config, ConfigFile, MetaType

from kijun import Ledger
from kijun.domain.history.events import TOPICS
from tests.adapters.http.harness import OFFERING, TUESDAY, WEDNESDAY, problem


def test_a_generated_client_sends_a_typed_command_and_reads_typed_rows(api, operator, tmp_path, monkeypatch):
    (source := tmp_path / "openapi.json").write_bytes(api.get("/openapi.json").content)
    settings = ConfigFile(post_hooks=[])
    config = Config.from_sources(settings, MetaType.NONE, source, "utf-8", False, tmp_path / "generated")
    assert list(generate(config=config)) == []  # not even a warning
    monkeypatch.syspath_prepend(tmp_path)
    package, models, commands, schedule = (
        importlib.import_module(f"generated{name}")
        for name in ("", ".models", ".api.writes.commands", ".api.reads.schedule")
    )
    api.headers.update(operator)
    client = package.Client("http://localhost").set_httpx_client(api)

    offering = models.ChangeSharesInput(
        type_="change_shares",
        code="1001",
        cause=models.ChangeSharesInputCause.PUBLIC_OFFERING,
        date=date(2026, 6, 2),
        shares=1000,
    )
    receipt = commands.sync(client=client, body=offering)
    (line,) = schedule.sync(client=client, index="prime").items
    assert (line.date, line.amount, line.action) == (date(2026, 6, 3), "1100000", receipt.position)


def test_each_event_is_described_by_its_topic(api, market):
    market.ledger.apply(OFFERING)
    components = api.get("/openapi.json").json()["components"]
    named = (each["$ref"].rpartition("/")[2] for each in components["schemas"]["Line"]["oneOf"])
    schemas = {components["schemas"][name]["properties"]["topic"]["const"]: name for name in named}
    assert schemas.keys() == TOPICS.keys()
    for event in api.get("/v1/events").json()["items"]:
        line = json.loads(event["line"])
        schema = {"$ref": f"#/components/schemas/{schemas[line['topic']]}", "components": components}
        jsonschema.Draft202012Validator(schema).validate(line)
    line["event"]["data"]["action"]["shares"] = "many"
    assert not jsonschema.Draft202012Validator(schema).is_valid(line)


def test_a_pattern_means_the_same_without_unicode_classes(api):
    reason = api.get("/openapi.json").json()["components"]["schemas"]["CloseInput"]["properties"]["reason"]
    texts = ["公募増資", "two\nlines", " "]
    assert [text for text in texts if re.search(reason["anyOf"][0]["pattern"], text)] == ["公募増資"]


def test_a_list_comes_as_csv_with_its_next_page_in_a_header(api):
    first = api.get("/v1/indices/prime/constituents?limit=1", headers={"Accept": "text/csv"})
    second = api.get(first.links["next"]["url"], headers={"Accept": "text/csv"})
    rows = [row for page in (first, second) for row in csv.DictReader(io.StringIO(page.text))]
    assert [(row["code"], row["market_cap"]) for row in rows] == [("1001", "1100000"), ("1002", "3000000")]
    assert "next" not in second.links
    assert api.get("/v1/levels", headers={"Accept": "text/csv;q=0.5, */*"}).json()


@pytest.mark.parametrize("path", ["/v1/events", "/console/main.js"])
def test_gzip_is_for_those_who_take_it(api, path):
    plain, packed = (api.get(path, headers={"Accept-Encoding": each}) for each in ("gzip;q=0", "br, gzip"))
    assert [each.headers.get("content-encoding") for each in (plain, packed)] == [None, "gzip"]
    assert plain.content == packed.content


def test_head_gives_the_headers_of_get_and_does_not_hang_on_a_stream(served):
    for path in ("/", "/v1/levels"):
        get, head = served.get(path), served.head(path)
        assert (head.status_code, head.headers["etag"], head.content) == (200, get.headers["etag"], b"")
    assert served.head("/v1/events/stream").headers["content-type"].startswith("text/event-stream")
    assert served.get("/healthz").status_code == 200  # on the same connection


def test_the_feed_can_be_narrowed_to_topics(api):
    first = api.get("/v1/events?topic=day_published,ledger_opened&limit=2").json()
    events = first["items"] + api.get(first["next"]).json()["items"]
    streams = ["ledger", "publication/2026-06-01", "publication/2026-06-02"]
    assert [json.loads(each["line"])["stream"] for each in events] == streams
    assert problem(api.get("/v1/events?topic=day_publishd"), 422)["field"] == "topic"


def test_every_import_has_a_route(api):
    paths = api.get("/openapi.json").json()["paths"]
    kinds = [name.removeprefix("import_") for name in dir(Ledger) if name.startswith("import_")]
    assert "weights" in kinds
    assert [kind for kind in kinds if f"/v1/imports/{kind}" not in paths] == []


def test_an_upload_takes_its_methods_options_and_a_second_file(api, market, operator):
    files = {
        "file": ("銘柄.csv", "code,name,segments\n1003,見本,prime\n".encode()),
        "shares": ("株数.csv", b"code,listed_shares\n1003,500\n"),
    }
    for dry_run, count in ((True, 2), (False, 3)):
        options = {"register": True, "dry_run": dry_run}
        assert api.post("/v1/imports/securities", params=options, files=files, headers=operator).json()[
            "events"
        ]
        assert len(market.ledger.securities()) == count
    assert "銘柄.csv" in market.ledger.log(limit=1)[0].summary


def test_an_upload_never_names_a_file_of_the_services_machine(api, operator):
    path = "/v1/imports/securities"
    assert (
        problem(api.post(f"{path}?shares=counts.csv", content=b"", headers=operator), 422)["field"]
        == "shares"
    )
    as_text = api.post(path, files={"file": ("a.csv", b"")}, data={"shares": "counts.csv"}, headers=operator)
    assert problem(as_text, 422)["field"] == "shares"
    problem(api.post(path, content=b"x", headers=operator | {"Content-Type": "multipart/form-data"}), 422)


def test_an_operator_gives_no_verdict_in_a_file(api, market, operator):
    market.send("set_four_eyes", required=True)
    sheet = f"type,proposal\napprove,{market.ledger.apply(OFFERING).proposal}\n"
    problem(api.post("/v1/imports/actions", content=sheet, headers=operator), 403)


def test_a_days_export_is_the_command_lines_files_in_one_zip(api, market, tmp_path):
    written = {path.name: path.read_bytes() for path in market.ledger.export(tmp_path / "out", date=TUESDAY)}
    response = api.get(f"/v1/export?date={TUESDAY}")
    with zipfile.ZipFile(io.BytesIO(response.content)) as files:
        assert {name: files.read(name) for name in files.namelist()} == written
    assert "kijun_csv_20260602.zip" in response.headers["content-disposition"]
    problem(api.get(f"/v1/export?date={WEDNESDAY}"), 404)
