"""Technical listings, mergers and spin-offs."""

from decimal import Decimal

import pytest

from tests.desk import dates, moves, warns


def holding_company(desk, segments, replaces, delisted, listed, code="1100", **fields):
    technical = {"type": "technical_listing", "replaces": replaces.split(), "delisting_date": delisted}
    return desk.register(code, segments, price=None, date=listed, base_price=2000, **technical | fields)


def test_predecessors_stay_frozen_until_the_successor_joins_at_its_base_price(sections):
    holding_company(sections, "first", "1002", "2019-06-05", "2019-06-10", ffw="0.6")
    sections.trade("2019-06-04", {"1002": 1100})
    sections.trade("2019-06-06", {"1002": 1})  # a stray row
    sections.trade("2019-06-10", {"1100": 2100})
    sections.close("2019-06-10")
    assert sections.members("topix-2019", "2019-06-07")["1002"].price == 1100
    assert sections.lines("topix-2019") == [
        ("2019-06-10", "1002", "technical_listing", -500_000 * 1100),
        ("2019-06-10", "1100", "technical_listing", 600_000 * 2000),  # no liquidity factor
    ]


def test_under_the_2019_rules_only_an_index_that_gets_the_successor_keeps_a_predecessor(sections):
    receipt = holding_company(sections, "second", "2002 3002", "2019-06-05", "2019-06-10")
    assert dates(receipt) == {"second": ["2019-06-10"] * 2, "mothers": ["2019-06-05"]}


def test_under_the_2019_rules_a_successor_in_another_section_is_an_ordinary_listing(sections):
    receipt = holding_company(sections, "second", "3002", "2019-06-05", "2019-06-10")
    assert dates(receipt) == {"mothers": ["2019-06-05"], "second": ["2019-07-31"]}


def test_under_the_2025_rules_a_member_of_any_of_the_three_gives_its_successor_a_place(segments):
    receipt = holding_company(segments, "standard", "1002 3002", "2025-06-05", "2025-06-07")
    monday = ["2025-06-09"]
    assert dates(receipt) == {"prime": monday, "growth": monday, "standard": monday, "topix": ["2025-06-05"]}


def test_the_successor_of_an_issue_that_was_not_yet_a_member_is_an_ordinary_listing(segments):
    segments.list("1200", "growth", "2025-06-03")
    receipt = holding_company(segments, "growth", "1200", "2025-06-18", "2025-06-20")
    assert moves(receipt) == {("growth", "1100"): [("2025-07-31", 1_000_000)]}


def test_fukuoka_treats_a_technical_listing_as_a_delisting_and_a_new_listing(segments):
    receipt = holding_company(segments, "prime fse", "7001", "2025-06-05", "2025-06-09", local=True)
    assert dates(receipt) == {"fukuoka": ["2025-06-05", "2025-06-23"], "prime": ["2025-06-09"] * 2}


def test_a_successor_inherits_the_value_weighted_cap_factor(segments):
    segments.send(
        "set_cap_factor", index="prime", code="1002", date="2025-06-03", factor="0.5", reason="given"
    )
    segments.trade("2025-06-04", {"1002": 1100})
    holding_company(segments, "prime", "1002 2002", "2025-06-05", "2025-06-09")
    segments.close("2025-06-09")
    # (1,100 × 0.5 + 1,000) ÷ 2,100 = 0.7380952…
    assert segments.members("prime")["1100"].cap_factor == Decimal("0.738095")


def test_entering_the_predecessors_delisting_as_well_changes_nothing(segments):
    segments.send("delist_security", code="2002", date="2025-06-05")
    holding_company(segments, "standard", "2002", "2025-06-05", "2025-06-09")
    assert {str(line.date) for line in segments.ledger.schedule("standard")} == {"2025-06-09"}


def test_a_coming_technical_listing_does_not_hold_up_an_earlier_exit_from_one_exchange(segments):
    holding_company(segments, "prime", "7001", "2025-09-29", "2025-10-01")
    receipt = segments.send("delist_security", code="7001", date="2025-06-10", exchange="fukuoka")
    assert dates(receipt) == {"fukuoka": ["2025-06-10"]}


def test_a_successor_can_keep_its_predecessors_code_even_when_it_is_postponed(segments):
    holding_company(segments, "standard", "2002", "2025-06-04", "2025-06-06", code="2002")
    holding_company(segments, "standard", "2002", "2025-06-11", "2025-06-13", code="2002")
    segments.trade("2025-06-13", {"2002": 2100})
    segments.close("2025-06-13")
    assert segments.lines() == [
        ("2025-06-13", "2002", "technical_listing", -500_000 * 1000),
        ("2025-06-13", "2002", "technical_listing", 1_000_000 * 2000),
    ]
    assert segments.members("standard")["2002"].price == 2100


def test_a_technical_listing_cannot_replace_an_issue_that_is_not_listed_by_then(segments):
    segments.list("1100", "prime", "2025-06-20")
    fields = {"code": "1100", "name": "見本", "segments": ["prime"], "listed_shares": 9, "base_price": 1}
    days = {"delisting_date": "2025-06-05", "date": "2025-06-09"}
    assert segments.refusal("technical_listing", replaces=["1100"], **fields, **days).field == "replaces"


def test_withdrawing_a_technical_listing_half_way_says_who_is_left_behind(segments):
    holding_company(segments, "standard", "2002", "2025-06-04", "2025-06-09", id="holding")
    segments.close("2025-06-04")
    assert warns(segments.send("withdraw", target="holding"), "2002 is delisted, but stays in standard")
    segments.send("remove_member", index="standard", code="2002", date="2025-06-05", reason="no successor")
    segments.close("2025-06-09")
    assert list(segments.members("standard")) == ["2001"]


