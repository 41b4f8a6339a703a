"""Changes of mind, stacked. Prime holds 1001 (1,000,000 shares) and 1002 (3,000,000) at ¥1,000."""

from decimal import Decimal

import pytest

from tests.desk import csv_file, warns

WHY = {"reason": "second thoughts"}
FORCED = {"force": True, **WHY}


@pytest.fixture
def prime(desk):
    desk.register("1001", "prime")
    desk.register("1002", "prime", 3_000_000)
    desk.register("2001", "standard")
    desk.define("prime standard", "2025-06-02")
    return desk


def at(receipt):
    return receipt.commands[0].position


def member(desk, code="1001", index="prime"):
    return desk.members(index)[code]


@pytest.mark.parametrize("named_day", ["2025-06-04", "2025-06-06"])
def test_a_deferred_split_is_corrected_once_under_either_of_its_days(prime, named_day):
    split = at(prime.send("split", code="1001", ex_date="2025-06-04", ratio=2))
    prime.send("defer", target=split, adjust_on="2025-06-06", **WHY)
    prime.trade("2025-06-06", {"1001": 250})
    prime.close("2025-06-09", **FORCED)

    prime.send("split", code="1001", ex_date=named_day, ratio=4, adjust_on="2025-06-10", **WHY)
    prime.close("2025-06-10")

    assert (member(prime).listed_shares, prime.level("prime", "2025-06-10").level) == (4_000_000, 1000)


def test_a_later_version_of_a_deferred_action_stays_deferred(prime):
    split = at(prime.send("split", code="1001", ex_date="2025-06-04", ratio=2))
    prime.send("defer", target=split, adjust_on="2025-06-06", **WHY)

    receipt = prime.send("split", code="1001", ex_date="2025-06-04", ratio=4)

    assert [(str(line.date), line.shares) for line in receipt.schedule] == [("2025-06-06", 3_000_000)]


def test_a_null_adjust_on_ends_a_deferral(prime):
    split = at(prime.send("split", code="1001", ex_date="2025-06-04", ratio=2))
    prime.send("defer", target=split, adjust_on="2025-06-06", **WHY)

    receipt = prime.send("amend", target=split, changes={"adjust_on": None}, **WHY)

    assert [str(line.date) for line in receipt.schedule] == ["2025-06-04"]


def test_reversing_a_correction_brings_back_what_it_corrected(prime):
    split = {"code": "1001", "ex_date": "2025-06-04"}
    right = at(prime.send("split", ratio=2, **split))
    prime.close("2025-06-05")
    wrong = at(prime.send("split", ratio=3, adjust_on="2025-06-06", **split, **WHY))
    prime.close("2025-06-09")
    assert (
        f"corrected by @{wrong}"
        in prime.refusal("reverse", target=right, adjust_on="2025-06-10", **WHY).problem
    )

    receipt = prime.send("reverse", target=wrong, adjust_on="2025-06-10", **WHY)
    prime.close("2025-06-10")

    assert warns(receipt, f"@{right}, which it corrected, holds again")
    assert (member(prime).listed_shares, member(prime).price) == (2_000_000, 500)


def test_an_ex_date_that_a_holiday_moves_into_the_past_is_fixed_forward(prime):
    prime.send("split", code="1001", record_date="2025-06-09", ratio=2)  # goes ex on the 6th, or the 5th
    prime.trade("2025-06-05", {"1001": 500})
    prime.close("2025-06-05", **FORCED)

    prime.send("change_calendar", closed=["2025-06-06"])
    prime.close("2025-06-09")

    assert (member(prime).listed_shares, prime.level("prime", "2025-06-09").level) == (2_000_000, 1000)


def test_a_second_notice_of_a_merger_replaces_the_first_even_after_it_took_effect(prime):
    merger = {"code": "1001", "date": "2025-06-06", "absorbed": "2001", "delisting_date": "2025-06-04"}
    first = at(prime.send("merge", shares=500_000, **merger))
    prime.close("2025-06-09")
    assert f"@{first}" in prime.refusal("merge", shares=600_000, **merger).problem

    prime.send("merge", shares=600_000, adjust_on="2025-06-10", **merger, **WHY)
    prime.close("2025-06-10")

    assert member(prime).listed_shares == 1_600_000


