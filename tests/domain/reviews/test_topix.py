"""The TOPIX review, from its two tests to the last step of the phase-out."""

from decimal import Decimal

from tests.desk import csv_file, moves, warns
from tests.domain.reviews.reviewing import BILLION, by_code, factors, months, open_market, turnover

DAY = "2026-08-31"


def reviewed(desk, billions, members, ratios=None, year=2026, **options):
    open_market(desk, billions, members, start=f"{year}-08-28", **options)
    turnover(desk, dict.fromkeys(billions, 50) | (ratios or {}), year)
    desk.close(f"{year}-08-31")
    return desk.ledger.review("topix", "topix")


def test_a_ratio_exactly_at_the_threshold_passes(desk):
    ratios = {"1001": 14, "1002": 13, "2001": 20, "2002": 19}

    review = reviewed(desk, dict.fromkeys(ratios, 10), ["1001", "1002"], ratios)

    assert by_code(review, "decision") == {
        "1001": "keep",
        "1002": "phase_out",
        "2001": "add",
        "2002": "stay_out",
    }
    assert by_code(review, "step")["1002"] == "turnover"
    assert by_code(review, "near") == {
        "1001": "ratio=0.14 share=0.97",
        "1002": "",
        "2001": "ratio=0.2 share=0.96",
        "2002": "ratio=0.2 share=0.96",
    }


def test_the_issue_that_crosses_the_line_passes_and_one_that_starts_on_it_fails(desk):
    """Of 100 billion, 94 lie above 2001, 96 above 2002, 97 above 2003 and 98 above 2004."""
    billions = {"1001": 94, "2001": 2, "2002": 1, "2003": 1, "2004": 1, "2005": 1}

    review = reviewed(desk, billions, ["1001", "2003"])

    assert list(by_code(review, "decision").values())[:4] == ["keep", "add", "stay_out", "phase_out"]
    assert by_code(review, "share_above")["2003"] == Decimal("0.97")


def test_a_month_counts_its_median_day_and_a_day_without_trades_counts_zero(desk):
    """August has 20 business days. Ten have no trade, so the median is half of the least of the others."""
    open_market(desk, {"1001": 1}, ["1001"])
    desk.close(DAY)
    days = [17, 18, 19, 20, 21, 24, 25, 26, 27]
    rows = [(f"2026-08-{day}", 1001, 1000, 9_000_000) for day in days] + [
        ("2026-08-28", 1001, 1000, 4_000_000)
    ]
    desk.ledger.import_prices(csv_file("date,code,close,value", rows[-1:]))
    desk.ledger.import_prices(csv_file("date,code,close,value", rows[:-1]), skip_published=True)

    (line,) = desk.ledger.review("topix", "topix").lines

    assert line.turnover_ratio == Decimal(2_000_000) * 20 / BILLION


def test_a_non_member_without_a_price_is_left_out_with_a_warning(desk):
    review = reviewed(desk, {"1001": 10, "2001": 99}, ["1001"], price={"2001": None})

    assert (review.lines[1].decision, review.lines[1].step) == ("stay_out", "no_price")
    assert warns(review, "for want of a price: 2001")


def test_an_issue_that_is_registered_after_the_reference_day_is_reviewed_at_its_imported_prices(desk):
    desk.trade("2026-08-28", {"2001": 3000})
    assert warns(reviewed(desk, {"1001": 10}, ["1001"]), "no issue outside the index")
    desk.register("2001", "growth")
    turnover(desk, {"2001": 30})

    line = desk.ledger.review("topix", "topix").lines[1]

    assert (line.code, line.decision, line.float_value) == ("2001", "add", 3 * BILLION)


def test_an_addition_joins_at_three_quarters_unless_it_has_the_liquidity_factor(desk):
    reviewed(desk, {"1001": 10, "2001": 10, "2002": 10, "2003": 10}, ["1001"], low_liquidity={"2002": True})
    desk.ledger.adopt_review("topix", "topix", DAY)
    desk.send("designate_for_delisting", code="2003", date="2026-10-01")

    assert warns(desk.close("2026-10-30"), "2003 no longer qualifies")
    assert factors(desk, "2026-10-29") == {"1001": "1"}
    assert factors(desk) == {"1001": "1", "2001": "0.75", "2002": "1"}


