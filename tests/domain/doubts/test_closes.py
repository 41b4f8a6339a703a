"""What a close doubts in its prices and its result. The market is that of tests/doubted.py."""

import pytest

from tests.doubted import MEMBERS, NEXT, OUTSIDER, close, closes, kinds, offering

WHY = {"reason": "by the notice"}
ORDINARY = closes(2010)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (ORDINARY, []),
        (ORDINARY | dict.fromkeys(MEMBERS[:6], ""), []),
        (ORDINARY | dict.fromkeys(MEMBERS[:7], ""), ["blank_closes"]),
        (closes(""), ["blank_closes"]),
        (ORDINARY | dict.fromkeys(MEMBERS[:8], 2000), []),  # 67% unchanged
        (ORDINARY | dict.fromkeys(MEMBERS[:9], 2000), ["stale_closes"]),  # 75%
        (closes(2000), ["stale_closes"]),
        (closes(1990), ["repeated_closes"]),  # the file of two days ago
        (ORDINARY | {OUTSIDER: 2750}, []),
        (ORDINARY | {OUTSIDER: 1000}, ["outsider_move"]),
        (ORDINARY | {OUTSIDER: 9_999_999_999}, ["outsider_move"]),
    ],
)
def test_a_days_prices_are_judged_at_its_close(running, rows, expected):
    assert kinds(close(running, rows)) == expected


def test_one_bad_file_is_one_doubt_however_many_indices_hold_its_issues(running):
    running.apply(
        {"type": "define_index", "index": "own", "preset": "topix", "start": NEXT, "members": MEMBERS}
    )

    assert kinds(close(running, closes(""))) == ["blank_closes"]


def test_a_day_without_trades_raises_no_doubt(running):
    running.apply({"type": "change_calendar", "no_trades": [NEXT]})

    assert kinds(running.close(NEXT)) == []


@pytest.mark.parametrize(("price", "expected"), [(1820, []), (2010, ["unmatched_restatement"])])
def test_a_split_that_the_price_does_not_follow_is_doubted(running, price, expected):
    running.apply({"type": "split", "code": "1002", "ex_date": NEXT, "ratio": "11/10"})  # 2,000 to 1,818

    assert kinds(close(running, ORDINARY | {"1002": price})) == expected


@pytest.mark.parametrize(("price", "expected"), [(1780, []), (2010, ["reinvested_yield"])])
def test_a_large_dividend_is_doubted_unless_the_price_falls_by_it(running, price, expected):
    running.apply({"type": "estimate_dividend", "code": "1002", "ex_date": NEXT, "amount": 225})

    assert kinds(close(running, ORDINARY | {"1002": price})) == expected


def test_a_first_price_that_makes_a_company_absurdly_large_is_doubted(running):
    issue = {"code": "130A", "name": "見本", "segments": ["growth"], "listed_shares": 800_000_000_000}
    running.apply({"type": "list_security", **issue, "date": NEXT})

    assert kinds(close(running, ORDINARY | {"130A": 1000})) == ["issue_value"]


def test_a_level_that_its_members_prices_do_not_explain_is_doubted(running):
    # Prices rise 0.5%. The base of 716.4 billion is set 5% lower, and 1.005 ÷ 0.95 is 1.0579.
    base = {"index": "prime", "variant": "price", "date": NEXT, "base_market_cap": 680_580_000_000}
    running.apply({"type": "set_base", **base, **WHY})

    (doubt,) = close(running, ORDINARY).doubts

    assert (doubt.kind, doubt.subject) == ("level_gap", "prime")
    assert (doubt.figures["moved_percent"], doubt.figures["explained_percent"]) == ("5.79", "0.50")


def test_dividends_that_part_the_total_return_from_the_price_by_far_are_doubted(running):
    running.apply({"type": "estimate_dividend", "code": c, "ex_date": NEXT, "amount": 150} for c in MEMBERS)

    assert kinds(close(running, ORDINARY)) == ["reinvested_gap"]  # 7.5% of every price


@pytest.mark.parametrize(
    ("shares", "expected"), [(120_000_000, []), (180_000_000, ["base_jump"]), (4_000_000_000, ["base_leap"])]
)
def test_a_base_that_jumps_is_doubted(running, shares, expected):
    running.apply(offering(shares, adjust_on=NEXT, **WHY))  # of 600,000,000 in all: 20%, 30% and 667%

    assert kinds(close(running, ORDINARY)) == expected


def test_members_that_leave_explain_a_fall_of_the_base(running):
    leaving = {"type": "remove_member", "index": "prime", "date": NEXT, **WHY}
    running.apply(leaving | {"code": code} for code in MEMBERS[:2])
    running.apply({"type": "set_ffw", "code": "1012", "date": NEXT, "ffw": "0.15"})  # 23% in all

    assert kinds(close(running, ORDINARY)) == []


def test_a_base_taken_over_in_millions_of_yen_shows_in_the_first_level(running):
    bases = dict.fromkeys(["price", "total"], 60_000)  # 30,000,000 × 2,000 yen is 60,000 million
    index = {"index": "standard", "preset": "standard", "start": NEXT, "base_market_caps": bases}
    running.apply({"type": "define_index", **index})

    assert kinds(close(running, ORDINARY)) == ["first_level"]


def test_closing_a_day_that_has_not_come_is_doubted(desk):
    desk.register("1001", "prime")
    desk.define("prime", "2096-06-05")

    assert kinds(desk.close("2096-06-05")) == ["future_close"]
