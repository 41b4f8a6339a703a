"""Starting, taking over, suspending and retiring an index, and looking ahead."""

from decimal import Decimal

import pytest

from kijun import Refusal
from tests.desk import csv_file, warns

WHY = {"reason": "the committee's decision"}


def days_of(desk, index):
    return [str(each.date) for each in desk.ledger.levels(index, variant="price")]


def test_a_running_index_is_taken_over_with_a_base_or_a_level_for_each_variant(desk):
    desk.register("1001", "first")
    desk.define(
        "topix-2019",
        "2019-06-03",
        start_level=1600,
        start_levels={"total": 2500},
        base_market_caps={"net": 5 * 10**7},
    )
    found = {each.variant: (each.level, each.base_market_cap) for each in desk.close("2019-06-03").levels}
    assert found == {"price": (1600, 62_500_000), "total": (2500, 40_000_000), "net": (2000, 50_000_000)}


def test_actions_that_are_pending_at_a_takeover_keep_their_days(desk):
    for code in ("1001", "1002"):
        desk.register(code, "prime")
    desk.define("prime", "2025-06-26")
    desk.list("1100", "prime", "2025-05-20")
    desk.list("1200", "prime", "2025-04-20")
    desk.send("change_shares", code="1001", cause="warrant_exercise", date="2025-05-10", shares=1000)
    desk.send("designate_for_delisting", code="1002", date="2025-06-23")
    ex = {"code": "1001", "ex_date": "2025-04-28"}
    desk.send("estimate_dividend", amount=10, **ex)
    desk.send("confirm_dividend", amount=12, disclosed="2025-06-10", index_shares={"prime": 900_000}, **ex)
    desk.close("2025-06-30")
    assert list(desk.members("prime", "2025-06-26")) == ["1001", "1002", "1200"]
    assert desk.lines() == [
        ("2025-06-27", "1002", "designation", -(10**9)),
        ("2025-06-30", "1001", "warrant_exercise", 10**6),
        ("2025-06-30", "1100", "new_listing", 10**9),
        ("2025-06-30", "1001", "true_up", -1_800_000),
    ]


def test_an_index_that_is_defined_later_starts_from_the_market_as_it_stands(segments):
    segments.list("1100", "prime", "2025-06-03")
    segments.send("split", code="1002", ex_date="2025-06-03", ratio=2)
    segments.send("change_segment", code="2002", date="2025-06-04", segment="prime")
    segments.send("delist_security", code="7001", date="2025-06-04")
    segments.close("2025-06-04")
    assert segments.refusal("define_index", index="copy", preset="prime", start="2025-06-04").field == "start"
    segments.send("define_index", index="copy", preset="prime", start="2025-06-06")
    segments.close("2025-07-31")
    for day in ("2025-06-06", "2025-07-31"):
        assert segments.members("copy", day) == segments.members("prime", day)


def test_an_index_can_be_defined_again_only_until_it_starts(segments):
    for level in (500, 700):
        segments.send("define_index", index="copy", preset="prime", start="2025-06-03", start_level=level)
    segments.close("2025-06-03")
    assert segments.level("copy", "2025-06-03").level == 700
    assert segments.refusal("define_index", index="copy", preset="prime", start="2025-06-09").field == "index"


def test_a_named_member_that_is_not_listed_at_the_start_is_a_warning(segments):
    segments.list("1100", "prime", "2025-06-10")
    receipt = segments.send(
        "define_index", index="x", preset="topix", start="2025-06-03", members=["1001", "1100"]
    )
    assert warns(receipt, "starts without 1100")


def test_an_issue_registered_after_the_start_joins_only_by_judgement(segments):
    segments.trade("2025-06-03", {"1100": 700})
    segments.close("2025-06-03")
    assert warns(segments.register("1100", "prime", price=None), "add_member")
    segments.send("add_member", index="prime", code="1100", date="2025-06-04", **WHY)
    segments.close("2025-06-04")
    assert segments.lines() == [("2025-06-04", "1100", "addition", 700_000_000)]


def test_a_base_by_judgement_replaces_that_of_one_variant(segments):
    base = {"index": "growth", "date": "2025-06-03", "base_market_cap": 500_250_000_000}
    assert segments.refusal("set_base", variant="net", **base, **WHY).field == "variant"
    assert segments.refusal("set_base", variant="total", **base).field == "reason"
    segments.send("set_base", variant="total", **base, **WHY)
    segments.close("2025-06-04")
    assert [segments.level("growth", "2025-06-04", v).level for v in ("price", "total")] == [1000, 2000]


