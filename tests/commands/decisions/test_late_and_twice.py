"""Facts that come late or twice, beside reviews, classes and heirs. Every issue trades at ¥1,000."""

import pytest

from tests.desk import warns

WHY = {"reason": "second thoughts"}
ON_TIME = {"changes": {"adjust_on": None}, **WHY}
REVIEW = {"index": "topix", "review": "topix", "reference_day": "2025-06-02", **WHY}


def june(day):
    return f"2025-06-{day:02}"


def late(day):
    return {"adjust_on": june(day), **WHY}


def at(receipt):
    return receipt.commands[0].position


@pytest.fixture
def topix(desk):
    """1001 and 1002 are its members, and 1001 is in Core30. Each issue has 1,000,000 shares."""
    desk.register("1001", "prime", size="core30")
    desk.register("1002", "prime")
    desk.register("2001", "standard")
    desk.send("define_index", index="topix", preset="topix-by-rule", start=june(2), members=["1001", "1002"])
    desk.define("topix-core30", june(2))
    return desk


def factor(desk, day, value, code="1001", **more):
    fields = {"index": "topix", "code": code, "date": june(day), "factor": value}
    return desk.send("set_transition_factor", **fields | WHY | more)


def shares(desk, code="1001"):
    return desk.members("topix")[code].index_shares


def succeed(desk, old, new="1100"):
    dates = {"delisting_date": june(4), "date": june(6)}
    return desk.register(new, "prime", type="technical_listing", replaces=[old], base_price=1000, **dates)


def test_a_late_factor_does_not_replace_that_of_a_later_review(topix):
    topix.send("review_outcome", code="1001", date=june(4), transition_factor="0.5", **REVIEW)
    topix.close(june(4))

    assert warns(factor(topix, 3, "0.9", **late(5)), "the later one holds")
    topix.close(june(5))

    assert shares(topix) == 500_000


def test_a_late_class_does_not_replace_one_that_a_later_review_confirmed(topix):
    topix.send("confirm_outcome", codes=["1001"], date=june(4), size="core30", **REVIEW | {"review": "size"})
    topix.close(june(4))

    assert warns(topix.send("classify", code="1001", date=june(3), size="mid400"), "the later one holds")
    topix.close(june(5))

    assert list(topix.members("topix-core30")) == ["1001"]


def test_a_deferred_review_does_not_replace_a_later_class_or_factor(topix):
    result = {"size": "core30", "transition_factor": "0.5"}
    outcome = at(topix.send("review_outcome", code="1002", date=june(3), **result, **REVIEW))
    topix.send("defer", target=outcome, **late(5))
    topix.send("classify", code="1002", date=june(4), size="mid400")
    factor(topix, 4, "0.9", "1002")
    topix.close(june(5))

    assert (shares(topix, "1002"), list(topix.members("topix-core30"))) == (900_000, ["1001"])


@pytest.fixture
def phase_out(topix):
    steps = {"transition_factor": "0.875", "later_factors": {june(4): "0.75", june(9): "0.5"}}
    return at(topix.send("review_outcome", code="1001", date=june(3), **steps, **REVIEW))


def test_a_step_that_is_deferred_past_the_next_does_not_undo_it(topix, phase_out):
    topix.send("defer", target=phase_out, **late(5))
    topix.close(june(5))

    assert shares(topix) == 750_000


def test_an_amendment_keeps_the_steps_of_a_phase_out_that_are_taken(topix, phase_out):
    topix.close(june(4))

    refusal = topix.refusal("amend", target=phase_out, changes={"later_factors": {june(5): "0.3"}}, **WHY)
    topix.send("amend", target=phase_out, changes={"later_factors": {june(4): "0.75", june(5): "0.3"}}, **WHY)
    topix.close(june(5))

    assert (june(4) in refusal.problem, shares(topix)) == (True, 300_000)


def test_a_correction_questions_a_review_that_looked_at_its_days(topix):
    topix.close(june(3))
    topix.send(
        "review_outcome", code="1001", date=june(9), size="mid400", **REVIEW | {"reference_day": june(3)}
    )

    assert warns(topix.send("set_price", code="1001", date=june(3), price=900, **late(4)), "adopt it anew")


def test_a_class_that_is_sent_again_while_its_reversal_waits_holds(topix):
    change = {"code": "1002", "date": june(3), "size": "core30"}
    first = at(topix.send("classify", **change))
    topix.close(june(3))

    topix.send("reverse", target=first, **late(4))
    topix.send("classify", **change, **late(4))
    topix.close(june(4))

    assert "1002" in topix.members("topix-core30")


