"""One issue of a million shares at 1,000 yen, so each yen of dividend is 0.1% of the market cap."""

from decimal import Decimal

import pytest

from tests.desk import dates, warns

EX = {"code": "1001", "ex_date": "2019-03-27"}


def start(desk, day, presets="topix-2019", segment="first"):
    desk.register("1001", segment)
    desk.define(presets, day, start_level=100 if segment == "first" else 1000)
    return desk


@pytest.fixture
def march(desk):
    return start(desk, "2019-03-26")


def bases(desk, day):
    return [desk.level("topix-2019", day, variant).base_market_cap for variant in ("price", "total", "net")]


@pytest.mark.parametrize(
    ("eve", "ex_date", "net"),
    [
        ("2012-12-27", "2012-12-28", 990_700_000),  # 10 million × (1 − 7%)
        ("2012-12-28", "2013-01-04", 990_714_700),
        ("2013-12-30", "2014-01-06", 991_531_500),
    ],
)
def test_a_dividend_lowers_the_total_base_in_full_and_the_net_base_after_that_days_tax(
    desk, eve, ex_date, net
):
    start(desk, eve).send("estimate_dividend", code="1001", ex_date=ex_date, amount=10)
    desk.close(ex_date)
    assert bases(desk, ex_date) == [10**9, 990_000_000, net]
    assert desk.members("topix-2019")["1001"].price == 1000


def test_the_last_estimate_counts_and_labels_tell_several_dividends_of_a_day_apart(march):
    for amount, label in ((8, "ordinary"), (10, "ordinary"), (5, "special")):
        march.send("estimate_dividend", amount=amount, label=label, **EX)
    march.send("confirm_dividend", amount=6, label="special", disclosed="2019-05-10", **EX)
    march.close("2019-03-27")
    assert bases(march, "2019-03-27")[1] == 985_000_000
    assert [line.amount for line in march.ledger.schedule()] == [-1_000_000]


@pytest.mark.parametrize(
    ("type", "fields"),
    [
        ("delist_security", {}),
        ("change_segment", {"segment": "prime"}),
        (
            "technical_listing",
            {
                "code": "1100",
                "name": "見本",
                "segments": ["standard"],
                "listed_shares": 9,
                "base_price": 9,
                "replaces": ["2002"],
                "delisting_date": "2025-06-04",
                "date": "2025-06-06",
            },
        ),
    ],
)
def test_an_issue_that_leaves_joins_or_is_frozen_on_its_ex_date_pays_no_index(segments, type, fields):
    segments.send("estimate_dividend", code="2002", ex_date="2025-06-04", amount=10)
    segments.send(type, **{"code": "2002", "date": "2025-06-04"} | fields)
    segments.close("2025-06-04")
    assert "dividend" not in [line[2] for line in segments.lines()]


def test_a_true_up_uses_the_shares_of_the_ex_date_and_the_tax_of_its_own_day(march):
    march.send("estimate_dividend", amount=10, **EX)
    march.send("split", code="1001", ex_date="2019-03-27", ratio=2)
    march.send("confirm_dividend", amount=12, disclosed="2019-05-10", **EX)
    march.send("set_withholding_tax", date="2019-06-01", rate="0.5")
    march.close("2019-06-07")
    assert march.lines(since="2019-03-28") == [("2019-06-07", "1001", "true_up", -2_000_000)]
    assert bases(march, "2019-06-07") == [
        10**9,
        990_000_000 * Decimal("0.998"),
        991_531_500 * Decimal("0.999"),
    ]


@pytest.mark.parametrize(
    ("preset", "segment", "ex_date", "disclosed", "day"),
    [
        ("topix-2019", "first", "2019-03-27", "2019-06-04", "2019-06-07"),
        ("topix-2019", "first", "2019-03-27", "2019-06-05", None),
        ("topix-2019", "first", "2019-09-27", "2019-12-03", "2019-12-06"),  # the 7th is a Saturday
        ("prime", "prime", "2019-03-27", "2019-05-28", "2019-05-31"),
        ("prime", "prime", "2019-03-27", "2019-05-29", None),
    ],
)
def test_a_true_up_takes_what_was_disclosed_three_business_days_before_it(
    desk, preset, segment, ex_date, disclosed, day
):
    start(desk, "2019-03-26", preset, segment)
    receipt = desk.send("confirm_dividend", code="1001", ex_date=ex_date, amount=3, disclosed=disclosed)
    # With no estimate it trues up from 0.
    assert [(str(a.date), a.amount) for a in receipt.schedule] == ([(day, -3_000_000)] if day else [])
    assert warns(receipt, "only with adjust_on") == (day is None)


