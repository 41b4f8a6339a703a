"""What is withheld must make no difference to anything that a reader can get."""

import hashlib
import io
import json
import re
import sqlite3
import zipfile
from contextlib import closing
from datetime import UTC, date, datetime
from itertools import islice

import pytest

from examples import consumer
from kijun import Ledger, Refusal
from kijun.commands.application.catalogue import parse
from kijun.commands.decisions.facts.recording import record_action
from kijun.commands.decisions.rules import ChangeCalendar
from kijun.domain.history.events import CalendarChanged
from kijun.ledger import session
from tests.adapters.http.harness import OFFERING, THURSDAY, WEDNESDAY, bearer, messages, open_market
from tests.desk import Desk, csv_file, warns

ANNOUNCED, LATER, FRIDAY = "2026-06-10", "2026-06-12", "2026-06-19"
EVE, MIDNIGHT = datetime(2026, 6, 9, 14, 59, tzinfo=UTC), datetime(2026, 6, 9, 15, tzinfo=UTC)  # in Tokyo
PLAIN = {"type": "set_ffw", "code": "1001", "date": FRIDAY, "ffw": "0.35"}
SECRET = PLAIN | {"announce_on": ANNOUNCED, "id": "secret"}
LISTING = {
    "type": "list_security",
    "name": "見本",
    "segments": ["prime"],
    "listed_shares": 500,
    "date": FRIDAY,
}
REVIEW = {"type": "review_ffw", "code": "1001", "fiscal_year_end": "2025-12-31", "listed_shares": 1000}
REVIEW["fixed_shares"] = 400
# What the walk puts in for a route's required parameters. A new one fails the test until it is named here.
EXAMPLES = {"index": "prime", "code": "1001", "date": FRIDAY, "since": "2026-06-01", "until": "2026-06-02"}
EXAMPLES |= {"proposal": 1, "review": "size"}
# These refuse in this market, or refuse a reader. The words of a refusal are compared like any answer.
MAY_REFUSE = re.compile("margin|correction-notice|/commands|/review|backcalc")
FURTHEST_AHEAD = {
    "/v1/indices/{index}/pro-forma": {"date": "2026-06-30"},
    "/v1/announcement": {"date": LATER},
}
ABOUT_THE_CALLER = ("/v1/events/withheld", "/v1/me")
HASHES_AND_POSITIONS = re.compile(
    r'"(hash|sha256)": ?"\w+"|"position": ?\d+(?=,\s*"hash")|Ledger @\d+ \w+|kijun_(log_pos|request).*'
)


@pytest.fixture(autouse=True)
def _ledger_on_the_same_clock(clock, monkeypatch):
    class Clocked(datetime):
        now = staticmethod(lambda _=None: clock())

    monkeypatch.setattr(session, "datetime", Clocked)


def change(type, **fields):
    return {"type": type, "target": "secret", "reason": "a further notice", **fields}


def walk(api, headers=None, **examples):
    """Every GET route of the description, as JSON and as CSV. The streams have tests of their own below."""
    seen = {}
    for route, methods in api.get("/openapi.json").json()["paths"].items():
        if "get" not in methods or route.endswith("/stream") or route in ABOUT_THE_CALLER:
            continue
        needed = [each for each in methods["get"].get("parameters", ()) if each["required"]]
        query = {each["name"]: EXAMPLES[each["name"]] for each in needed if each["in"] == "query"}
        query |= FURTHEST_AHEAD.get(route, {})
        for accept in ("application/json", "text/csv")[: 1 if route == "/v1/events" else 2]:
            found = api.get(
                route.format(**EXAMPLES | examples),
                params=query,
                headers={"Accept": accept, **(headers or {})},
            )
            assert found.status_code == 200 or MAY_REFUSE.search(route), (route, found.text)
            seen[route, accept] = HASHES_AND_POSITIONS.sub("", text_of(route, found)).strip()
    return seen


def text_of(route, response):
    if route == "/v1/events":
        return json.dumps([each["line"] for each in response.json()["items"] if each["line"]])
    if response.content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(response.content)) as files:
            return "".join(files.read(name).decode() for name in files.namelist())
    return response.text.partition("# HELP kijun_requests")[0]