def test_a_late_class_reaches_the_successor_once_it_is_fixed_forward(topix):
    succeed(topix, "1002")
    topix.close(june(6))

    receipt = topix.send("classify", code="1002", date=june(3), size="core30", **late(9))
    topix.send("amend", target=at(receipt), adjust_on=june(9), **ON_TIME)
    topix.close(june(9))

    assert (warns(receipt, "successor"), "1100" in topix.members("topix-core30")) == (True, True)


@pytest.fixture
def spun_off(topix):
    topix.send("spin_off", code="1001", ex_date=june(4), effective_date=june(6), ratio=1, reference_price=100)
    return {"spun_off_from": "1001", "price": 100, "base_price": 100}


def test_a_parents_late_ffw_reaches_its_child_once_it_is_fixed_forward(topix, spun_off):
    topix.list("130A", "standard", june(5), **spun_off)
    topix.close(june(5))

    receipt = topix.send("set_ffw", code="1001", date=june(3), ffw="0.5", **late(6))
    topix.send("amend", target=at(receipt), adjust_on=june(6), **ON_TIME)
    topix.close(june(6))

    assert (warns(receipt, "spun-off child"), shares(topix, "130A")) == (True, 500_000)


def test_a_late_child_does_not_take_its_parents_newer_class_in_silence(topix, spun_off):
    topix.send("classify", code="1001", date=june(6), size="mid400")
    topix.close(june(6))

    assert warns(topix.list("130A", "standard", june(5), **spun_off, **late(9)), f"only since {june(6)}")


def test_a_late_joiner_gets_the_factor_that_it_missed_once_it_is_fixed_forward(topix):
    missed = at(factor(topix, 4, "0.5", "2001"))
    topix.close(june(4))

    receipt = topix.send("add_member", index="topix", code="2001", date=june(3), **late(5))
    topix.send("amend", target=at(receipt), adjust_on=june(5), **ON_TIME)
    topix.close(june(5))

    assert (warns(receipt, f"@{missed}"), shares(topix, "2001")) == (True, 500_000)


@pytest.mark.parametrize("rights_come_last", [False, True])
def test_late_shares_earn_their_rights_once_they_are_fixed_forward(topix, rights_come_last):
    rights = {"code": "1001", "ex_date": june(5), "ratio": 1, "price": 1000}
    if not rights_come_last:
        topix.send("rights_issue", **rights)
    topix.close(june(5))

    offering = {"code": "1001", "cause": "public_offering", "date": june(2), "shares": 1000}
    receipt = count = topix.send("change_shares", **offering, **late(6))
    if rights_come_last:
        receipt = topix.send("rights_issue", **rights, **late(6))
    topix.send("amend", target=at(count), adjust_on=june(6), **ON_TIME)
    topix.close(june(6))

    assert (warns(receipt, f"@{at(count)} is counted only"), shares(topix)) == (True, 1_001_000 * 2)


def test_a_late_factor_from_before_the_issue_last_joined_changes_nothing(topix):
    topix.send("remove_member", index="topix", code="1002", date=june(4), **WHY)
    topix.send("add_member", index="topix", code="1002", date=june(5), **WHY)
    topix.close(june(5))

    factor(topix, 3, "0.5", "1002", **late(6))
    topix.close(june(6))

    assert shares(topix, "1002") == 1_000_000


def test_a_late_addition_does_not_undo_the_special_alert_that_followed_it(topix):
    topix.send("designate_special_alert", code="2001", date=june(3))  # members leave on the 9th
    topix.close(june(9))

    topix.send("add_member", index="topix", code="2001", date=june(3), **late(10))
    topix.close(june(10))

    assert "2001" not in topix.members("topix")


def test_withdrawing_what_is_left_of_a_special_alert_says_that_it_stands(topix):
    alert = at(topix.send("designate_special_alert", code="1001", date=june(3)))
    topix.close(june(3))

    assert warns(topix.send("withdraw", target=alert), "stays on special alert")


def test_a_late_suspension_does_not_outlast_the_resumption_that_followed_it(topix):
    topix.send("resume_index", index="topix", date=june(4), **WHY)
    topix.close(june(4))

    topix.send("suspend_index", index="topix", date=june(3), **late(5))
    topix.close(june(5))

    assert topix.level("topix", june(5)).level == 100


def test_a_correction_points_out_a_base_that_was_set_by_hand_since(topix):
    by_hand = {"index": "topix", "variant": "price", "date": june(4), "base_market_cap": 1_999_000_000}
    base = at(topix.send("set_base", **by_hand, **WHY))
    topix.close(june(4))

    assert warns(topix.send("split", code="1001", ex_date=june(3), ratio=2, **late(5)), f"@{base} gave topix")


