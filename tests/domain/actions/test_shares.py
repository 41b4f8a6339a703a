from decimal import Decimal

import pytest

from tests.desk import dates, moves, warns


def counts(desk, code):
    (security,) = (each for each in desk.ledger.securities() if each.code == code)
    return security.issued_shares, security.listed_shares, security.index_listed_shares


@pytest.mark.parametrize(
    ("cause", "fields", "day", "sign"),
    [
        ("public_offering", {"date": "2025-06-04"}, "2025-06-05", 1),
        ("public_offering", {"date": "2025-06-06"}, "2025-06-09", 1),
        ("public_offering", {"date": "2025-06-07"}, "2025-06-09", 1),
        ("public_offering", {"date": "2025-06-04", "listing_date": "2025-06-10"}, "2025-06-10", 1),
        ("third_party_allotment", {"date": "2025-06-04"}, "2025-06-13", 1),
        ("third_party_allotment", {"date": "2025-06-07"}, "2025-06-18", 1),
        ("third_party_allotment", {"date": "2025-06-04", "listing_date": "2025-06-10"}, "2025-06-17", 1),
        ("warrant_exercise", {"date": "2025-05-31"}, "2025-06-30", 1),
        ("preferred_conversion", {"date": "2025-07-01"}, "2025-08-29", 1),
        ("treasury_cancellation", {"date": "2025-11-14"}, "2025-12-30", -1),
        ("government_sale", {"date": "2025-06-07"}, "2025-06-09", 1),
        ("company_split", {"date": "2025-06-04"}, "2025-06-04", 1),
        ("other", {"date": "2025-06-04"}, "2025-07-31", 1),
        ("other", {"date": "2025-06-04", "month": "this", "shares": -1000}, "2025-06-30", -1),
    ],
)
def test_each_cause_has_its_adjustment_date_in_tokyo_and_fukuoka(segments, cause, fields, day, sign):
    receipt = segments.send("change_shares", code="7001", cause=cause, **{"shares": 1000} | fields)
    assert moves(receipt) == {
        ("prime", "7001"): [(day, sign * 500)],
        ("fukuoka", "7001"): [(day, sign * 1000)],
    }


def test_changes_on_one_day_add_up_at_the_price_of_the_day_before_and_twins_are_a_warning(segments):
    offering = {"code": "7001", "cause": "public_offering", "date": "2025-06-03", "shares": 1000}
    segments.send("change_shares", **offering)
    assert warns(segments.send("change_shares", **offering), "withdraw one")
    segments.trade("2025-06-03", {"7001": 1100})
    segments.trade("2025-06-04", {"7001": 1200})
    segments.close("2025-06-04")
    assert [line[3] for line in segments.lines("fukuoka")] == [1_100_000] * 2


def test_a_cancellation_of_all_the_shares_is_refused(segments):
    cancellation = {"code": "1002", "cause": "treasury_cancellation", "date": "2025-06-04"}
    assert "with none" in segments.refusal("change_shares", shares=1_000_000, **cancellation).problem
    segments.refusal("change_shares", shares=-5, **cancellation)


def test_a_correction_names_an_action_of_the_same_issue_and_cites_its_notice(segments):
    segments.send("change_shares", code="2002", cause="company_split", date="2025-06-03", shares=900, id="a")
    segments.close("2025-06-03")
    correction = {
        "cause": "other",
        "date": "2025-06-04",
        "shares": -100,
        "corrects": "a",
        "notice": "所報 6/4",
    }
    assert segments.refusal("change_shares", code="1002", **correction).field == "corrects"
    assert dates(segments.send("change_shares", code="2002", **correction)) == {"standard": ["2025-07-31"]}
    assert segments.ledger.log(limit=1)[0].notice == "所報 6/4"


def test_a_government_sale_lists_shares_that_were_already_issued(desk):
    desk.register("1001", "prime", unlisted_shares=500_000)
    desk.define("prime", "2025-06-02")
    desk.send("change_shares", code="1001", cause="government_sale", date="2025-06-03", shares=200_000)
    desk.close("2025-06-02")
    assert counts(desk, "1001") == (1_500_000, 1_000_000, 1_000_000)
    desk.close("2025-06-03")
    assert counts(desk, "1001") == (1_500_000, 1_200_000, 1_200_000)


def test_an_allotment_is_listed_five_business_days_before_the_index_counts_it(segments):
    segments.send("change_shares", code="1002", cause="third_party_allotment", date="2025-06-03", shares=9)
    segments.close("2025-06-05")
    assert counts(segments, "1002") == (1_000_009, 1_000_009, 1_000_000)