@pytest.mark.parametrize(
    "mishap",
    [
        {"type": "defer", "target": "estimate", "adjust_on": "2025-06-06", **WHY},
        {"type": "change_calendar", "closed": ["2025-06-06"]},
    ],
    ids=["deferred", "holiday"],
)
def test_a_dividend_whose_day_moves_is_reinvested_once(prime, mishap):
    prime.send("estimate_dividend", id="estimate", code="1001", record_date="2025-06-06", amount=40)
    prime.close("2025-06-04" if mishap["type"] == "defer" else "2025-06-05")
    prime.ledger.apply(mishap)
    prime.close("2025-06-10")

    named = {"ex_date" if mishap["type"] == "defer" else "record_date": "2025-06-06"}
    prime.send("confirm_dividend", code="1001", amount=40, disclosed="2025-07-15", **named)
    prime.close("2025-08-29")

    assert prime.level("prime", "2025-08-29", "total").level == Decimal("1010.10")  # 1000 × 4000 ÷ 3960


def test_a_confirmation_a_day_off_its_estimate_is_questioned(prime):
    prime.send("estimate_dividend", code="1001", ex_date="2025-06-04", amount=40)
    prime.close("2025-06-10")

    receipt = prime.send(
        "confirm_dividend", code="1001", ex_date="2025-06-05", amount=40, disclosed="2025-07-15"
    )

    assert warns(receipt, "has one for 2025-06-04")


@pytest.mark.parametrize(
    ("kind", "field", "older", "newer", "column"),
    [
        ({"type": "set_ffw"}, "ffw", "0.8", "0.4", "ffw"),
        ({"type": "set_cap_factor", "index": "prime"}, "factor", "0.8", "0.4", "cap_factor"),
        ({"type": "set_transition_factor", "index": "prime"}, "factor", "0.8", "0.4", "transition_factor"),
        ({"type": "change_particulars"}, "name", "旧商号", "新商号", "name"),
    ],
)
def test_a_late_value_does_not_replace_one_of_a_later_date(prime, kind, field, older, newer, column):
    prime.ledger.apply({**kind, "code": "1001", "date": "2025-06-05", field: newer, **WHY})
    prime.close("2025-06-06")

    late = {**kind, "code": "1001", "date": "2025-06-03", field: older, "adjust_on": "2025-06-09", **WHY}
    receipt = prime.ledger.apply(late)
    prime.close("2025-06-09")

    assert warns(receipt, "the later one holds")
    assert str(getattr(member(prime), column)) == newer


def test_a_late_move_leaves_the_issue_where_the_move_after_it_did(prime):
    prime.send("change_segment", code="1001", date="2025-06-09", segment="prime")
    prime.close("2025-06-10")

    prime.send(
        "change_segment", code="1001", date="2025-06-04", segment="standard", adjust_on="2025-06-11", **WHY
    )
    prime.close("2025-06-12")

    assert (list(prime.members("prime")), list(prime.members("standard"))) == (["1001", "1002"], ["2001"])


def test_a_late_successor_under_the_same_code_takes_its_prices_back_from_its_predecessor(prime):
    prime.trade("2025-06-06", {"1001": 2000})
    prime.close("2025-06-06", **FORCED)

    succession = {
        "replaces": ["1001"],
        "delisting_date": "2025-06-04",
        "base_price": 2000,
        "date": "2025-06-06",
    }
    prime.register(
        "1001", "prime", 500_000, 2000, "technical_listing", adjust_on="2025-06-09", **succession, **WHY
    )
    prime.close("2025-06-10")

    assert prime.level("prime", "2025-06-10").level == 1000  # two old shares became one


@pytest.mark.parametrize(
    ("changes", "shares"), [({"date": "2025-06-17"}, 3_000_000), ({"listed_shares": 2_000_000}, 6_000_000)]
)
def test_amending_a_listing_keeps_a_split_that_came_before_it(prime, changes, shares):
    listing = at(prime.list("130A", "prime", "2025-06-10"))
    prime.send("split", code="130A", ex_date="2025-06-04", ratio=3)
    prime.close("2025-06-05")

    prime.send("amend", target=listing, changes=changes, **WHY)
    prime.trade("2025-06-17", {"130A": 1000})
    prime.close("2025-07-31")

    assert member(prime, "130A").listed_shares == shares