SPIN_OFF = {
    "type": "spin_off",
    "ex_date": june(4),
    "effective_date": june(6),
    "ratio": 1,
    "reference_price": 10,
}
OFFERING = {"type": "change_shares", "cause": "public_offering", "date": june(3), "shares": 1000}
DIVIDEND = {"type": "estimate_dividend", "ex_date": june(4), "amount": 5}
SPLIT = {"type": "split", "ex_date": june(4), "ratio": 2}


@pytest.mark.parametrize(
    ("first", "changes", "looks_alike"),
    [
        (SPLIT, {"ex_date": june(20)}, True),
        (SPLIT, {"ex_date": "2025-07-07"}, False),
        (DIVIDEND, {"ex_date": june(6)}, True),
        (DIVIDEND, {"ex_date": june(6), "label": "special"}, False),
        (SPIN_OFF, {"child": "130A", "reference_price": 12}, True),
        (SPIN_OFF | {"child": "131A"}, {"child": "130A", "reference_price": 12}, False),
        (OFFERING, {"shares": 1200}, True),
        (OFFERING | {"cause": "warrant_exercise"}, {"shares": 1200}, False),
    ],
)
def test_what_may_be_a_revised_notice_is_questioned(topix, first, changes, looks_alike):
    earlier = at(topix.send(code="1001", **first))

    assert warns(topix.send(code="1001", **first | changes), f"@{earlier}") == looks_alike


@pytest.mark.parametrize(
    ("first", "changes", "words"),
    [(OFFERING, late(5), "same day and figures"), (DIVIDEND, {"ex_date": june(6)}, "reinvested twice")],
)
def test_a_notice_that_is_sent_again_after_it_took_effect_is_questioned(topix, first, changes, words):
    topix.send(code="1001", **first)
    topix.close(june(4))

    assert warns(topix.send(code="1001", **first | changes), words)


def test_a_second_successor_of_one_company_is_questioned(topix):
    first = at(succeed(topix, "1002"))

    assert warns(succeed(topix, "1002", "1200"), f"@{first}")


def test_a_close_does_not_overtake_a_proposal_that_brings_an_ex_date_forward(topix):
    split = at(topix.send("split", code="1001", ex_date=june(20), ratio=2))
    topix.close(june(3))
    topix.price(june(4))
    topix.send("set_four_eyes", required=True)

    topix.send("amend", target=split, changes={"ex_date": june(4)}, **WHY)

    assert [doubt.kind for doubt in topix.ledger.close(june(4)).doubts] == ["waiting_proposal"]


def test_a_close_does_not_overtake_a_proposal_that_adopts_a_review(desk):
    desk.register("1001", "prime")
    desk.define("topix", "2026-08-31", members=["1001"])
    desk.close("2026-10-29")
    desk.price("2026-10-30")
    desk.send("set_four_eyes", required=True)

    desk.send("adopt_review", review="size", index="topix", date="2026-08-31")

    assert [doubt.kind for doubt in desk.ledger.close("2026-10-30").doubts] == ["waiting_proposal"]


def test_a_late_exit_from_one_exchange_does_not_undo_the_listing_that_followed_it(desk):
    desk.register("7001", "fse prime", local=True)
    desk.register("7002", "fse", local=True)
    desk.define("fukuoka", june(25))
    desk.send("change_segment", code="7001", date=june(30), segment="fse")
    desk.close("2025-08-01")

    desk.send(
        "delist_security", code="7001", exchange="fukuoka", date=june(26), adjust_on="2025-08-04", **WHY
    )
    desk.close("2025-08-04")

    assert "7001" in desk.members("fukuoka")


def test_withdrawing_what_is_left_of_a_listing_names_the_index_that_it_will_not_join(topix):
    listing = at(topix.list("130A", "prime", june(3)))
    topix.close(june(3))

    assert warns(topix.send("withdraw", target=listing), "without weight in topix")


@pytest.mark.parametrize(("closed", "undo"), [(3, {"type": "withdraw"}), (4, {"type": "reverse", **late(5)})])
def test_dropping_an_estimate_points_out_its_confirmation(topix, closed, undo):
    estimate = at(topix.send(code="1001", **DIVIDEND))
    confirmation = at(
        topix.send("confirm_dividend", code="1001", ex_date=june(4), amount=6, disclosed=june(3))
    )
    topix.close(june(closed))

    assert warns(topix.send(target=estimate, **undo), f"confirmation @{confirmation} stays")