MERGER = {"code": "7001", "date": "2025-06-09", "shares": 200_000, "delisting_date": "2025-06-05"}


def test_tokyo_counts_a_mergers_shares_from_the_delisting_and_fukuoka_from_their_listing(segments):
    assert moves(segments.send("merge", absorbed="2002", **MERGER)) == {
        ("standard", "2002"): [("2025-06-05", -500_000)],
        ("prime", "7001"): [("2025-06-05", 100_000)],
        ("fukuoka", "7001"): [("2025-06-09", 200_000)],
    }
    segments.close("2025-06-05")
    assert [segments.members(i)["7001"].listed_shares for i in ("prime", "fukuoka")] == [1_200_000, 1_000_000]


@pytest.mark.parametrize(
    ("segment", "kind", "day"),
    [
        ("standard", "investment_certificate", "2025-06-05"),
        ("standard", "participating", "2025-06-05"),
        ("standard", "foreign", "2025-06-05"),
        ("standard", "reit", "2025-06-05"),
        ("standard", "foreign_dual_listed", "2025-06-09"),
        ("standard", "preferred", "2025-06-09"),
        ("fse", "common", "2025-06-09"),
    ],
)
def test_the_delisting_day_counts_only_for_the_kinds_of_issue_that_tokyos_indices_cover(
    segments, segment, kind, day
):
    segments.register("8001", segment, kind=kind)
    assert dates(segments.send("merge", absorbed="8001", **MERGER))["prime"] == [day]


def test_a_merger_with_an_unlisted_company_counts_from_the_additional_listing_day(segments):
    receipt = segments.send("merge", code="2002", date="2025-06-07", shares=1000)
    assert dates(receipt) == {"standard": ["2025-06-09"]}


def test_a_mergers_shares_are_divided_by_a_split_that_comes_between_its_two_days(segments):
    segments.send("split", code="7001", ex_date="2025-06-06", ratio=2)
    segments.send("merge", absorbed="2002", **MERGER)
    segments.close("2025-06-09")
    assert segments.members("prime", "2025-06-05")["7001"].listed_shares == 1_100_000
    assert {segments.members(i)["7001"].listed_shares for i in ("prime", "fukuoka")} == {2_200_000}


def spin_off(desk, ex_date, effective_date):
    days = {"ex_date": ex_date, "effective_date": effective_date}
    return desk.send("spin_off", code="1002", ratio="1/2", reference_price=300, **days)


def test_a_spin_off_lowers_the_parents_price_and_the_base_by_the_childs_value(segments):
    spin_off(segments, "2025-06-04", "2025-06-06")
    segments.close("2025-06-04")
    assert segments.lines("topix") == [("2025-06-04", "1002", "spin_off", -500_000 * 150)]
    assert segments.members("prime")["1002"].price == 850
    assert segments.level("prime", "2025-06-04").level == 1000


@pytest.mark.parametrize(
    ("listed", "joins"),
    [
        ("2025-06-03", "2025-07-31"),
        ("2025-06-04", "2025-06-04"),
        ("2025-06-09", "2025-06-09"),  # the effective date is a Saturday, rolled forward
        ("2025-06-10", "2025-07-31"),
    ],
)
def test_a_child_that_lists_from_the_ex_date_to_the_effective_date_joins_its_own_segment_at_once(
    segments, listed, joins
):
    segments.list("1100", "growth", listed, spun_off_from="1002", base_price=300)
    spin_off(segments, "2025-06-04", "2025-06-07")
    assert [(a.index, str(a.date), a.price) for a in segments.ledger.schedule(code="1100")] == [
        ("growth", joins, 300)
    ]


def test_under_the_2019_rules_a_child_is_an_ordinary_listing(sections):
    spin_off(sections, "2019-06-05", "2019-06-07")
    receipt = sections.list("1100", "second", "2019-06-06", spun_off_from="1002", base_price=300)
    assert dates(receipt) == {"second": ["2019-07-31"]}


def test_a_spin_off_that_is_worth_the_whole_price_is_refused(segments):
    days = {"ex_date": "2025-06-04", "effective_date": "2025-06-06"}
    refusal = segments.refusal("spin_off", code="1002", ratio=1, reference_price=1000, **days)
    assert "positive reference price" in refusal.problem


def test_a_dividend_that_is_also_entered_as_a_spin_off_is_a_warning(segments):
    segments.send("estimate_dividend", code="1002", ex_date="2025-06-04", amount=150)
    assert warns(spin_off(segments, "2025-06-04", "2025-06-06"), "same value")
    assert warns(segments.close("2025-06-04"), "same value")


@pytest.mark.parametrize(("segment", "preset"), [("first", "topix-2019"), ("prime", "prime")])
def test_a_successor_joins_an_index_that_started_after_its_predecessor_was_delisted(desk, segment, preset):
    desk.register("1001", segment)
    desk.register("1002", segment)
    desk.define(preset, "2025-06-06")
    holding_company(desk, segment, "1002", "2025-06-05", "2025-06-10")
    desk.close("2025-06-10")
    assert list(desk.members(preset)) == ["1001", "1100"]


def test_a_holiday_moves_a_spin_offs_effective_date_with_its_childs_listing_day(desk):
    desk.register("1001", "prime")
    desk.define("prime", "2026-09-28")
    spin_off = {"ex_date": "2026-09-29", "effective_date": "2026-10-01", "ratio": 1, "reference_price": 100}
    desk.send("spin_off", code="1001", **spin_off)
    desk.list("2001", "prime", "2026-10-01", spun_off_from="1001", base_price=100, price=100)
    desk.close("2026-09-30")

    desk.send("change_calendar", closed=["2026-10-01"])
    desk.close("2026-10-02")

    assert list(desk.members("prime")) == ["1001", "2001"]
