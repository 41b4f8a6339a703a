"""`explain` leads from one base market cap to the next, and says who is behind each line."""

import csv
import io
import json
from decimal import Decimal, localcontext

import pytest

from kijun import Ledger, Refusal
from tests.adapters.sql.small_market import offering
from tests.desk import csv_file

M = 1_000_000
MONDAY = "2026-04-06"


def adds_up(bridge):
    before = bridge.previous_market_cap
    with localcontext(prec=99):
        top = (bridge.corrected_base or bridge.previous_base) * (before + bridge.amounts + bridge.dividends)
    with localcontext(prec=34):
        return top / before == bridge.base_market_cap


def moves(explanation):
    return [(each.code, each.reference_price, each.price, str(each.points)) for each in explanation.movers]


def test_the_bridge_shows_shares_times_price_the_rule_and_who_recorded_it(market):
    notice = {"reason": "as filed", "notice": "No. 17"}
    receipt = market.ledger.acting_as("notices").apply(offering(924_000, "2026-04-03", **notice))
    market.close(MONDAY)
    found = market.ledger.explain("prime")
    (line,), price = found.lines, found.bridges[0]
    assert (line.code, line.cause, line.shares, line.price) == ("1002", "public_offering", 924_000, 500)
    assert (line.event, line.actor, line.reason, line.notice) == (
        receipt.position,
        "notices",
        *notice.values(),
    )
    assert line.recorded_at == market.ledger.log(actor="notices")[0].recorded_at
    assert line.rule == "additional listing day"
    assert (price.previous_base, price.previous_market_cap, price.amounts) == (
        4400 * M,
        4620 * M,
        924_000 * 500,
    )
    assert price.base_market_cap == 4400 * M * (4620 + 462) // 4620
    assert price.previous_level == price.level == 1050


def test_dividends_count_in_full_for_total_return_and_after_tax_for_net(desk):
    desk.register("1001", "first", M, 1000)
    desk.define("topix-2019", "2026-04-01")
    desk.send("estimate_dividend", code="1001", ex_date="2026-04-02", amount=20)
    desk.close("2026-04-02")
    bridges = desk.ledger.explain("topix-2019").bridges
    assert [each.dividends for each in bridges] == [0, -20 * M, -20 * M * (1 - Decimal("0.15315"))]
    assert all(map(adds_up, bridges))


def test_the_first_day_has_no_bridge_to_cross(market):
    found = market.ledger.explain("prime", "2026-04-01")
    assert (found.bridges[0].previous_base, found.bridges[0].base_market_cap) == (None, 4000 * M)
    assert found.lines == found.movers == []


def test_a_correction_day_starts_from_the_corrected_base(market):
    late = {"adjust_on": MONDAY, "reason": "the vendor's typo"}
    market.send("set_price", code="1001", date="2026-04-02", price=1000, **late)
    market.close(MONDAY)
    found = market.ledger.explain("prime")
    assert found.bridges[0].previous_base == 4400 * M
    assert found.bridges[0].corrected_base == 4000 * M * (4000 + 410) // 4000
    assert all(map(adds_up, found.bridges))
    assert {(line.kind, line.reason) for line in found.lines} == {("correction", "the vendor's typo")}


def test_a_base_set_by_judgement_is_marked_as_such(market):
    market.send(
        "set_base", index="prime", variant="total", date=MONDAY, base_market_cap=4200 * M, reason="committee"
    )
    market.close(MONDAY)
    found = market.ledger.explain("prime")
    assert [each.judged_base for each in found.bridges] == [None, 4200 * M]
    assert [line.reason for line in found.lines] == ["committee"]


def test_the_bridge_spans_days_on_which_the_index_was_empty(desk):
    desk.register("1001", "growth", M, 1000)
    desk.register("1002", "prime", M, 300)
    desk.define("growth", "2026-04-01")
    desk.send("delist_security", code="1001", date="2026-04-02")
    desk.send(
        "change_segment", code="1002", date="2026-04-03", segment="growth", adjust_on=MONDAY, reason="refill"
    )
    desk.close(MONDAY)
    found = desk.ledger.explain("growth")
    assert [(line.code, line.amount) for line in found.lines] == [("1001", -1000 * M), ("1002", 300 * M)]
    assert all(map(adds_up, found.bridges))
    with pytest.raises(Refusal, match="not calculated on 2026-04-02"):
        desk.ledger.explain("growth", "2026-04-02")


def test_an_amended_action_is_put_down_to_its_amendment(market):
    action = market.ledger.apply(offering(1000, "2026-04-03")).position
    amend = {"type": "amend", "target": action, "changes": {"shares": 2000}, "reason": "amended notice"}
    amendment = market.ledger.acting_as("checker").apply(amend).position
    market.close(MONDAY)
    market.send("reverse", target=action, adjust_on="2026-04-07", reason="recorded after the day")
    (line,) = market.ledger.explain("prime").lines
    assert (line.shares, line.action, line.event) == (2000, action, amendment)
    assert (line.actor, line.reason) == ("checker", "amended notice")


