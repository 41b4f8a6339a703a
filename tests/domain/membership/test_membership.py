"""Listings, moves and exits: the tables of additions and removals in the three rulebooks."""

import pytest

from tests.desk import dates, moves, warns

JUNE_10, JULY_END = ["2019-06-10"], ["2019-07-31"]
FIRST = {"topix-2019": JUNE_10, "tse-composite": JUNE_10}
PROMOTED = {"topix-2019": JUNE_10 + JULY_END, "tse-composite": JUNE_10}


@pytest.mark.parametrize(
    ("segment", "indices"),
    [
        ("first", "topix-2019 tse-composite"),
        ("second", "second"),
        ("mothers", "mothers"),
        ("jasdaq-standard", "jasdaq jasdaq-standard"),
        ("jasdaq-growth", "jasdaq jasdaq-growth"),
    ],
)
def test_a_new_listing_joins_at_the_end_of_the_next_month(sections, segment, indices):
    assert dates(sections.list("1100", segment, "2019-06-10")) == dict.fromkeys(indices.split(), JULY_END)


def test_a_new_listing_joins_at_the_price_of_the_day_before(segments):
    segments.list("130A", "growth", "2025-06-10", ffw="0.4")
    segments.trade("2025-07-30", {"130A": 1100})
    segments.trade("2025-07-31", {"130A": 1200})
    segments.close("2025-07-31")
    assert segments.lines() == [("2025-07-31", "130A", "new_listing", 400_000 * 1100)]


def test_a_listing_day_on_a_holiday_is_rolled_forward_before_the_month_is_counted(segments):
    assert dates(segments.list("1100", "prime", "2025-08-31")) == {"prime": ["2025-10-31"]}


def test_fukuoka_adds_a_local_listing_after_ten_business_days_and_no_other(segments):
    assert dates(segments.list("1100", "fse", "2025-07-10", local=True)) == {"fukuoka": ["2025-07-25"]}
    assert not moves(segments.list("1200", "fse", "2025-07-10"))


@pytest.mark.parametrize(
    ("code", "segment", "expected"),
    [
        ("2002", "first", {"second": JUNE_10} | PROMOTED),
        ("3002", "first", {"mothers": JUNE_10} | PROMOTED),
        ("4002", "first", {"jasdaq": JUNE_10, "jasdaq-standard": JUNE_10} | PROMOTED),
        ("1002", "second", FIRST | {"second": JUNE_10}),
        ("3002", "second", {"mothers": JUNE_10, "second": JUNE_10}),
        ("5002", "second", {"jasdaq": JUNE_10, "jasdaq-growth": JUNE_10, "second": JUNE_10}),
        ("1002", "jasdaq-standard", FIRST | {"jasdaq": JULY_END, "jasdaq-standard": JULY_END}),
        ("2002", "jasdaq-standard", {"second": JUNE_10, "jasdaq": JULY_END, "jasdaq-standard": JULY_END}),
        ("3002", "jasdaq-growth", {"mothers": JUNE_10, "jasdaq": JULY_END, "jasdaq-growth": JULY_END}),
        ("4002", "mothers", {"jasdaq": JUNE_10, "jasdaq-standard": JUNE_10, "mothers": JULY_END}),
        ("5002", "jasdaq-standard", {"jasdaq-growth": JUNE_10, "jasdaq-standard": JUNE_10}),
        ("2002", "mothers", {"second": JUNE_10, "mothers": JULY_END}),  # not in the tables
        ("6001", "second", {"second": JULY_END}),  # by way of another exchange
        ("7001", "second", FIRST | {"second": JUNE_10}),  # Fukuoka takes no notice
    ],
)
def test_the_2019_table_of_segment_changes(sections, code, segment, expected):
    assert dates(sections.send("change_segment", code=code, date="2019-06-10", segment=segment)) == expected


def test_under_the_2025_rules_a_move_takes_one_day_rolled_forward_and_leaves_topix_alone(segments):
    receipt = segments.send("change_segment", code="1002", date="2025-06-07", segment="growth")
    assert moves(receipt) == {
        ("prime", "1002"): [("2025-06-09", -500_000)],
        ("growth", "1002"): [("2025-06-09", 500_000)],
    }


def test_a_further_listing_on_the_other_exchange_joins_like_a_new_listing(segments):
    to_tokyo = segments.send("change_segment", code="6001", date="2025-06-10", segment="standard")
    assert dates(to_tokyo) == {"standard": ["2025-07-31"]}
    segments.send("change_local", code="2002", date="2025-06-03", local=True)
    to_fukuoka = segments.send("change_segment", code="2002", date="2025-06-10", segment="fse")
    assert dates(to_fukuoka) == {"fukuoka": ["2025-06-24"]}


