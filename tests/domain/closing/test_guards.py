from decimal import Decimal

import pytest

from kijun import Refusal
from tests.desk import csv_file, warns

DAY = "2025-06-03"
TICK = Decimal("0.0001")


def closes(desk, rows):
    """Whether the day would close on just these prices."""
    desk.ledger.import_prices(csv_file("code,close", rows.items()), date=DAY, replace=True, again=True)
    try:
        desk.ledger.close(DAY, dry_run=True)
    except Refusal:
        return False
    return True


def market(desk, shares=1_000_000, price=1000):
    desk.register("1001", "prime", 19_000_000)
    desk.register("1002", "prime", shares, price)
    desk.register("2001", "standard")  # in no index
    desk.define("prime", "2025-06-02")
    desk.close("2025-06-02")
    return desk


@pytest.mark.parametrize(("shares", "passes"), [(999_999, True), (1_000_000, True), (1_000_001, False)])
def test_members_without_a_row_stop_the_close_above_five_percent(desk, shares, passes):
    assert closes(market(desk, shares), {"1001": 1000}) == passes
    assert closes(desk, {"1001": 1000, "1002": ""})


@pytest.mark.parametrize(
    ("reference", "lowest", "highest"),
    [
        (99, 69, 129),  # the limit of 30 yen is the wider bound
        (100, 50, 150),
        (1000, 700, 1300),
        (999, "799.2", "1198.8"),  # 20% is wider than the limit of 150 yen
        (4999, "3999.2", "5998.8"),
    ],
)
def test_a_move_stops_the_close_only_beyond_both_its_limit_and_twenty_percent(
    desk, reference, lowest, highest
):
    market(desk, price=reference)
    prices = [Decimal(lowest) - TICK, lowest, highest, Decimal(highest) + TICK]
    assert [closes(desk, {"1001": 1000, "1002": price}) for price in prices] == [False, True, True, False]


def test_an_issue_outside_every_index_is_not_guarded(desk):
    assert closes(market(desk), {"1001": 1000, "1002": 1000, "2001": 1})


def test_entering_the_missed_split_lets_the_close_through(desk):
    assert not closes(market(desk), {"1001": 1000, "1002": 500})
    desk.send("split", code="1002", ex_date=DAY, ratio=2)
    assert desk.ledger.close(DAY).levels[0].level == 1000


def test_a_waiver_is_for_one_code_and_one_day(desk):
    market(desk).send("waive_guard", code="1002", date=DAY, reason="its limit was widened")
    assert not closes(desk, {"1001": 2000, "1002": 2000})
    assert closes(desk, {"1002": 2000, "1001": 1000})
    desk.ledger.close(DAY)
    desk.ledger.import_prices(csv_file("code,close", [("1001", 1000), ("1002", 4000)]), date="2025-06-04")
    assert "1002 moved from 2000 to 4000" in desk.refusal("close", through="2025-06-04").problem


def test_a_waiver_also_covers_a_missing_row(desk):
    market(desk).send("waive_guard", code="1001", date=DAY, reason="halted, and left out of the file")
    assert closes(desk, {"1002": 1000})


def test_force_needs_a_reason_and_is_recorded_with_what_it_passed(desk):
    assert not closes(market(desk), {"1002": 2000})
    assert desk.refusal("close", through=DAY, force=True).field == "reason"
    assert warns(desk.ledger.close(DAY, force=True, reason="checked by phone"), "guards for prime, 1002")
    assert desk.ledger.log(limit=1)[0].reason == "checked by phone"


def test_a_price_by_judgement_replaces_the_files_and_needs_no_waiver(desk):
    market(desk).send("set_price", code="1002", date=DAY, price=1500, reason="the vendor sent 15000")
    assert closes(desk, {"1001": 1000, "1002": 15000})
    desk.ledger.close(DAY)
    assert desk.members("prime")["1002"].price == 1500


def test_a_frozen_issue_needs_no_row(desk):
    technical = {"type": "technical_listing", "replaces": ["1001"], "delisting_date": DAY, "base_price": 1000}
    market(desk).register("1100", "prime", date="2025-06-05", **technical)
    assert closes(desk, {"1002": 1000})


def test_a_close_of_several_days_that_is_stopped_publishes_none(segments):
    segments.trade("2025-06-05", {"1002": 2000})
    segments.price("2025-06-05")
    assert "through 2025-06-04 can close" in segments.refusal("close", through="2025-06-05").remedy


def test_a_joiner_without_a_price_stops_even_a_forced_close_until_it_is_given_one(segments):
    segments.list("1100", "growth", DAY, price=None, adjust_on="2025-06-04", reason="early entry")
    segments.price("2025-06-04")
    refusal = segments.refusal("close", through="2025-06-04", force=True, reason="hurry")
    assert "set_joining_price" in refusal.remedy
    segments.send("set_joining_price", code="1100", date="2025-06-04", price=800, reason="the offer price")
    segments.close("2025-06-04")
    assert segments.lines() == [("2025-06-04", "1100", "new_listing", 800_000_000)]
    assert segments.level("growth", "2025-06-04").level == 1000


def test_a_joining_price_is_not_restated_by_that_days_split(segments):
    segments.list(
        "1100", "growth", DAY, shares=10**9, price=None, adjust_on="2025-06-04", reason="early entry"
    )
    segments.send("split", code="1100", ex_date="2025-06-04", ratio=2)
    segments.send("set_joining_price", code="1100", date="2025-06-04", price=400, reason="half the offer")
    segments.close("2025-06-04")
    assert segments.level("growth", "2025-06-04").level == 1000


def test_a_first_member_without_a_price_stops_the_start_until_it_is_left_out(desk):
    desk.register("1001", "prime")
    desk.register("1002", "prime", price=None)
    desk.define("prime", DAY)
    desk.price(DAY)
    assert "1002" in desk.refusal("close", through=DAY).problem
    desk.send("remove_member", index="prime", code="1002", date=DAY, reason="halted for months")
    assert desk.close(DAY).levels[0].members == 1