def differences(before, after):
    return {route for (route, _), text in before.items() if after[route, _] != text}


def held(ledger, on=None):
    return [each.position for each in ledger.for_readers(on=on).withheld()]


def test_no_route_tells_a_reader_anything_of_a_withheld_action(api, market, operator, clock):
    market.ledger.apply([OFFERING | {"id": "open", "date": FRIDAY}, PLAIN | {"code": "1002"}])
    reader = bearer(market.ledger, "vendor", "reader")
    before, for_the_desk, for_a_reader = walk(api), walk(api, operator), walk(api, reader)
    market.ledger.apply(
        [
            SECRET,
            change("amend", changes={"ffw": "0.45"}),
            change("defer", adjust_on="2026-06-22"),
            PLAIN | {"ffw": "0.55"},  # a later version that forgets the embargo
            change("amend", target="open", changes={"shares": 77, "announce_on": ANNOUNCED}),
            change("defer", target="open", adjust_on="2026-06-25"),
            PLAIN | {"code": "1002", "ffw": "0.15", "announce_on": ANNOUNCED},  # replaces an announced one
            LISTING | {"code": "1003", "announce_on": ANNOUNCED},
            PLAIN | {"code": "1003", "date": "2026-06-23"},
            {
                "type": "delist_security",
                "code": "1002",
                "date": FRIDAY,
                "announce_on": ANNOUNCED,
                "id": "off",
            },
            change("withdraw", target="off"),
            OFFERING | {"cause": "other", "date": FRIDAY, "corrects": "secret", "reason": "a slip"},
        ]
    )
    row = ("split", "1001", "2026-06-26", 2, ANNOUNCED)
    market.ledger.import_actions(csv_file("type,code,ex_date,ratio,announce_on", [row]))

    told = {"/v1/schedule", "/v1/status", "/v1/securities", "/v1/securities/{code}/history", "/v1/log"}
    told |= {"/v1/events", "/v1/log/latest", "/v1/judgements", "/v1/indices/{index}/pro-forma"}
    told |= {"/v1/announcement"}  # which the desk can prepare for a day to come
    assert differences(for_the_desk, walk(api, operator)) == told  # the files are for consumers
    clock.now = EVE
    assert differences(before, walk(api)) <= {"/v1/live/levels"}
    assert differences(for_a_reader, walk(api, reader)) <= {"/v1/live/levels"}
    assert api.get("/v1/securities/1003/history").status_code == 404
    clock.now = MIDNIGHT
    assert differences(before, walk(api)) - {"/v1/live/levels"} == told | {
        "/v1/export",
        "/v1/announcement/files",
    }


def test_the_opening_and_live_levels_take_in_an_action_only_once_it_is_announced(
    served, market, operator, clock
):
    market.ledger.apply(PLAIN | {"date": WEDNESDAY, "ffw": "0.5", "announce_on": WEDNESDAY})
    clock.now = datetime(2026, 6, 2, 9, tzinfo=UTC)
    market.ledger.apply(OFFERING | {"code": "1002", "announce_on": THURSDAY})
    served.post("/v1/live/prices", json={"date": WEDNESDAY, "trades": {"1002": 2000}}, headers=operator)

    def seen():
        with served.stream("GET", "/v1/live/levels/stream?index=prime") as stream:
            _, live = next(messages(stream))
        members = served.get("/v1/indices/prime/opening").json()["constituents"]
        return members[1]["index_shares"], live["level"]

    assert seen() == ("3000", "1891.20")  # 1,025 × (550,000 + 6,000,000) ÷ 3,550,000
    clock.advance(2 * 86_400)
    assert seen() == ("4000", "1926.10")  # 1,025 × (550,000 + 8,000,000) ÷ 4,550,000


def test_the_feed_keeps_a_withheld_events_place_and_hash_and_goes_on(api, market, clock):
    at = market.ledger.apply(SECRET).position
    market.close(WEDNESDAY)
    early = api.get(f"/v1/events?after={at - 1}").json()["items"]
    assert [each["position"] for each in early if each["line"] is None] == [at]
    assert json.loads(early[1]["line"])["previous"] == early[0]["hash"]
    assert json.loads(early[-1]["line"])["topic"] == "day_published"
    untold = dict.fromkeys(("announce_on", "type", "code", "name", "summary"))
    assert api.get("/v1/events/withheld").json()["items"] == [{"position": at, **untold}]
    clock.now = MIDNIGHT
    late = api.get(f"/v1/events?after={at - 1}").json()["items"]
    assert late[1:] == early[1:]
    assert hashlib.sha256(late[0]["line"].encode()).hexdigest() == early[0]["hash"]