@pytest.mark.parametrize(
    ("designated", "tokyo", "fukuoka"),
    [("2025-06-04", "2025-06-10", "2025-06-05"), ("2025-06-07", "2025-06-13", "2025-06-09")],
)
def test_a_designated_issue_leaves_tokyo_after_four_business_days_and_fukuoka_on_the_next(
    segments, designated, tokyo, fukuoka
):
    receipt = segments.send("designate_for_delisting", code="7001", date=designated)
    assert dates(receipt) == {"prime": [tokyo], "fukuoka": [fukuoka]}


@pytest.mark.parametrize(("delisted", "leaves"), [("2025-06-06", "2025-06-06"), ("2025-06-12", "2025-06-10")])
def test_an_issue_leaves_on_the_earlier_of_its_delisting_and_its_designations_day(segments, delisted, leaves):
    segments.send("designate_for_delisting", code="1002", date="2025-06-04")
    segments.send("delist_security", code="1002", date=delisted)
    segments.close("2025-06-12")
    assert [(a.index, str(a.date), a.amount) for a in segments.ledger.adjustments()] == [
        ("prime", leaves, -500_000_000),
        ("topix", leaves, -500_000_000),
    ]


@pytest.mark.parametrize(
    ("type", "fields", "joins"),
    [
        ("delist_security", {"date": "2025-07-31"}, False),
        ("designate_for_delisting", {"date": "2025-07-25"}, False),
        ("designate_for_delisting", {"date": "2025-07-28"}, True),
        ("change_segment", {"date": "2025-07-31", "segment": "standard"}, False),
    ],
)
def test_having_to_leave_by_the_day_of_an_addition_cancels_it(segments, type, fields, joins):
    segments.list("1100", "growth", "2025-06-10")
    segments.send(type, code="1100", **fields)
    assert any(line.cause == "new_listing" for line in segments.ledger.schedule("growth")) == joins


@pytest.mark.parametrize("order", [1, -1])
def test_a_move_that_is_dated_after_the_delisting_brings_no_dead_issue_into_an_index(segments, order):
    commands = [
        {"type": "change_segment", "code": "2002", "date": "2025-06-20", "segment": "prime"},
        {"type": "delist_security", "code": "2002", "date": "2025-06-16"},
    ]
    assert warns(segments.ledger.apply(commands[::order]), "is delisted by 2025-06-20")
    segments.close("2025-07-31")
    assert segments.lines() == [("2025-06-16", "2002", "delisting", -500_000_000)]


@pytest.mark.parametrize(
    ("exchange", "left", "stays"), [("tokyo", "prime", "fukuoka"), ("fukuoka", "fukuoka", "prime")]
)
def test_an_issue_that_leaves_one_exchange_goes_on_trading_in_the_others_index(
    segments, exchange, left, stays
):
    receipt = segments.send("delist_security", code="7001", date="2025-06-04", exchange=exchange)
    assert dates(receipt) == {left: ["2025-06-04"]}
    segments.trade("2025-06-05", {"7001": 1100})
    segments.close("2025-06-05")
    assert segments.members(stays)["7001"].price == 1100


def test_an_issue_cannot_leave_an_exchange_that_it_is_not_on(segments):
    refusal = segments.refusal("delist_security", code="1002", date="2025-06-04", exchange="fukuoka")
    assert refusal.field == "exchange"


def test_an_issue_that_left_tokyo_by_designation_can_come_back(segments):
    segments.send("designate_for_delisting", code="7001", date="2025-06-03", exchange="tokyo")
    segments.send("delist_security", code="7001", date="2025-06-11", exchange="tokyo")
    receipt = segments.send("change_segment", code="7001", date="2025-06-20", segment="standard")
    assert dates(receipt) == {"standard": ["2025-07-31"]}


def test_a_change_of_local_takes_an_issue_out_of_fukuoka_or_into_it_on_its_day(segments):
    segments.send("change_local", code="7001", date="2025-06-04", local=False)
    segments.send("change_local", code="7001", date="2025-06-06", local=True)
    segments.close("2025-06-06")
    assert segments.lines() == [
        ("2025-06-04", "7001", "local_change", -(10**9)),
        ("2025-06-06", "7001", "local_change", 10**9),
    ]


def test_a_new_name_shows_from_its_day_and_moves_no_index(segments):
    segments.send("change_particulars", code="1002", date="2025-06-04", name="見本ホールディングス")
    segments.close("2025-06-04")
    names = [segments.members("prime", day)["1002"].name for day in ("2025-06-03", "2025-06-04")]
    assert names == ["見本1002", "見本ホールディングス"]
    assert segments.lines() == []


def test_a_reused_code_is_a_new_security_with_its_own_shares_and_prices(segments):
    again = {
        "code": "2002",
        "name": "別の見本",
        "segments": ["growth"],
        "listed_shares": 7,
        "date": "2025-06-10",
    }
    assert "already in the ledger" in segments.refusal("list_security", **again).problem
    segments.send("delist_security", code="2002", date="2025-06-04")
    segments.list("2002", "growth", "2025-06-10", shares=7, price=50)
    segments.close("2025-07-31")
    assert segments.lines(code="2002") == [
        ("2025-06-04", "2002", "delisting", -500_000_000),
        ("2025-07-31", "2002", "new_listing", 7 * 50),
    ]


