"""Newcomers to the First Section: promotion, staged entry, when-issued trading and the liquidity factor."""

from decimal import Decimal

import pytest

from tests.desk import dates, warns


def ffw(desk, code, day=None):
    return desk.members("topix-2019", day)[code].ffw


def test_a_promoted_issue_counts_at_once_but_has_no_weight_in_topix_until_the_next_months_end(sections):
    sections.send("change_segment", code="2002", date="2019-06-28", segment="first")
    sections.close("2019-07-31")
    assert [sections.level("topix-2019", day).members for day in ("2019-06-27", "2019-06-28")] == [3, 4]
    assert sections.members("tse-composite", "2019-06-28")["2002"].index_shares == 1_000_000
    assert ffw(sections, "2002", "2019-07-30") == 0
    assert ffw(sections, "2002", "2019-07-31") == Decimal("0.5") * Decimal("0.75")


def test_a_promoted_issue_that_goes_back_before_it_has_weight_never_gets_any(sections):
    sections.send("change_segment", code="2002", date="2019-06-10", segment="first")
    sections.send("change_segment", code="2002", date="2019-07-10", segment="second")
    assert [line.shares for line in sections.ledger.schedule("topix-2019")] == [0, 0]
    assert [line.shares for line in sections.ledger.schedule("second")] == [-500_000, 500_000]


@pytest.fixture
def first(desk):
    """With a market cap of 99 × 750 million, a newcomer of a million shares at 1,000 yen weighs just 1%."""
    desk.register("1001", "first", 74_250_000)
    desk.define("topix-2019 tse-composite", "2019-06-24")
    return desk