def test_knowing_every_field_and_the_very_time_does_not_give_the_hash(new_desk):
    first, second = (open_market(new_desk()).ledger for _ in range(2))
    assert first.apply(OFFERING).hash == second.apply(OFFERING).hash
    assert first.apply(SECRET).hash != second.apply(SECRET).hash


def test_a_topic_filter_does_not_tell_a_withheld_events_topic(api, market):
    at = market.ledger.apply(SECRET).position
    for topic, expected in (("action_recorded", [at]), ("action_deferred", [at]), ("day_published", [])):
        found = api.get(f"/v1/events?after={at - 1}&topic={topic}").json()["items"]
        assert [(each["position"], each["line"]) for each in found] == [(each, None) for each in expected]


def test_a_stream_sends_a_withheld_event_again_when_it_is_announced(served, market, clock):
    at = market.ledger.apply(SECRET).position
    with served.stream("GET", f"/v1/events/stream?after={at - 1}") as stream:
        heard = messages(stream)
        assert next(heard)[1]["line"] is None
        clock.now = MIDNIGHT
        ((_, event),) = islice(heard, 1)
    assert (event["position"], "0.35" in event["line"]) == (at, True)


def test_the_example_consumer_takes_what_it_is_owed(served, market, clock, monkeypatch, capsys):
    monkeypatch.setenv("no_proxy", "*")
    at = market.ledger.apply(SECRET).position
    with closing(sqlite3.connect(":memory:")) as db:
        db.executescript(consumer.SCHEMA)
        for clock.now, owed in ((EVE, [(at,)]), (MIDNIGHT, [])):
            consumer.catch_up(db, str(served.base_url))
            assert db.execute("SELECT position FROM owed").fetchall() == owed
    assert capsys.readouterr().out.endswith(f"{at} announced\n")


@pytest.mark.parametrize(
    ("day", "last_hidden", "first_shown"),
    [(LATER, "2026-06-11", LATER), ("2026-06-05", THURSDAY, "2026-06-05")],
)
def test_a_new_day_moves_the_announcement_of_every_version(db, day, last_hidden, first_shown):
    with Ledger.create(db) as ledger:
        at = open_market(Desk(ledger)).ledger.apply(SECRET).position
        ledger.apply([change("defer", adjust_on="2026-06-22"), change("amend", changes={"announce_on": day})])
        assert (held(ledger, last_hidden), held(ledger, first_shown)) == ([at, at + 1, at + 2], [])
        assert {str(each.announce_on) for each in ledger.withheld()} == {day}
        ledger.verify()


def test_the_withdrawal_of_an_announced_action_does_not_wait_for_its_withheld_amendment(market):
    market.ledger.apply([PLAIN | {"id": "secret"}, change("amend", changes={"announce_on": LATER})])
    assert market.ledger.for_readers().schedule()
    market.ledger.apply(change("withdraw"))
    assert not market.ledger.for_readers().schedule()


def test_a_record_that_names_its_day_holds_back_its_own_commands_actions_and_no_others(market, monkeypatch):
    def decide(command, desk):
        yield CalendarChanged(calendar_from=desk.market.calendar.first_day, days={})
        yield from record_action(desk, parse(PLAIN).body)

    monkeypatch.setattr(CalendarChanged, "announced_on", lambda _: date(2026, 6, 12))
    monkeypatch.setattr(ChangeCalendar, "decide", decide)
    at = market.ledger.head().position + 1
    market.ledger.apply([{"type": "change_calendar", "closed": [FRIDAY], "reason": "a stand-in"}, OFFERING])
    assert (held(market.ledger, ANNOUNCED), held(market.ledger, LATER)) == ([at, at + 1], [])


def test_taking_the_day_away_announces_at_once(market):
    market.ledger.apply([SECRET, change("amend", changes={"announce_on": None})])
    assert held(market.ledger) == []