def test_a_suspended_index_publishes_nothing_stops_no_close_and_is_kept_up(segments):
    segments.send("suspend_index", index="fukuoka", date="2025-06-03", **WHY)
    segments.send("resume_index", index="fukuoka", date="2025-06-05", **WHY)
    segments.send("delist_security", code="7001", date="2025-06-03")
    segments.trade("2025-06-04", {"6001": 2000})
    segments.close("2025-06-05")
    assert days_of(segments, "fukuoka") == ["2025-06-02", "2025-06-05"]
    assert segments.level("fukuoka", "2025-06-05").level == 200


def test_a_retired_index_keeps_its_history_and_drops_what_was_pending_for_it(segments):
    segments.send("add_member", index="topix", code="2002", date="2025-06-05", **WHY)
    segments.send("change_shares", code="1002", cause="company_split", date="2025-06-05", shares=1000)
    segments.send("retire_index", index="topix", date="2025-06-04", **WHY)
    segments.close("2025-06-05")
    assert days_of(segments, "topix") == ["2025-06-02", "2025-06-03"]
    assert [a.index for a in segments.ledger.adjustments()] == ["prime"]
    assert "retired" in segments.refusal("resume_index", index="topix", date="2025-06-06", **WHY).problem


def test_an_empty_index_blocks_no_other_and_goes_on_from_its_last_level(segments):
    segments.trade("2025-06-03", {"3001": 1100, "3002": 1100})
    for code in ("3001", "3002"):
        segments.send("delist_security", code=code, date="2025-06-04")
    segments.send("change_segment", code="2002", date="2025-06-06", segment="growth")
    assert warns(segments.close("2025-06-06"), "growth holds nothing on 2025-06-04")
    assert days_of(segments, "growth") == ["2025-06-02", "2025-06-03", "2025-06-06"]
    assert len(days_of(segments, "prime")) == 5
    assert segments.level("growth", "2025-06-06").level == 1100


@pytest.mark.parametrize("retired", [True, False])
def test_the_move_to_the_new_segments_in_april_2022(desk, retired):
    moved = {"1001": ("first", "prime"), "1002": ("first", "standard"), "3001": ("mothers", "growth")}
    for code, (old, new) in moved.items():
        desk.register(code, old)
        desk.send("change_segment", code=code, date="2022-04-04", segment=new)
    desk.define("topix-2019 mothers", "2022-03-31")
    desk.define("topix", "2022-03-31", members=["1001", "1002"])
    desk.list("3002", "mothers", "2022-03-31")
    desk.send("change_segment", code="3002", date="2022-04-04", segment="growth")
    desk.define("prime standard growth", "2022-04-04")
    for index in ("topix-2019", "mothers") if retired else ():
        desk.send("retire_index", index=index, date="2022-04-04", **WHY)
    receipt = desk.close("2022-04-05")
    assert {each.index: each.members for each in receipt.levels} == {
        "prime": 1,
        "standard": 1,
        "growth": 2,
        "topix": 2,
    }
    assert days_of(desk, "mothers") == ["2022-03-31", "2022-04-01"]
    assert warns(receipt, "holds nothing") != retired


def weights(desk, rows, day="2025-06-03", **options):
    file = csv_file("date,code,weight", [(day, *row) for row in rows])
    return desk.ledger.import_weights(file, "weighted", "2500.5", **options)


def test_an_index_starts_from_weights_and_moves_by_them(desk):
    prices = [
        ("2025-06-03", "1001", 700),
        ("2025-06-03", "1002", 30),
        ("2025-06-04", "1001", 770),
        ("2025-06-04", "1002", 30),
    ]
    desk.ledger.import_prices(csv_file("date,code,close", prices))
    rows = [("1001", "0.6"), ("1002", "0.2"), ("1003", "0.2")]
    with pytest.raises(Refusal, match="1003"):
        weights(desk, rows)
    assert warns(weights(desk, rows, skip_unpriced=True), "1003")
    desk.ledger.close("2025-06-04")
    assert desk.level("weighted", "2025-06-04").level == Decimal("2688.04")  # 2,500.5 × (1 + 10% × 0.75)
    assert all(each.implied for each in desk.ledger.securities())


