"""Each slip raises its doubt, and its correct twin none. The market is that of tests/doubted.py."""

import pytest

from tests.desk import csv_file
from tests.doubted import LAST, NEXT, close, closes, kinds, offering, price_file

WHY = {"reason": "by the notice"}
DIVIDEND = {"type": "estimate_dividend", "code": "1002", "record_date": "2025-06-30", "amount": "22.5"}
FFW = {"type": "set_ffw", "code": "1002", "date": "2025-06-30", "ffw": "0.45"}
REVIEW = {
    "type": "review_ffw",
    "code": "1002",
    "fiscal_year_end": "2025-03-31",
    "listed_shares": 50_000_000,
    "fixed_shares": 18_000_000,
}
EX = {"code": "1002", "ex_date": "2025-06-27"}
SPLIT = {"type": "split", **EX, "ratio": "11/10"}
RIGHTS = {"type": "rights_issue", **EX, "ratio": "1/5", "price": 300}
SPIN_OFF = {"type": "spin_off", **EX, "effective_date": "2025-07-01", "ratio": 1, "reference_price": 190}
NEW = {"code": "130A", "name": "見本", "segments": ["prime"], "date": "2025-07-01"}
LISTING = {"type": "list_security", **NEW, "listed_shares": 8_000_000, "ffw": "0.4"}
SUCCESSOR = {
    "type": "technical_listing",
    **NEW,
    "listed_shares": 50_000_000,
    "replaces": ["1002"],
    "delisting_date": "2025-06-27",
    "base_price": 2000,
}
MERGER = {"type": "merge", "code": "1001", "date": "2025-07-01", "shares": 60_000_000}
ABSORBING = MERGER | {"absorbed": "1002", "delisting_date": "2025-06-27"}
PRICE = {"type": "set_price", "code": "1002", "date": NEXT, "price": 2450, **WHY}
TAX = {"type": "set_withholding_tax", "date": "2027-01-01", "rate": "0.15"}
# The base is the first day's market cap: 12 × 30,000,000 × 1,990 = 716.4 billion yen.
BASE = {"type": "set_base", "index": "prime", "variant": "price", "date": NEXT, **WHY}
INDEX = {"type": "define_index", "index": "standard", "preset": "standard", "start": "2025-07-01"}
RULES = {"type": "set_market_rules", "date": "2026-04-01", "rules": {"guards": {"price_move": "0.3"}}}

SLIPS = [
    ("large_share_change", offering(4_000_000), {"shares": 40_000_000}),
    ("large_share_change", MERGER | {"shares": 6_000_000}, {"shares": 60_000_000}),
    ("small_offering", offering(4_000_000), {"shares": 4_000}),
    ("exchanged_value", ABSORBING, {"shares": 60_000}),
    ("exchanged_value", SUCCESSOR, {"listed_shares": 50_000_000_000}),
    ("few_shares", LISTING, {"listed_shares": 8_000}),
    ("small_ffw", LISTING, {"ffw": "0.04"}),
    ("ffw_change", FFW, {"ffw": "0.045"}),
    ("ffw_change", FFW, {"ffw": 0}),
    ("ffw_change", REVIEW, {"fixed_shares": 48_000_000}),
    ("reported_shares", REVIEW, {"listed_shares": 500_000_000}),
    ("dividend_yield", DIVIDEND, {"amount": 2250}),
    ("odd_consolidation", SPLIT, {"ratio": "10/11"}),
    ("high_price_after_split", SPLIT | {"ratio": 100}, {"ratio": "1/100"}),
    ("low_price_after_split", SPLIT | {"ratio": 2}, {"ratio": 200}),
    ("large_rights_issue", RIGHTS, {"ratio": 5}),
    ("given_price", RIGHTS, {"price": 30_000}),
    ("given_price", PRICE, {"price": 24_500}),
    ("given_price", PRICE | {"date": LAST, "adjust_on": NEXT}, {"price": 245}),
    ("large_spin_off", SPIN_OFF, {"reference_price": 1900}),
    ("tax_change", TAX, {"rate": "0.015"}),
    ("base_jump", BASE | {"base_market_cap": 716_000_000_000}, {"base_market_cap": 71_600_000_000}),
    ("date_ahead", offering(4_000_000), {"date": "2026-06-16"}),
    ("date_ahead", SPLIT | {"effective_date": "2025-07-01"}, {"effective_date": "2052-07-01"}),
    ("date_ahead", INDEX, {"start": "2026-07-01"}),
    ("dividend_ahead", DIVIDEND | {"record_date": "2026-03-31"}, {"record_date": "2026-06-30"}),
    ("report_ahead", REVIEW, {"fiscal_year_end": "2026-03-31"}),
    ("plan_ahead", TAX, {"date": "2072-01-01"}),
    ("plan_ahead", RULES, {"date": "2062-04-01"}),
    ("date_behind", DIVIDEND | {"record_date": "2025-09-30"}, {"record_date": "2024-09-30"}),
    (
        "report_behind",
        {"type": "confirm_dividend", "code": "1002", "ex_date": "2025-03-28", "amount": 9, "disclosed": LAST},
        {"ex_date": "2024-03-28"},
    ),
]