def test_an_action_that_takes_effect_first_is_announced_by_that_and_the_desk_is_warned(market):
    receipt = market.ledger.apply(OFFERING | {"announce_on": ANNOUNCED})
    assert warns(receipt, f"takes effect on {WEDNESDAY}")
    market.close(WEDNESDAY)
    assert [line.event for line in market.ledger.for_readers().explain("prime").lines] == [receipt.position]


def test_a_withheld_correction_or_listing_stays_out_of_a_replay(market):
    late = {"type": "split", "ex_date": "2026-06-02", "ratio": 2, "adjust_on": WEDNESDAY, "reason": "missed"}
    market.ledger.apply([LISTING | {"code": "1003", "announce_on": ANNOUNCED}, LISTING | {"code": "1004"}])
    market.ledger.apply([late | {"code": "1001"}, late | {"code": "1002", "announce_on": ANNOUNCED}])
    readers = market.ledger.for_readers()
    assert {line.code for line in readers.schedule()} == {"1001", "1004"}
    assert [each.index_shares for each in readers.opening("prime")[0].constituents] == [2000, 3000]


def test_pages_of_the_log_are_full_although_rows_are_withheld(market):
    last = market.ledger.head().position
    market.ledger.apply([SECRET, *(PLAIN | {"ffw": f"0.{n}"} for n in range(1, 10))])
    assert [line.position for line in market.ledger.for_readers().log(limit=2)] == [last - 1, last]


def test_a_proposal_is_withheld_for_as_long_as_what_it_proposes(market):
    ledger, approver = market.ledger, market.ledger.acting_as("second")
    market.send("set_four_eyes", required=True)
    open_one = ledger.apply(OFFERING).proposal
    for command in (
        SECRET,
        PLAIN | {"ffw": "0.4", "id": "next"},
        change("defer", target="next", adjust_on=FRIDAY),
    ):
        approver.apply({"type": "approve", "proposal": ledger.apply(command).proposal})
    postponing = ledger.apply(change("amend", target="next", changes={"announce_on": LATER})).proposal
    approver.apply({"type": "approve", "proposal": postponing})
    assert [each.proposal for each in ledger.for_readers(on=ANNOUNCED).proposals()] == [open_one]
    assert len(ledger.for_readers(on=LATER).proposals()) == 5


def test_the_setting_takes_a_reviews_day_from_its_rule(market):
    market.ledger.apply(REVIEW | {"code": "1002"})
    assert warns(market.send("set_embargo", required=True), "stay open to readers: 1")
    market.ledger.apply([REVIEW, {"type": "review_liquidity", "year": 2027, "codes": ["1001"]}, OFFERING])
    # The fifth business days: 1, 2, 3, 6, 7 July 2026, and 1, 2, 5, 6, 7 April 2027.
    assert [each.announce_on for each in market.ledger.withheld()] == [date(2026, 7, 7), date(2027, 4, 7)]


def test_the_setting_keeps_proposals_for_the_desk(api, market, approver, clock):
    market.ledger.apply(
        [{"type": "set_embargo", "required": True}, {"type": "set_four_eyes", "required": True}]
    )
    before = walk(api, proposal=market.ledger.head().position + 1)
    rejected = market.ledger.apply(OFFERING).proposal
    market.send("reject", proposal=rejected, reason="wrong issue")
    market.ledger.import_actions(csv_file("type,code,ex_date,ratio", [("split", "1001", FRIDAY, 2)]))
    clock.advance(400 * 86_400)
    assert differences(before, walk(api, proposal=rejected)) <= {"/v1/live/levels"}
    assert (
        api.get(f"/v1/proposals/{rejected}/commands", headers=approver).json()["items"][0]["code"] == "1001"
    )
    assert len(api.get("/v1/proposals", headers=approver).json()["items"]) == 2


def test_the_readers_view_neither_writes_nor_backs_up_what_is_withheld(market, tmp_path):
    market.ledger.apply(SECRET)
    with pytest.raises(Refusal, match="records nothing"):
        market.ledger.for_readers().apply(OFFERING)
    with pytest.raises(Refusal, match="withheld"):
        market.ledger.for_readers().backup(tmp_path / "copy.jsonl")