def test_a_phase_out_is_scheduled_in_eight_quarterly_steps(desk):
    reviewed(desk, {"1001": 10, "1002": 8}, ["1001", "1002"], {"1002": 1})

    receipt = desk.ledger.adopt_review("topix", "topix", DAY)

    days = "2026-10-30 2027-01-29 2027-04-30 2027-07-30 2027-10-29 2028-01-31 2028-04-28 2028-07-31"
    assert moves(receipt) == {("topix", "1002"): [(day, -1_000_000) for day in days.split()]}


def test_the_retest_holds_a_passing_issue_at_a_half_until_2028_restores_it(desk):
    """1002 and 1003 are phased out. 1002 passes the retest as its successor 1020; 2001 is not tested then."""
    billions = {"1001": 10, "1002": 10, "1003": 10, "1004": 10, "2001": 10}
    reviewed(desk, billions, list(billions)[:4], {"1002": 1, "1003": 1, "2001": 1}, preset="topix-by-rule")
    desk.ledger.adopt_review("topix", "topix", DAY)
    succession = {"replaces": ["1002"], "delisting_date": "2027-03-30", "base_price": 1000, "shares": 10**7}
    desk.register("1020", "standard", type="technical_listing", date="2027-04-01", **succession)
    turnover(desk, {"1001": 50, "1020": 15, "1003": 1, "1004": 1, "2001": 50}, 2027)
    desk.close("2027-08-31")

    retest = desk.ledger.review("topix", "topix")
    desk.ledger.adopt_review("topix", "topix", "2027-08-31")
    turnover(desk, {"1001": 50, "1020": 15, "1004": 1, "2001": 1}, 2028)
    desk.close("2028-08-31")
    desk.ledger.adopt_review("topix", "topix", "2028-08-31")
    sizes = by_code(desk.ledger.review("size", "topix"), "step")
    desk.close("2028-10-31")

    tested = {line.code: line.decision for line in retest.lines if line.step != "not_tested"}
    assert tested == {"1020": "keep", "1003": "phase_out"}
    assert factors(desk, "2027-10-29") == {"1001": "1", "1020": "0.5", "1003": "0.375", "1004": "1"}
    assert factors(desk, "2028-07-31") == {"1001": "1", "1020": "0.5", "1004": "1"}
    assert factors(desk) == {"1001": "1", "1020": "1"}
    assert sizes["1004"] == "leaving"


def test_a_listing_must_reach_the_smallest_size_that_passed_the_95_percent_test(desk):
    """Of 100 billion, 94 lie above 1003 and 97 above 1004. So the bar is 1003's 3 billion."""
    billions = {"1001": 90, "1002": 4, "1003": 3, "1004": 2, "1005": 1}
    reviewed(desk, billions, ["1001", "1002", "1003"], preset="topix-by-rule")
    desk.ledger.adopt_review("topix", "topix", DAY)
    desk.list("3001", "growth", "2026-11-02", shares=3_000_000)
    desk.list("3002", "growth", "2026-11-02", shares=2_999_999)

    desk.close("2026-12-30")

    assert list(desk.members("topix")) == ["1001", "1002", "1003", "3001"]


def test_a_month_without_a_float_value_has_the_ratio_zero_with_a_warning(desk):
    open_market(desk, {"1001": 1}, ["1001"])
    desk.ledger.import_turnover(
        csv_file("month,code,value", [(m, 1001, BILLION // 10) for m in months(2026, 2)])
    )
    desk.close(DAY)

    review = desk.ledger.review("topix", "topix")

    assert review.lines[0].turnover_ratio == Decimal("0.1")
    assert warns(review, "without a float value")


def test_a_spun_off_child_takes_its_parents_result(desk):
    reviewed(desk, {"1001": 10, "1002": 10}, ["1001", "1002"], {"1002": 1}, preset="topix-by-rule")
    desk.ledger.adopt_review("topix", "topix", DAY)
    desk.send(
        "spin_off",
        code="1002",
        ex_date="2026-09-29",
        effective_date="2026-10-01",
        ratio=1,
        reference_price=100,
    )
    desk.list("2001", "standard", "2026-09-29", price=100, spun_off_from="1002", base_price=100)

    desk.close("2026-10-30")

    assert factors(desk) == {"1001": "1", "1002": "0.875", "2001": "0.875"}
