"""At Wednesday's opening 1001 is 1,000 × ¥1,100 and 1002 is 3,000 × ¥1,000. A point is ¥4,000."""

import asyncio

import pytest

from kijun.adapters.http.shared.ticker import Ticker
from kijun.projections.ahead import live
from tests.adapters.http.harness import OFFERING, THURSDAY, TUESDAY, WEDNESDAY, messages, problem


@pytest.fixture
def post(api, operator):
    return lambda date=WEDNESDAY, **prices: api.post(
        "/v1/live/prices", json={"date": date, **prices}, headers=operator
    )


def prime(api):
    (level,) = api.get("/v1/live/levels?index=prime").json()["items"]
    return level


def test_before_any_input_the_price_variant_of_each_live_index_stands_at_its_opening(api, clock):
    assert api.get("/v1/live/levels").json()["items"] == [
        {
            "date": WEDNESDAY,
            "index": index,
            "variant": "price",
            "level": "1025.00",
            "indicative": True,
            "calculated_at": clock.now.isoformat(),
            "last_input_at": None,
        }
        for index in ("prime", "topix")  # fukuoka is calculated at the close only
    ]


def test_a_quote_beats_a_trade_which_beats_the_base_price(api, post):
    for prices, level in [
        ({"base_prices": {"1001": 1120}}, "1030.00"),  # 4,120,000 ÷ 4,000
        ({"trades": {"1001": 1140}}, "1035.00"),
        ({"base_prices": {"1001": 1000}}, "1035.00"),
        ({"quotes": {"1001": 1200}}, "1050.00"),
        ({"quotes": {"1001": None}}, "1035.00"),  # lifted: the last trade again
        ({"quotes": {"1001": 1200}, "trades": {"1001": 1160}}, "1050.00"),
        ({"trades": {"1001": 1180}}, "1045.00"),  # a later trade ends the quote
    ]:
        assert post(**prices).status_code == 204
        assert prime(api)["level"] == level, prices


def test_a_level_is_exact_and_rounds_half_up(api, post):
    post(trades={"1001": "1100.0199"})
    assert prime(api)["level"] == "1025.00"  # 4,100,019.9 ÷ 4,000 = 1,025.004975
    post(trades={"1001": "1100.02"})
    assert prime(api)["level"] == "1025.01"  # 4,100,020 ÷ 4,000 = 1,025.005


def test_a_stalled_feed_shows_in_the_time_of_a_members_last_input(api, post, clock):
    heard = clock.now.isoformat()
    post(trades={"1001": 1100})
    clock.advance(90)
    post(trades={"9999": 500})
    assert (prime(api)["last_input_at"], prime(api)["calculated_at"]) == (heard, clock.now.isoformat())


def test_a_change_to_the_opening_is_taken_up_and_the_days_trades_are_kept(api, market, post):
    post(trades={"1001": 1200})
    market.ledger.apply(OFFERING)
    # The base becomes 4,000,000 × 5,200,000 ÷ 4,100,000, so the level is 1,025 × 5,400,000 ÷ 5,200,000.
    assert prime(api)["level"] == "1064.42"


def test_a_split_restates_the_reference_price_of_an_issue_yet_to_trade(api, market, post):
    market.send("split", code="1001", ex_date=WEDNESDAY, ratio=2)
    assert prime(api)["level"] == "1025.00"
    post(trades={"1001": 560})
    assert prime(api)["level"] == "1030.00"  # (2,000 × 560 + 3,000,000) ÷ 4,000


def test_live_prices_never_reach_the_close_and_end_with_it(api, market, post):
    head = market.ledger.head()
    post(trades={"1001": 1200})
    assert market.ledger.head() == head
    market.close(WEDNESDAY)
    assert str(market.level("prime", WEDNESDAY).level) == "1025.00"
    assert [prime(api)[field] for field in ("date", "level", "last_input_at")] == [THURSDAY, "1025.00", None]
    assert problem(post(trades={"1001": 1200}), 422)["field"] == "date"
    assert post(THURSDAY, trades={"1001": 1200}).status_code == 204


def test_a_bad_post_changes_no_price(api, post, monkeypatch):
    monkeypatch.setattr(live, "MAX_CODES", 2)
    for other in ({"1002": 0}, {"1002": "dear"}, {"1002": True}, {"10020": 1000}, {"1002": 1000, "1003": 1}):
        problem(post(trades={"1001": 1200} | other), 422)
    problem(post(TUESDAY, trades={"1001": 1200}), 422)
    assert prime(api)["last_input_at"] is None


def test_a_ledger_without_an_index_has_no_live_levels(desk, client_of):
    assert client_of(desk.ledger).get("/v1/live/levels").json()["items"] == []


def test_subscribers_get_topix_every_second_and_the_others_every_fifteen(served, clock):
    with served.stream("GET", "/v1/live/levels/stream") as stream:
        levels = (level for _, level in messages(stream))
        for second in range(31):
            due = ["prime", "topix"] if second % 15 == 0 else ["topix"]
            sent = [next(levels) for _ in due]
            assert [(each["index"], each["calculated_at"]) for each in sent] == [
                (index, clock.now.isoformat()) for index in due
            ]
            clock.advance(1)


def test_a_second_that_began_while_levels_were_being_sent_is_not_skipped(clock, monkeypatch):
    async def sleep(seconds):
        clock.advance(seconds)

    async def second_tick():
        ticks = Ticker(None, None, clock).ticks()
        await anext(ticks)  # at 0.99 s
        clock.advance(0.02)
        await anext(ticks)

    monkeypatch.setattr(asyncio, "sleep", sleep)
    asyncio.run(second_tick())

    assert clock.now.second == 1


def test_a_subscriber_moves_on_to_the_next_day_by_itself(served, market, clock):
    with served.stream("GET", "/v1/live/levels/stream?index=topix") as stream:
        market.close(WEDNESDAY)
        for _, level in messages(stream):
            if level["date"] == THURSDAY:
                break
            clock.advance(1)
        assert level["date"] == THURSDAY