def test_no_revision_can_give_one_code_two_bearers_at_once(segments):
    segments.send("delist_security", code="2002", date="2025-06-06", id="old")
    segments.list("2002", "growth", "2025-06-10", id="new")
    early = {"code": "2002", "name": "見本", "segments": ["growth"], "listed_shares": 7, "date": "2025-06-04"}
    segments.refusal("list_security", **early)
    segments.refusal("amend", target="new", changes={"date": "2025-06-04"}, reason="brought forward")
    segments.refusal("withdraw", target="old")
    segments.ledger.apply([{"type": "withdraw", "target": target} for target in ("new", "old")])
    assert segments.ledger.schedule() == []


def test_nothing_more_is_entered_for_a_delisted_issue(segments):
    segments.send("delist_security", code="2002", date="2025-06-03")
    segments.close("2025-06-03")
    assert "was delisted" in segments.refusal("split", code="2002", ex_date="2025-06-10", ratio=2).problem


def test_a_listing_needs_a_segment_and_cannot_join_before_its_day(segments):
    listing = {"code": "1100", "name": "見本", "listed_shares": 7, "date": "2025-06-10"}
    assert segments.refusal("list_security", segments=[], **listing).field == "segments"
    early = {"adjust_on": "2025-06-09", "reason": "a slip"}
    assert segments.refusal("list_security", segments=["prime"], **listing, **early).field == "adjust_on"
    segments.send("list_security", segments=["prime"], id="ipo", **listing)
    assert segments.refusal("defer", target="ipo", **early).field == "adjust_on"


def test_a_change_of_calendar_does_not_undo_an_ffw_that_was_set_before_the_listing(segments):
    segments.list("1100", "growth", "2025-06-10")
    segments.send("set_ffw", code="1100", date="2025-06-03", ffw="0.3")
    segments.close("2025-06-03")
    segments.send("change_calendar", closed=["2025-06-05"])
    assert segments.ledger.schedule("growth")[0].shares == 300_000


def test_topix_takes_members_and_transition_factors_on_the_administrators_days(segments):
    review = {"index": "topix", "reason": "periodic review"}
    segments.send("set_transition_factor", code="3002", date="2025-06-04", factor="0.25", **review)
    segments.send("add_member", code="3002", date="2025-06-04", **review)
    segments.send("set_transition_factor", code="1002", date="2025-06-05", factor="0.875", **review)
    segments.send("remove_member", code="1002", date="2025-06-06", **review)
    segments.close("2025-06-06")
    assert [(a.code, a.shares) for a in segments.ledger.adjustments()] == [
        ("3002", 500_000),
        ("3002", -375_000),
        ("1002", -62_500),
        ("1002", -437_500),
    ]
    assert {each.level for each in segments.ledger.levels("topix")} == {100}


def test_a_designation_cancels_a_pending_addition_to_topix_but_a_later_judgement_stands(segments):
    addition = {"index": "topix", "code": "2002", "reason": "periodic review"}
    segments.send("add_member", date="2025-06-20", **addition)
    segments.send("designate_for_delisting", code="2002", date="2025-06-04")
    assert segments.ledger.schedule("topix") == []
    receipt = segments.send("add_member", date="2025-06-23", **addition)
    assert dates(receipt) == {"topix": ["2025-06-23"]}
    assert warns(receipt, "although it is designated")


@pytest.mark.parametrize(
    ("type", "code", "warning"),
    [("add_member", "1002", "already a member"), ("remove_member", "2002", "not a member")],
)
def test_an_addition_or_removal_that_changes_nothing_is_a_warning(segments, type, code, warning):
    assert warns(segments.send(type, index="topix", code=code, date="2025-06-04", reason="review"), warning)


def test_an_issue_can_leave_tokyo_and_list_in_fukuoka_on_one_day_in_either_order_of_recording(segments):
    segments.send("change_local", code="2002", date="2025-06-03", local=True)
    segments.send("delist_security", code="2002", date="2025-06-10", exchange="tokyo")
    receipt = segments.send("change_segment", code="2002", date="2025-06-10", segment="fse")
    assert dates(receipt) == {"fukuoka": ["2025-06-24"]}


def test_an_issue_that_lists_in_fukuoka_and_becomes_local_on_one_day_joins_like_a_listing(segments):
    segments.send("change_segment", code="2002", date="2025-06-10", segment="fse")
    segments.send("change_local", code="2002", date="2025-06-10", local=True)
    assert [str(line.date) for line in segments.ledger.schedule("fukuoka")] == ["2025-06-24"]
