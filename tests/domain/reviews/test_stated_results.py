"""A review's result says what is to be, whatever has happened to the index since its reference day."""

from decimal import Decimal

import pytest

from tests.desk import warns
from tests.domain.reviews.reviewing import adopt_phase_out_and_retest, by_code, factors, open_market, turnover
from tests.domain.reviews.test_selection import DAY, START, define, market

WHY = {"reason": "the desk's decision"}
IN_FORCE = "2026-09-30"
WITHDRAWAL = {"review": "selection", "index": "own", "date": DAY, **WHY}


def two_largest(desk, **review):
    """The index holds 1001 and 1003. By size, 1002 is due 1003's seat, and 1004 stays out."""
    market(desk, {"1001": 40, "1002": 30, "1003": 20, "1004": 10}, "prime")
    rule = {"months": [8], "count": 2, **review}
    define(desk, "prime", rule, definition={"cap": False}, members=["1001", "1003"])
    return desk


def adopt(desk, day=DAY, **options):
    desk.close(day)
    return desk.ledger.adopt_review("selection", "own", day, **options)


def succeed(desk, old, delisted, listed, **fields):
    succession = {"replaces": [old], "delisting_date": delisted, "base_price": 1000, **fields}
    return desk.register("2001", "prime", 20 * 10**6, type="technical_listing", date=listed, **succession)


def members_on(desk, day):
    desk.close(day)
    return list(desk.members("own"))


def outcome(desk, code):
    return desk.ledger.log(type="review_outcome", code=code)[0].position


def test_a_review_holds_although_an_earlier_one_comes_into_force_after_its_reference_day(desk):
    two_largest(desk, months=[8, 9], months_to_effect=2)
    adopt(desk)
    desk.trade("2026-09-30", {"1003": 1600})  # 32 billion yen, which beats 1002's 30
    desk.close("2026-09-30", force=True, **WHY)
    adopt(desk, "2026-09-30")

    assert members_on(desk, "2026-10-30") == ["1001", "1002"]
    assert members_on(desk, "2026-11-30") == ["1001", "1003"]


def test_a_kept_member_that_was_removed_meanwhile_comes_back_and_the_close_says_so(desk):
    adopt(two_largest(desk))
    desk.send("remove_member", index="own", code="1001", date="2026-09-10", **WHY)

    assert warns(desk.close(IN_FORCE), "1001 has left own since the reference day")
    assert list(desk.members("own")) == ["1001", "1002"]


def test_an_issue_that_the_desk_added_meanwhile_is_untouched_and_the_close_says_so(desk):
    adopt(two_largest(desk))
    desk.send("add_member", index="own", code="1004", date="2026-09-10", **WHY)

    assert warns(desk.close(IN_FORCE), "1004 has joined own since the reference day")
    assert list(desk.members("own")) == ["1001", "1002", "1004"]


@pytest.mark.parametrize(
    ("old", "members"),
    [("1003", ["1001", "1002"]), ("1002", ["1001", "2001"]), ("1001", ["1002", "2001"])],
    ids=["removed", "added", "kept"],
)
@pytest.mark.parametrize(
    "days",
    [("2026-08-28", "2026-09-01"), ("2026-09-28", "2026-09-30"), ("2026-09-29", "2026-10-01")],
    ids=["frozen on the reference day", "listed on the day in force", "listed just after"],
)
def test_a_successor_takes_its_predecessors_result(desk, old, members, days):
    two_largest(desk)
    succeed(desk, old, *days)
    adopt(desk)

    assert members_on(desk, "2026-10-02") == members


def test_a_child_that_lists_after_the_review_takes_the_class_of_a_parent_that_had_gone_ex(desk):
    open_market(desk, {"1001": 10, "1002": 20}, ["1001", "1002"], size={"1001": "core30", "1002": "large70"})
    turnover(desk, {"1001": 50, "1002": 50})
    desk.close(DAY)
    overrides = [{"code": "1001", "result": "small2", **WHY}]
    desk.ledger.adopt_review("size", "topix", DAY, overrides=overrides)
    spin_off = {"ex_date": "2026-10-29", "effective_date": "2026-11-02", "ratio": 1, "reference_price": 10}
    desk.send("spin_off", code="1001", **spin_off)
    desk.list("2001", "standard", "2026-11-02", spun_off_from="1001", size="core30", price=10)

    desk.close("2026-11-02")

    assert {each.code: each.size for each in desk.ledger.securities()}["2001"] == "small2"


def test_a_review_ranks_an_issue_whose_false_delisting_is_being_reversed(desk):
    two_largest(desk).send("delist_security", code="1002", date="2026-08-28", id="wrong")
    desk.close(DAY)
    desk.send("reverse", target="wrong", adjust_on="2026-09-02", **WHY)

    assert by_code(desk.ledger.review("selection", "own"), "decision")["1002"] == "add"


def test_a_review_is_in_force_from_the_day_to_which_a_holiday_moved_it(desk):
    adopt(two_largest(desk))
    desk.send("change_calendar", closed=[IN_FORCE])
    desk.close("2026-09-29")

    assert "came into force on 2026-09-29" in str(desk.refusal("withdraw_review", **WITHDRAWAL))


def test_a_review_whose_changes_are_all_deferred_can_still_be_withdrawn(desk):
    adopt(two_largest(desk))
    for code in ("1002", "1003"):
        desk.send("defer", target=outcome(desk, code), adjust_on="2026-10-05", **WHY)
    desk.close("2026-10-01")

    desk.send("withdraw_review", **WITHDRAWAL)

    assert members_on(desk, "2026-10-05") == ["1001", "1003"]