@pytest.mark.parametrize(
    ("day", "price", "stages"),
    [("2019-06-24", 999, 1), ("2019-06-24", 1000, 2), ("2019-06-28", 1000, 2), ("2019-07-01", 1000, 1)],
)
def test_a_newcomer_that_weighs_one_percent_on_any_of_its_first_five_days_enters_in_stages(
    first, day, price, stages
):
    first.list("1100", "first", "2019-06-24", price=999)
    first.trade(day, {"1100": price})
    first.close("2019-07-01")
    assert [line.shares for line in first.ledger.schedule("topix-2019")] == [750_000 // stages] * stages


def test_stages_come_two_months_apart_and_hold_their_part_of_the_ffw_rounded_down(first):
    first.list("1100", "first", "2019-06-24", shares=4_000_000, ffw="0.55001")  # 2.2 times the 1% line
    first.close("2019-11-29")
    # 0.55001 × 0.75 = 0.41251 to five decimals, and a third of that is 0.137503.
    days = ["2019-07-31", "2019-09-27", "2019-09-30", "2019-11-28", "2019-11-29"]
    assert [str(ffw(first, "1100", day)) for day in days] == ["0.1375", "0.1375", "0.275", "0.275", "0.41251"]
    assert [line[0] for line in first.lines("tse-composite")] == ["2019-07-31"]
    assert {each.level for each in first.ledger.levels()} == {100}


def test_a_listing_that_is_entered_late_is_staged_by_the_closes_already_published(first):
    first.trade("2019-06-25", {"1100": 1000})
    first.trade("2019-06-26", {"1100": 900})
    first.close("2019-07-02")
    receipt = first.list("1100", "first", "2019-06-25", price=None)
    assert dates(receipt)["topix-2019"][0] == "2019-07-31"
    assert [line.shares for line in first.ledger.schedule("topix-2019")] == [375_000, 375_000]


def test_a_deferred_stage_moves_the_stages_after_it(first):
    first.list("1100", "first", "2019-06-24", shares=2_500_000, id="ipo")
    first.close("2019-07-31")
    first.send("defer", target="ipo", adjust_on="2019-10-01", adjust_steps=["stage-2"], reason="halted")
    assert [str(line.date) for line in first.ledger.schedule()] == ["2019-10-01", "2019-12-30"]


def test_a_large_promotion_is_not_staged(sections):
    receipt = sections.send("change_segment", code="2001", date="2019-06-10", segment="first")
    sections.close("2019-06-17")
    assert dates(receipt)["topix-2019"] == ["2019-06-10", "2019-07-31"]
    assert [line.shares for line in sections.ledger.schedule("topix-2019")] == [750_000_000]


@pytest.mark.parametrize(
    ("period", "joins"),
    [
        (("2019-07-31", "2019-08-02"), "2019-09-30"),
        (("2019-07-22", "2019-07-31"), "2019-08-30"),
        (("2019-07-22", "2019-07-30"), "2019-07-31"),
        (("2019-08-01", "2019-08-09"), "2019-07-31"),
    ],
)
def test_an_addition_during_when_issued_trading_waits_for_the_end_of_the_month_after(first, period, joins):
    first.list("1100", "first", "2019-06-24", shares=1000)
    first.send("trade_when_issued", code="1100", date=period[0], last_date=period[1])
    found = {line.index: str(line.date) for line in first.ledger.schedule() if line.index}
    assert found == {"topix-2019": joins, "tse-composite": "2019-07-31"}


@pytest.mark.parametrize(
    ("code", "day"), [("2002", "2019-09-30"), ("3002", "2019-09-30"), ("4002", "2019-07-31")]
)
def test_when_issued_trading_puts_off_a_promotion_from_second_or_mothers_but_not_from_jasdaq(
    sections, code, day
):
    sections.send("trade_when_issued", code=code, date="2019-07-22", last_date="2019-08-09")
    receipt = sections.send("change_segment", code=code, date="2019-06-10", segment="first")
    assert dates(receipt)["topix-2019"] == ["2019-06-10", day]


@pytest.mark.parametrize("start", ["2009-02-27", "2009-04-28"])
def test_an_issue_added_from_march_keeps_the_liquidity_factor_through_that_aprils_review(desk, start):
    desk.register("1001", "first", 10**9)
    desk.define("topix-2019", start)
    desk.list("1100", "first", "2009-01-15")  # added on 27 February
    desk.list("1200", "first", "2009-02-16")  # added on 31 March: the document's own example
    desk.send("review_liquidity", year=2009, codes=[])
    desk.close("2009-04-30")
    assert [ffw(desk, code, "2009-04-28") for code in ("1100", "1200")] == [Decimal("0.75")] * 2
    assert [ffw(desk, code) for code in ("1100", "1200")] == [1, Decimal("0.75")]
    receipt = desk.send("review_liquidity", year=2010, codes=[])
    assert [(str(line.date), line.code, line.shares) for line in receipt.schedule] == [
        ("2010-04-30", "1200", 250_000)
    ]


@pytest.fixture
def april(desk):
    """Closed through March 2019, with a liquidity review to come that names nobody."""
    desk.register("1001", "first", 10**9)
    desk.register("2001", "second")
    desk.define("topix-2019", "2019-02-27")
    desk.send("review_liquidity", year=2019, codes=[])
    desk.close("2019-03-29")
    return desk


LATE = {"adjust_on": "2019-04-01", "reason": "overlooked", "id": "late"}
PROMOTION = {"type": "change_segment", "code": "2001", "segment": "first"}
LISTING = {"type": "list_security", "code": "1100", "name": "見本", "segments": ["first"]}
LISTING |= {"listed_shares": 1000, "base_price": 1000}


@pytest.mark.parametrize("arrival", [PROMOTION, LISTING])
@pytest.mark.parametrize(("day", "is_warned"), [("2019-01-15", True), ("2019-02-15", False)])
def test_a_newcomer_that_gains_weight_too_late_for_its_liquidity_review_is_warned_of(
    april, arrival, day, is_warned
):
    receipt = april.ledger.apply(arrival | {"date": day} | LATE)  # due at the next month's end

    assert warns(receipt, "liquidity review of 2019") == is_warned


def test_a_late_promotion_that_is_fixed_forward_meets_its_liquidity_review(april):
    april.ledger.apply(PROMOTION | {"date": "2019-01-15"} | LATE)
    april.send("amend", target="late", changes={"adjust_on": None}, adjust_on="2019-04-01", reason="as due")
    april.close("2019-04-26")

    assert [ffw(april, "2001", day) for day in ("2019-04-25", "2019-04-26")] == [Decimal("0.75"), 1]


def test_defining_another_index_does_not_bring_back_a_liquidity_factor_that_a_review_has_cleared(desk):
    desk.register("1001", "first", 10**9)
    desk.define("topix-2019", "2019-02-27")
    desk.list("1100", "first", "2019-01-15")
    desk.send("review_liquidity", year=2019, codes=[])
    desk.close("2019-04-26")
    desk.send("define_index", index="copy", preset="topix-2019", start="2019-05-07")
    desk.close("2019-05-07")
    assert ffw(desk, "1100") == desk.members("copy")["1100"].ffw == 1


def test_other_sections_give_a_newcomer_no_liquidity_factor_and_no_stages(sections):
    sections.list("1100", "mothers", "2019-06-10", shares=10**9)
    sections.close("2019-06-17")
    assert [line.shares for line in sections.ledger.schedule("mothers")] == [10**9]


def test_a_technical_listing_from_outside_topix_takes_neither_liquidity_factor_nor_delay(sections):
    technical = {"replaces": ["2002"], "delisting_date": "2019-06-05", "base_price": 1000}
    sections.register("1100", "first", type="technical_listing", date="2019-06-10", ffw="0.8", **technical)
    sections.send("trade_when_issued", code="1100", date="2019-07-22", last_date="2019-08-09")
    sections.close("2019-07-31")
    assert ffw(sections, "1100") == Decimal("0.8")