def test_a_deferral_answers_only_for_the_index_that_it_moved(desk):
    desk.register("1002", "prime fse", local=True)
    desk.define("prime fukuoka", "2026-04-01")
    action = desk.ledger.apply(offering(1000, "2026-04-01")).position
    desk.send("defer", target=action, adjust_on="2026-04-03", adjust_indices=["prime"], reason="halt")
    desk.close("2026-04-03")
    (deferred,) = desk.ledger.explain("prime", "2026-04-03").lines
    (on_time,) = desk.ledger.explain("fukuoka", "2026-04-02").lines
    assert (deferred.event, deferred.rule, deferred.reason) == (action + 1, "adjust_on", "halt")
    assert (on_time.event, on_time.reason) == (action, None)


def test_movers_are_measured_from_the_restated_price_and_add_up_to_the_change(market):
    market.send("split", code="1003", ex_date=MONDAY, ratio=2)
    market.trade(MONDAY, {"1001": 1056, "1003": 1099})
    market.close(MONDAY)
    # A point is 4.4 m yen: 2,000,000 × (1099 − 2110 ÷ 2) = +88 m, and 1,000,000 × (1056 − 1100) = −44 m.
    expected = [("1003", 1055, 1099, "20.0000"), ("1001", 1100, 1056, "-10.0000")]
    assert moves(market.ledger.explain("prime")) == expected
    assert moves(market.ledger.explain("prime", movers=1)) == expected[:1]
    assert market.level("prime", MONDAY).level == 1050 + 20 - 10


def test_a_joiner_moves_the_level_from_the_price_at_which_it_joined(desk):
    desk.register("1001", "prime", M, 1000)
    desk.register("1002", "fse", M, 900, local=True)
    desk.define("prime fukuoka", "2026-04-01")
    desk.send(
        "change_segment",
        code="1002",
        date="2026-04-02",
        segment="prime",
        adjust_on="2026-04-02",
        reason="at once",
    )
    desk.send("set_joining_price", code="1002", date="2026-04-02", price=1000, reason="offer price")
    desk.close("2026-04-02")
    # 1,000,000 × (900 − 1000) = −100 m, on a base of 2,000 m.
    assert moves(desk.ledger.explain("prime")) == [("1002", 1000, 900, "-50.0000")]


def test_prices_that_are_not_the_last_trade_are_listed_with_any_judgement_behind_them(market):
    rows = [(MONDAY, "1001", 1100, 1120), (MONDAY, "1002", "", ""), (MONDAY, "1003", 21100, "")]
    market.ledger.import_prices(csv_file("date,code,close,quote", rows))
    judged = {"type": "set_price", "code": "1003", "date": MONDAY, "price": 2110, "reason": "a zero too many"}
    position = market.ledger.acting_as("prices").apply(judged).position
    market.ledger.close(MONDAY)
    assert [
        (p.code, p.price, p.source, p.event, p.actor, p.reason) for p in market.ledger.explain("prime").prices
    ] == [
        ("1001", 1120, "quote", None, None, None),
        ("1002", 500, "carried", None, None, None),
        ("1003", 2110, "judgement", position, "prices", "a zero too many"),
    ]


def test_a_forced_close_shows_what_it_waived_and_why(market):
    market.trade(MONDAY, {"1001": 550})
    market.close(MONDAY, force=True, reason="the vendor confirms it")
    found = market.ledger.explain("prime")
    assert (found.waived, found.reason) == (["price_move of 1001, by force"], "the vendor confirms it")


def test_the_command_line_gives_each_part(market, kijun):
    def column(part, name):
        text = kijun(f"explain prime --format csv --part {part}").stdout
        return [row[name] for row in csv.DictReader(io.StringIO(text))]

    assert column("lines", "amount") == ["410000000"]
    assert column("bridges", "base_market_cap") == ["4400000000"] * 2
    assert column("movers", "points") == ["25.0000"]  # 110 m ÷ 4.4 m
    assert column("prices", "code") == ["1001", "1002"]
    assert json.loads(kijun("explain prime --format json").stdout)["date"] == "2026-04-03"
    assert "410,000,000" in kijun("explain prime").stdout


def test_every_bridge_of_the_demo_adds_up(kijun):
    kijun("demo --issues 30 --days 30")
    with Ledger.open() as ledger:
        adjusted = {(line.index, line.date) for line in ledger.adjustments()}
        bridges = [bridge for index, day in adjusted for bridge in ledger.explain(index, day).bridges]
    assert bridges
    assert all(map(adds_up, bridges))
