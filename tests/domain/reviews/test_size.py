"""The size review, with one seat in core30 and a second in large70."""

import pytest

from tests.desk import csv_file, warns
from tests.domain.reviews.reviewing import by_code, months, open_market, turnover

DAY = "2026-08-31"
BILLIONS = {"1001": 60, "1002": 50, "1003": 40, "1004": 30, "1005": 20, "1006": 10}


def reviewed(desk, sizes, ratios=None, preset="topix"):
    open_market(desk, BILLIONS, list(BILLIONS), size=sizes, preset=preset)
    turnover(desk, dict.fromkeys(BILLIONS, 50) | (ratios or {}))
    desk.close(DAY)
    return desk.ledger.review("size", "topix", DAY)


def classed(review):
    return {line.code: (line.after, line.step) for line in review.lines if line.after != "small2"}


def define_sub_indices(desk):
    for name in ("core30", "large70"):
        desk.send("define_index", index=name, preset=f"topix-{name}", start="2026-09-01")


def test_a_member_within_the_buffer_comes_before_a_larger_newcomer(desk):
    review = reviewed(desk, {"1002": "core30", "1004": "large70"})

    assert classed(review) == {"1002": ("core30", "incumbent"), "1001": ("large70", "liquid")}
    assert by_code(review, "near")["1002"] == "core30:size_rank=2 core30:last_seat=2"
    assert "large70:size_rank=3" in by_code(review, "near")["1004"]
    assert by_code(review, "near")["1006"] == ""


def test_the_largest_issue_has_no_seat_if_it_hardly_trades(desk):
    review = reviewed(desk, {"1001": "core30"}, {"1001": 1})

    assert classed(review) == {"1002": ("core30", "liquid"), "1003": ("large70", "liquid")}
    assert (review.lines[0].size_rank, review.lines[0].liquidity_rank) == (1, 6)


def test_a_short_history_is_scaled_to_36_months_and_a_gap_in_it_is_a_warning(desk):
    open_market(desk, {"1001": 1}, ["1001"])
    first, _, last = months(2026, 3)
    desk.ledger.import_turnover(csv_file("month,code,value", [(first, 1001, 100), (last, 1001, 50)]))
    desk.close(DAY)

    review = desk.ledger.review("size", "topix")

    assert (review.lines[0].trading_value, review.lines[0].months) == (150 * 36 // 3, 3)
    assert warns(review, "1001 in 2026-07")


def test_a_successor_brings_no_history_although_it_keeps_the_code(desk):
    open_market(desk, {"1001": 1, "1002": 1}, ["1001", "1002"], start="2026-07-28", preset="topix-by-rule")
    desk.price("2026-07-28")
    succession = {"replaces": ["1001"], "delisting_date": "2026-07-30", "base_price": 1000}
    desk.register("1001", "standard", type="technical_listing", date="2026-08-03", **succession)
    turnover(desk, {"1001": 10, "1002": 10})
    desk.close(DAY)

    assert by_code(desk.ledger.review("size", "topix"), "months") == {"1001": 1, "1002": 12}


def test_an_issue_on_special_alert_is_not_ranked(desk):
    open_market(desk, BILLIONS, list(BILLIONS), size={"1001": "core30"})
    desk.send("designate_special_alert", code="1001", date=DAY)
    desk.send("designate_for_delisting", code="1002", date="2026-09-01")
    desk.close(DAY)

    first, second, *_ = desk.ledger.review("size", "topix").lines

    assert (first.after, first.step, first.size_rank) == ("small2", "designated", None)
    assert (second.after, second.size_rank) == ("core30", 1)


def test_a_price_that_is_corrected_later_counts_as_corrected(desk):
    desk.trade(DAY, {"1001": 900})
    open_market(desk, {"1001": 10, "1002": 10}, ["1001", "1002"])
    desk.close(DAY)
    desk.send("set_price", code="1001", date=DAY, price=1100, adjust_on="2026-09-01", reason="a slip")

    assert by_code(desk.ledger.review("size", "topix", DAY), "float_value") == {
        "1001": 11 * 10**9,
        "1002": 10**10,
    }


def test_the_classes_change_on_the_last_business_day_of_october(desk):
    reviewed(desk, {"1003": "core30", "1004": "large70"})
    define_sub_indices(desk)

    desk.ledger.adopt_review("size", "topix", DAY)
    desk.close("2026-10-30")

    held = {
        day: [*desk.members("core30", day), *desk.members("large70", day)] for day in ("2026-10-29", None)
    }
    assert held == {"2026-10-29": ["1003", "1004"], None: ["1001", "1003"]}
    assert desk.level("core30", "2026-10-30").level == 1000


@pytest.mark.parametrize("adopted_first", [True, False])
def test_a_successor_takes_its_largest_predecessors_result(desk, adopted_first):
    """1005 is made core30 by exception. Its successor would be too, but the larger 1004 stays small2."""
    reviewed(desk, {"1001": "large70", "1005": "core30"}, preset="topix-by-rule")
    define_sub_indices(desk)
    overrides = [{"code": "1005", "result": "core30", "reason": "committee"}]
    if adopted_first:
        desk.ledger.adopt_review("size", "topix", DAY, overrides=overrides)
    for code, replaces in (("2001", ["1004", "1005"]), ("2002", ["1002"])):
        succession = {"replaces": replaces, "delisting_date": "2026-09-29", "base_price": 1000}
        desk.register(code, "standard", type="technical_listing", date="2026-10-01", **succession)
    desk.close("2026-10-01")
    if not adopted_first:
        desk.ledger.adopt_review("size", "topix", DAY, overrides=overrides)
    desk.close("2026-10-30")

    assert list(desk.members("core30", "2026-10-29")) == ["2001"]
    assert (list(desk.members("core30")), list(desk.members("large70"))) == (["1001"], ["2002"])


def test_the_topix_review_puts_its_additions_into_the_ranking(desk):
    open_market(desk, BILLIONS, ["1002", "1003"])
    turnover(desk, dict.fromkeys(BILLIONS, 50))
    desk.close(DAY)
    assert "1001" not in by_code(desk.ledger.review("size", "topix"), "after")
    desk.ledger.adopt_review("size", "topix", DAY)

    assert warns(desk.ledger.adopt_review("topix", "topix", DAY), "adopt it again")
    assert by_code(desk.ledger.review("size", "topix"), "after")["1001"] == "core30"