def test_weights_for_known_issues_allow_for_a_pending_split_and_leave_other_indices_alone(segments):
    segments.send("split", code="1002", ex_date="2025-06-03", ratio=2)
    segments.trade("2025-06-03", {"1001": 1000, "1002": 500})
    segments.price("2025-06-03")
    weights(segments, [("1001", "0.25"), ("1002", "0.75")])
    segments.close("2025-06-03")
    assert [each.weight for each in segments.members("weighted").values()] == [
        Decimal("0.25"),
        Decimal("0.75"),
    ]
    assert segments.members("prime")["1002"].listed_shares == 2_000_000


def test_weights_warn_of_a_pending_ffw_and_refuse_a_code_twice(segments):
    segments.send("set_ffw", code="1002", date="2025-06-03", ffw="0.9")
    segments.trade("2025-06-03", {"1002": 1000})
    segments.price("2025-06-03")
    twice = [{"code": "1002", "name": "見本", "weight": "0.5"}] * 2
    refusal = segments.refusal("start_from_weights", index="x", date="2025-06-03", level=100, weights=twice)
    assert refusal.field == "weights"
    assert warns(weights(segments, [("1002", "1")]), "starts off these weights")


def test_a_dry_run_gives_the_schedule_and_records_nothing(segments):
    offering = {
        "type": "change_shares",
        "code": "2002",
        "cause": "public_offering",
        "date": "2025-06-04",
        "shares": 10,
    }
    head = segments.ledger.head()
    preview = segments.ledger.apply(offering, dry_run=True)
    assert segments.ledger.head() == head
    assert [(str(a.date), a.index, a.shares, a.price, a.amount) for a in preview.schedule] == [
        ("2025-06-05", "standard", 5, 1000, 5000)
    ]
    segments.ledger.apply(offering)
    assert segments.ledger.schedule(until="2025-06-04") == segments.ledger.schedule("prime") == []
    assert segments.ledger.schedule(code="2002") == preview.schedule
    segments.close("2025-06-05")
    assert segments.ledger.adjustments() == preview.schedule


def test_tomorrows_opening_has_the_holdings_and_bases_that_it_will_publish(segments):
    segments.send("split", code="2002", ex_date="2025-06-03", ratio=2)
    segments.send("estimate_dividend", code="2001", ex_date="2025-06-03", amount=10)
    segments.send("change_segment", code="3002", date="2025-06-03", segment="standard")
    (opening,) = segments.ledger.opening("standard")
    assert [each.base_market_cap for each in opening.levels] == [1_001 * 10**9, 991 * 10**9]
    segments.close("2025-06-03")
    assert opening.levels == segments.ledger.levels("standard", since="2025-06-03")
    assert opening.constituents == segments.ledger.constituents("standard")


def test_an_index_that_is_defined_again_still_waits_for_a_promoted_issues_weight(desk):
    desk.register("1001", "first")
    desk.register("2001", "second")
    desk.define("second tse-composite", "2019-06-17")
    desk.send("change_segment", code="2001", date="2019-06-19", segment="first")
    desk.close("2019-07-02")
    desk.define("topix-2019", "2019-07-05")
    desk.close("2019-07-04")

    desk.define("topix-2019", "2019-07-05", start_level=1500)
    desk.close("2019-07-05")

    assert desk.members("topix-2019")["2001"].index_shares == 0  # until the end of July


def test_an_index_whose_retirement_is_reversed_comes_back_without_those_that_left_meanwhile(desk):
    desk.register("1001", "prime")
    desk.register("1002", "prime")
    desk.define("prime", "2026-04-01")
    desk.define("topix", "2026-04-01", members=["1001"])
    desk.send("retire_index", index="prime", date="2026-04-02", id="end", reason="in error")
    desk.send("change_segment", code="1002", date="2026-04-03", segment="growth")
    desk.close("2026-04-03")

    desk.send("reverse", target="end", adjust_on="2026-04-06", reason="the wrong index")
    desk.close("2026-04-06")

    assert list(desk.members("prime")) == ["1001"]


def test_an_index_whose_start_became_a_holiday_is_back_calculated_from_the_day_after(desk):
    desk.register("1001", "prime")
    desk.define("prime", "2026-04-01")
    desk.define("topix", "2026-04-03", members=["1001"])
    desk.send("change_calendar", closed=["2026-04-03"])
    desk.close("2026-04-06")

    assert {(str(each.date), each.level) for each in desk.ledger.backcalc(index="topix").levels} == {
        ("2026-04-06", 100)
    }