def test_adopting_again_restores_what_was_changed_by_hand_and_then_changes_nothing(desk):
    adopt(two_largest(desk))
    desk.send("withdraw", target=outcome(desk, "1002"))

    assert warns(adopt(desk), "changed by hand")
    assert adopt(desk).events == 0
    assert members_on(desk, IN_FORCE) == ["1001", "1002"]


def test_a_review_in_force_is_given_another_result_from_a_day_to_come(desk):
    adopt(two_largest(desk), overrides=[{"code": "1004", "result": "add", **WHY}])
    assert members_on(desk, IN_FORCE) == ["1001", "1002", "1004"]

    assert warns(adopt(desk, adjust_on="2026-10-02", **WHY), "the overrides for 1004 are dropped")
    assert members_on(desk, "2026-10-02") == ["1001", "1002"]


@pytest.mark.parametrize("corrected_on", ["2027-09-03", "2027-11-02"], ids=["before", "after"])
def test_correcting_a_phase_out_does_not_bring_it_back_for_an_issue_that_passed_the_retest(
    desk, corrected_on
):
    adopt_phase_out_and_retest(desk)
    desk.close(corrected_on[:-1] + "1")

    changes = {"transition_factor": "0.88"}
    desk.send("amend", target=outcome(desk, "1002"), changes=changes, adjust_on=corrected_on, **WHY)
    desk.close("2028-01-31")

    assert factors(desk)["1002"] == "0.5"
    assert desk.lines("topix", since="2027-10-29", until="2027-10-29") == []
    assert desk.ledger.schedule() == []


def test_a_member_that_was_removed_meanwhile_does_not_come_back_to_be_phased_out(desk):
    open_market(desk, {"1001": 10, "1002": 10}, ["1001", "1002"])
    turnover(desk, {"1001": 50, "1002": 1}, 2026)
    desk.close("2026-08-31")
    desk.ledger.adopt_review("topix", "topix", "2026-08-31")
    desk.send("remove_member", index="topix", code="1002", date="2026-09-10", **WHY)

    desk.close("2026-10-30")

    assert list(desk.members("topix")) == ["1001"]


def test_a_back_calculation_reviews_at_a_close_that_became_the_reference_day_afterwards(desk):
    two_largest(desk).close("2026-08-28")
    desk.send("change_calendar", closed=[DAY])
    desk.close(IN_FORCE)

    found = desk.ledger.backcalc(index="own", definition={"review": {"keep_within": 2}})

    assert found.levels[0].date.isoformat() == START
    assert found.levels[-1].market_cap == Decimal((40 + 30) * 10**9)


def test_a_reviews_size_for_listings_holds_only_once_it_is_in_force(desk):
    open_market(desk, {"1001": 10, "2001": 10}, ["1001"], preset="topix-by-rule", start="2028-08-28")
    turnover(desk, {"1001": 50, "2001": 50}, 2028)
    desk.list("3001", "growth", "2028-08-30", shares=10**8)  # due on 29 September
    desk.list("3002", "growth", "2028-09-01", shares=10**8)  # due on 31 October, with the review
    desk.close("2028-08-31")
    desk.ledger.adopt_review("topix", "topix", "2028-08-31")

    desk.close("2028-10-31")

    assert list(desk.members("topix")) == ["1001", "2001", "3002"]


def test_a_kept_members_successor_that_lists_after_the_review_waits_for_its_deferred_day(desk):
    adopt(two_largest(desk))
    succeed(desk, "1001", "2026-09-29", "2026-10-01", adjust_on="2026-10-06", **WHY)

    assert members_on(desk, "2026-10-05") == ["1001", "1002"]
    assert members_on(desk, "2026-10-06") == ["1002", "2001"]


def test_adopting_a_review_again_does_not_let_one_in_force_be_withdrawn(desk):
    adopt(two_largest(desk))
    desk.close(IN_FORCE)
    adopt(desk, overrides=[{"code": "1003", "result": "keep", **WHY}], adjust_on="2026-10-05", **WHY)

    assert "came into force on 2026-09-30" in str(desk.refusal("withdraw_review", **WITHDRAWAL))


def test_an_addition_on_the_day_that_a_review_removes_the_issue_is_warned_of(desk):
    adopt(two_largest(desk))

    receipt = desk.send("add_member", index="own", code="1003", date=IN_FORCE, **WHY)

    assert warns(receipt, "on the day that a review removes it")


def test_reversing_a_phase_out_warns_of_the_retest_that_took_it_for_granted(desk):
    adopt_phase_out_and_retest(desk)

    receipt = desk.send("reverse", target=outcome(desk, "1002"), adjust_on="2027-09-01", **WHY)

    assert warns(receipt, "review of topix at 2027-08-31 was adopted on other facts")


def test_a_joiner_by_hand_stays_untouched_although_an_adoption_that_was_replaced_kept_it(desk):
    adopt(two_largest(desk))
    desk.send("add_member", index="own", code="1004", date="2026-09-10", **WHY)
    desk.close(IN_FORCE)
    adopt(desk, overrides=[{"code": "1004", "result": "add", **WHY}], adjust_on="2026-10-01", **WHY)
    desk.close("2026-10-01")

    adopt(desk, adjust_on="2026-10-02", **WHY)

    assert members_on(desk, "2026-10-02") == ["1001", "1002", "1004"]


def test_a_review_that_is_still_due_can_be_adopted_after_the_next_one(desk):
    adopt(two_largest(desk, months=[8, 9], months_to_effect=2), "2026-09-30")

    assert warns(desk.close("2026-10-29"), "the review of own at 2026-08-31 is due in force")
    adopt(desk)
    assert members_on(desk, "2026-10-30") == ["1001", "1002"]