@pytest.mark.parametrize(("kind", "right", "slip"), SLIPS, ids=[kind for kind, _, _ in SLIPS])
def test_a_slip_in_a_notice_is_doubted_and_its_correct_twin_is_not(running, kind, right, slip):
    assert kinds(running.apply(right, dry_run=True)) == []
    assert kinds(running.apply(right | slip, dry_run=True)) == [kind]


def test_a_doubt_has_its_subject_figures_threshold_and_line(running):
    (doubt,) = running.apply([FFW, offering(40_000_000)]).doubts

    assert (doubt.subject, doubt.threshold, doubt.line) == ("1002", "0.5", 2)
    assert doubt.figures == {"shares": "40000000", "listed_shares": "50000000"}


def test_a_count_after_a_coming_split_is_judged_in_the_new_shares(running):
    running.apply(SPLIT | {"ratio": 10})

    assert kinds(running.apply(offering(40_000_000, date="2025-07-15"))) == []  # 8% of 500,000,000


def test_second_thoughts_are_judged_like_first_ones(running):
    running.apply(offering(4_000_000, id="offer"))
    deferral = {"type": "defer", "target": "offer", "adjust_on": "2052-06-17", **WHY}

    assert kinds(running.apply(deferral)) == ["date_ahead"]


def test_a_confirmation_with_its_estimates_digits_and_another_point_is_doubted(running):
    dividend = {"code": "1002", "ex_date": NEXT}
    running.apply({"type": "estimate_dividend", **dividend, "amount": 22})
    close(running, closes(2010))
    confirmation = {"type": "confirm_dividend", **dividend, "disclosed": NEXT}

    for amount, expected in (
        ("22.5", []),
        (60, []),
        (225, ["dividend_change"]),
        ("2.2", ["dividend_change"]),
    ):
        assert kinds(running.apply(confirmation | {"amount": amount}, dry_run=True)) == expected


def test_correcting_a_wild_price_is_no_slip(running):
    running.import_prices(price_file(NEXT, closes(2010) | {"1002": 20_100}))
    running.close(NEXT, force=True, **WHY)

    assert kinds(running.apply(PRICE | {"price": 2010, "adjust_on": "2025-06-05"})) == []


def test_a_back_fill_may_enter_notices_as_far_ahead_as_it_has_prices(running):
    late = offering(4_000_000, date="2026-06-16")  # 300 days after 2025-08-20
    running.import_prices(price_file("2025-08-20", closes(2010)))

    assert kinds(running.apply(late)) == []


@pytest.mark.parametrize(
    ("day", "expected"), [("2025-06-05", []), ("2025-12-04", ["stray_day"]), ("2096-06-04", ["future_rows"])]
)
def test_rows_of_a_day_far_from_the_others_are_doubted(running, day, expected):
    margin = csv_file("date,code,long_balance", [(day, "1002", 1000)])

    assert kinds(running.import_prices(price_file(day, {"1002": 2000}), dry_run=True)) == expected
    assert kinds(running.import_margin(margin)) == expected


def test_a_margin_balance_cannot_well_exceed_the_listed_shares(running):
    rows = [(NEXT, "1001", 5_000_000), (NEXT, "1002", 5_000_000_000)]

    (doubt,) = running.import_margin(csv_file("date,code,long_balance", rows)).doubts

    assert (doubt.kind, doubt.subject) == ("margin_balance", "1002")