def test_the_index_splits_on_the_ex_date_and_the_listed_count_on_the_effective_date(segments):
    segments.send("split", code="1002", record_date="2025-06-05", effective_date="2025-06-06", ratio=3)
    segments.close("2025-06-05")
    assert counts(segments, "1002") == (1_000_000, 1_000_000, 3_000_000)
    segments.close("2025-06-06")
    assert counts(segments, "1002") == (3_000_000,) * 3


@pytest.mark.parametrize(
    ("ratio", "shares", "price"),
    [("3", 3_000_000, "333.3333"), ("1/3", 333_333, "3000"), ("1.5", 1_500_000, "666.6667")],
)
def test_a_split_or_consolidation_drops_fractions_of_a_share_and_leaves_the_base_alone(
    segments, ratio, shares, price
):
    segments.send("split", code="7001", ex_date="2025-06-03", ratio=ratio)
    segments.close("2025-06-03")
    for index in ("prime", "fukuoka"):
        member = segments.members(index)["7001"]
        assert (member.listed_shares, member.price) == (shares, Decimal(price))
        assert len({each.base_market_cap for each in segments.ledger.levels(index)}) == 1


@pytest.mark.parametrize(
    ("exercised", "effective_date", "added"),
    [
        ("2025-06-03", None, 2000),
        ("2025-06-04", None, 1000),
        ("2025-06-05", "2025-06-06", 2000),
        ("2025-06-06", "2025-06-06", 1000),
    ],
)
def test_a_quantity_is_in_the_shares_of_its_own_date(segments, exercised, effective_date, added):
    segments.send("split", code="7001", ex_date="2025-06-04", effective_date=effective_date, ratio=2)
    receipt = segments.send(
        "change_shares", code="7001", cause="warrant_exercise", date=exercised, shares=1000
    )
    assert moves(receipt)["fukuoka", "7001"] == [("2025-07-31", added)]


def test_an_offering_that_is_entered_after_a_later_split_is_split_in_every_count(segments):
    segments.send("split", code="1002", ex_date="2025-06-05", ratio=2)
    segments.close("2025-06-05")
    late = {"adjust_on": "2025-06-06", "reason": "overlooked"}
    segments.send(
        "change_shares", code="1002", cause="public_offering", date="2025-06-02", shares=500, **late
    )
    segments.close("2025-06-06")
    assert counts(segments, "1002") == (2_001_000,) * 3


def test_a_rights_issue_adjusts_on_the_ex_date_at_the_subscription_price(segments):
    segments.send("rights_issue", code="7001", record_date="2025-06-05", ratio="1/4", price=500)
    segments.close("2025-06-04")
    assert segments.lines("prime") == [("2025-06-04", "7001", "rights_issue", 125_000 * 500)]
    assert segments.lines("fukuoka") == [("2025-06-04", "7001", "rights_issue", 250_000 * 500)]
    assert segments.members("prime")["7001"].price == 900  # (1,000 + 125) ÷ 1.25


def test_shares_listed_after_the_ex_date_carry_no_rights(segments):
    segments.send(
        "rights_issue", code="1002", ex_date="2025-06-03", listing_date="2025-06-10", ratio=1, price=9
    )
    segments.send("change_shares", code="1002", cause="company_split", date="2025-06-04", shares=500)
    segments.send("split", code="1002", ex_date="2025-06-05", ratio=2)
    segments.close("2025-06-09")
    assert counts(segments, "1002") == (2_001_000, 2_001_000, 4_001_000)
    segments.close("2025-06-10")
    assert counts(segments, "1002") == (4_001_000,) * 3


def test_unlisted_rights_count_only_when_they_are_exercised(segments):
    receipt = segments.send(
        "rights_issue", code="1002", ex_date="2025-06-03", ratio=1, price=9, rights_listed=False
    )
    assert warns(receipt, "warrant_exercise")
    segments.close("2025-06-03")
    assert segments.lines() == []
    assert counts(segments, "1002") == (1_000_000,) * 3


def test_a_later_version_of_a_split_replaces_the_earlier_however_it_is_dated(segments):
    segments.send("split", code="1002", ex_date="2025-06-04", ratio=2)
    segments.send("split", code="1002", record_date="2025-06-05", ratio=3)
    segments.close("2025-06-04")
    assert counts(segments, "1002") == (3_000_000,) * 3