def test_no_change_of_mind_gives_a_code_two_bearers_or_an_action_no_issue(prime):
    prime.close("2025-06-02")
    delisting = at(prime.send("delist_security", code="1001", date="2025-06-04"))
    listing = at(prime.list("1001", "standard", "2025-06-09"))
    split = at(prime.send("split", code="1001", ex_date="2025-06-18", ratio=2))
    prime.close("2025-06-10")
    undo = {"adjust_on": "2025-06-11", **WHY}

    assert f"@{listing}" in prime.refusal("reverse", target=delisting, **undo).remedy
    assert f"@{split}" in prime.refusal("reverse", target=listing, **undo).problem

    prime.send("withdraw", target=split)
    prime.send("reverse", target=listing, **undo)
    prime.send("reverse", target=delisting, **undo)
    prime.close("2025-06-11")
    assert list(prime.members("prime")) == ["1001", "1002"]


def test_a_confirmation_follows_its_estimate_to_another_ex_date_and_back(prime):
    estimate = at(prime.send("estimate_dividend", code="1001", ex_date="2025-06-05", amount=40))
    prime.send("confirm_dividend", code="1001", ex_date="2025-06-05", amount=40, disclosed="2025-07-15")
    prime.close("2025-06-09")

    moved = prime.send(
        "amend", target=estimate, changes={"ex_date": "2025-06-04"}, adjust_on="2025-06-10", **WHY
    )
    prime.send("withdraw", target=at(moved))
    prime.close("2025-08-29")

    assert prime.level("prime", "2025-08-29", "total").level == Decimal("1010.10")  # 1000 × 4000 ÷ 3960


def test_a_late_tax_rate_does_not_replace_a_built_in_rate_of_a_later_date(prime):
    prime.close("2025-06-02")

    refusal = prime.refusal(
        "set_withholding_tax", date="2013-06-03", rate="0.1", adjust_on="2025-06-03", **WHY
    )

    assert "2014-01-01" in refusal.problem


def test_a_listing_corrected_to_before_it_was_entered_says_how_far_the_replay_reaches(prime):
    prime.close("2025-06-05")
    listing = at(prime.list("130A", "prime", "2025-06-09"))
    prime.close("2025-06-10")

    receipt = prime.send(
        "amend", target=listing, changes={"date": "2025-06-04"}, adjust_on="2025-06-11", **WHY
    )

    assert warns(receipt, "130A was entered only after 2025-06-05")


def test_an_amendment_that_brings_other_steps_under_an_adjust_on_says_so(prime):
    listing = at(prime.list("130A", "prime", "2025-06-04", adjust_on="2025-06-10", **WHY))

    receipt = prime.send("amend", target=listing, changes={"segments": ["standard"]}, **WHY)

    assert warns(receipt, "keeps its adjust_on")


def test_a_whole_days_prices_are_corrected_by_one_command(prime):
    prime.trade("2025-06-03", {"1001": 1100, "1002": 1100})
    prime.close("2025-06-04")

    right = csv_file("code,close", [("1001", 1010), ("1002", 1010), ("2001", 1000), ("9999", 5)])
    receipt = prime.ledger.import_prices(right, date="2025-06-03", adjust_on="2025-06-05", **WHY)
    prime.close("2025-06-05")

    assert (receipt.events, prime.level("prime", "2025-06-05").level) == (3, 1010)  # two prices, and the file


def test_a_spun_off_childs_listing_is_amended_although_its_ffw_is_left_open(prime):
    child = at(prime.list("130A", "prime", "2025-06-10", spun_off_from="1001"))

    prime.send("amend", target=child, changes={"listed_shares": 2_000_000}, **WHY)
    prime.close("2025-07-31")

    assert member(prime, "130A").listed_shares == 2_000_000


@pytest.mark.parametrize("by_amendment", [False, True])
def test_when_issued_trading_that_is_learned_after_the_weight_came_takes_it_back(desk, by_amendment):
    desk.register("1001", "first")
    desk.register("2001", "second")
    desk.define("topix-2019", "2019-06-26")
    desk.send("change_segment", code="2001", date="2019-06-28", segment="first")  # weight on 31 July
    late = {"type": "trade_when_issued", "code": "2001", "date": "2019-07-29", "last_date": "2019-08-09"}
    if by_amendment:
        entered = at(desk.send(**late | {"date": "2019-08-05"}))
        late = {"type": "amend", "target": entered, "changes": {"date": "2019-07-29"}}
    desk.trade("2019-08-01", {"2001": 1100})
    desk.close("2019-08-01")

    assert "adjust_on" in desk.refusal(**late, **WHY).remedy
    desk.send(**late, adjust_on="2019-08-02", **WHY)
    desk.close("2019-08-02")

    assert member(desk, "2001", "topix-2019").index_shares == 0
    assert desk.level("topix-2019", "2019-08-02").level == 100
