import hashlib
import json
from itertools import islice

from kijun import Ledger
from kijun.adapters.http.routes import feed
from kijun.adapters.http.shared.service import Service
from tests.adapters.http.harness import OFFERING, WEDNESDAY, bearer, messages, open_market, problem, serving
from tests.desk import Desk


def pages(api, path):
    while path:
        page = api.get(path).json()
        yield page["items"]
        path = page["next"]


def test_the_feed_is_gapless_and_sha256_alone_checks_its_chain(api, market):
    events = [event for page in pages(api, "/v1/events?limit=4") for event in page]
    previous = "0" * 64
    for position, event in enumerate(events, 1):
        line = json.loads(event["line"])
        assert (event["position"], line["position"], line["previous"]) == (position, position, previous)
        previous = hashlib.sha256(event["line"].encode()).hexdigest()
        assert event["hash"] == previous
    assert previous == market.ledger.head().hash


def test_a_page_is_bounded_in_bytes_but_never_empty_before_the_end(api, market, monkeypatch):
    monkeypatch.setattr(feed, "PAGE_BYTES", 1500)
    sizes = [[len(event["line"].encode()) for event in page] for page in pages(api, "/v1/events")]
    assert sum(map(len, sizes)) == market.ledger.head().position
    assert all(len(page) == 1 or 0 < sum(page) <= 1500 for page in sizes)
    assert sizes[0][0] > 1500  # the first event holds the calendar


def test_a_long_run_of_small_events_is_one_whole_page_from_few_reads(api, market, monkeypatch):
    after = market.ledger.head().position
    market.ledger.apply([OFFERING | {"shares": shares} for shares in range(1, 401)])
    reads, read = [], Ledger.events
    monkeypatch.setattr(Ledger, "events", lambda *a, **k: reads.append(k["limit"]) or read(*a, **k))

    page = api.get(f"/v1/events?after={after}&limit=400").json()["items"]

    assert [event["position"] - after for event in page] == list(range(1, 401))
    assert reads == [25, 25, 50, 100, 200]


def test_the_end_of_the_log_is_an_empty_page_and_past_it_is_refused(api, market):
    end = market.ledger.head().position
    assert api.get(f"/v1/events?after={end}").json() == {"items": [], "next": None}
    for path in ("/v1/events", "/v1/events/stream"):
        assert problem(api.get(f"{path}?after={end + 1}"), 422)["field"] == "after"


def test_a_stream_resumes_from_last_event_id_and_equals_the_pages(served):
    expected = [(event["position"], event) for event in served.get("/v1/events?after=3").json()["items"]]
    with served.stream("GET", "/v1/events/stream?after=0", headers={"Last-Event-ID": "3"}) as stream:
        assert list(islice(messages(stream), len(expected))) == expected


def test_a_publication_through_another_connection_reaches_a_subscriber(db):
    with Ledger.create(db) as ledger, Ledger.open(db) as served_ledger:
        desk = open_market(Desk(ledger))
        desk.price(WEDNESDAY)
        path = f"/v1/events/stream?after={ledger.head().position}"
        with serving(Service(served_ledger, open_reads=True)) as api, api.stream("GET", path) as stream:
            desk.close(WEDNESDAY)
            _, event = next(messages(stream))
        assert json.loads(event["line"])["stream"] == f"publication/{WEDNESDAY}"


def test_revoking_a_token_ends_its_stream_before_the_next_event(served, market):
    path = f"/v1/events/stream?after={market.ledger.head().position}"
    with served.stream("GET", path, headers=bearer(market.ledger, "vendor", "reader")) as stream:
        market.ledger.revoke_token(market.ledger.tokens()[0].id)
        market.ledger.apply(OFFERING)
        assert next(messages(stream), None) is None