def test_a_further_true_up_takes_only_what_is_not_yet_applied(march):
    march.send("estimate_dividend", amount=10, **EX)
    march.send("confirm_dividend", amount=12, disclosed="2019-05-10", **EX)
    march.close("2019-06-10")
    march.send("confirm_dividend", amount=7, disclosed="2019-06-10", id="cut", **EX)
    march.send("defer", target="cut", adjust_on="2019-06-12", reason="large enough to matter")
    march.close("2019-06-12")
    assert [line[3] for line in march.lines()] == [-10_000_000, -2_000_000, 5_000_000]


def test_an_issue_that_has_left_is_still_trued_up(segments):
    ex = {"code": "2002", "ex_date": "2025-06-03"}
    segments.send("estimate_dividend", amount=10, **ex)
    segments.send("change_segment", code="2002", date="2025-06-04", segment="prime")
    segments.close("2025-06-04")
    receipt = segments.send("confirm_dividend", amount=8, disclosed="2025-07-01", **ex)
    assert [(a.index, str(a.date), a.amount) for a in receipt.schedule] == [("standard", "2025-08-29", 10**6)]


def test_an_undecided_dividend_is_last_years_in_todays_shares(march):
    march.send("estimate_dividend", amount=10, **EX)
    march.send("confirm_dividend", amount=20, disclosed="2019-07-01", **EX)  # too late to be trued up
    march.send("split", ratio=3, **EX)
    march.send("split", code="1001", ex_date="2020-03-30", ratio=5)
    receipt = march.send("estimate_dividend", code="1001", record_date="2020-03-31", amount=None)
    assert [(a.shares, a.price) for a in receipt.schedule] == [(3_000_000, Decimal("6.6667"))]


def test_an_undecided_dividend_without_a_precedent_is_nothing_and_a_warning(march):
    march.send("estimate_dividend", amount=None, **EX)
    assert warns(march.close("2019-03-27"), "counts as 0")
    assert bases(march, "2019-03-27") == [10**9] * 3


def test_a_member_that_paid_last_year_and_has_no_estimate_is_a_warning(desk):
    start(desk, "2020-03-26").send("estimate_dividend", amount=10, **EX)
    assert warns(desk.close("2020-03-30"), "1001 paid a dividend")


def test_a_late_estimate_is_applied_on_its_adjust_on_with_the_shares_of_the_ex_date(march):
    march.send("split", code="1001", ex_date="2019-03-28", ratio=2)
    march.close("2019-03-28")
    assert "adjust_on" in march.refusal("estimate_dividend", amount=10, **EX).remedy
    receipt = march.send("estimate_dividend", amount=10, adjust_on="2019-03-29", reason="missed", **EX)
    assert dates(receipt) == {"topix-2019": ["2019-03-29"]}
    assert receipt.schedule[0].amount == -10_000_000


@pytest.mark.parametrize(
    ("type", "fields"), [("estimate_dividend", {}), ("confirm_dividend", {"disclosed": "2019-05-10"})]
)
def test_a_dividend_cannot_be_moved_to_before_its_ex_date(march, type, fields):
    march.send(type, amount=10, id="dividend", **EX, **fields)
    assert (
        march.refusal("defer", target="dividend", adjust_on="2019-03-26", reason="a slip").field
        == "adjust_on"
    )


def test_a_dividend_above_the_market_cap_stops_the_close_until_it_is_amended(march):
    march.send("estimate_dividend", amount=1000, id="slip", **EX)
    march.price("2019-03-27")
    assert "exceed" in march.refusal("close", through="2019-03-27").problem
    march.send("amend", target="slip", changes={"amount": 10}, reason="sen for yen")
    march.close("2019-03-27")
    assert bases(march, "2019-03-27")[1] == 990_000_000


def test_after_eighteen_months_a_dividend_can_only_be_recorded(desk):
    start(desk, "2020-10-02").close("2020-10-02")
    confirmation = {"amount": 12, "disclosed": "2020-10-02", **EX}
    refusal = desk.refusal("confirm_dividend", adjust_on="2020-10-05", reason="restated", **confirmation)
    assert "set_base" in refusal.remedy
    assert desk.send("confirm_dividend", **confirmation).events == 1


def test_a_spin_off_that_is_then_also_entered_as_a_dividend_is_a_warning_at_once(segments):
    ex = {"code": "1002", "ex_date": "2025-06-04"}
    segments.send("spin_off", effective_date="2025-06-06", ratio=1, reference_price=150, **ex)
    assert warns(segments.send("estimate_dividend", amount=150, **ex), "same value")
