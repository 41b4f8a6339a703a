"""A notice that is corrected, called off or sent again, before or while it takes effect."""

from decimal import Decimal

import pytest

from tests.desk import warns

WHY = {"reason": "corrected notice"}
MERGER = {"code": "7001", "absorbed": "2002", "date": "2025-06-09", "delisting_date": "2025-06-05"}
SPLIT = {"code": "7001", "ex_date": "2025-06-06"}


def counts(desk):
    return {desk.members(index)["7001"].listed_shares for index in ("prime", "fukuoka")}


def test_an_issue_is_absorbed_once_so_a_second_merger_notice_replaces_the_first(segments):
    segments.send("merge", shares=500_000, **MERGER)
    assert warns(segments.send("merge", shares=520_000, **MERGER), "replaces it")
    segments.close("2025-06-09")
    assert counts(segments) == {1_520_000}


@pytest.mark.parametrize(("known", "final"), [(None, 2), (2, None), (2, 4)])
def test_a_mergers_early_count_is_made_good_when_a_split_changes_before_its_listing(segments, known, final):
    segments.send("merge", shares=400_000, **MERGER)
    if known:
        segments.send("split", id="split", ratio=known, **SPLIT)
    segments.close("2025-06-05")
    segments.send("split", ratio=final, **SPLIT) if final else segments.send("withdraw", target="split")
    segments.close("2025-06-09")
    assert counts(segments) == {1_000_000 * (final or 1) + 400_000}
    assert segments.level("prime", "2025-06-09").level == 1000


def test_a_mergers_count_that_is_amended_after_tokyo_took_it_reaches_tokyo_on_the_listing_day(segments):
    segments.send("merge", id="merger", shares=400_000, **MERGER)
    segments.close("2025-06-05")
    segments.send("amend", target="merger", changes={"shares": 410_000}, **WHY)
    segments.close("2025-06-09")
    assert counts(segments) == {1_410_000}
    assert segments.lines("prime")[-1] == ("2025-06-09", "7001", "merger", 10_000 // 2 * 1000)


def test_a_split_that_was_entered_after_a_mergers_early_count_can_be_reversed(segments):
    segments.send("merge", shares=400_000, **MERGER)
    segments.close("2025-06-05")
    segments.send("split", id="split", ratio=2, **SPLIT)
    segments.close("2025-06-09")
    segments.send("reverse", target="split", adjust_on="2025-06-10", **WHY)
    segments.close("2025-06-10")
    assert counts(segments) == {1_400_000}


def test_an_action_can_be_entered_again_as_soon_as_its_reversal_is_recorded(segments):
    segments.send("merge", id="merger", shares=400_000, **MERGER)
    segments.close("2025-06-05")
    segments.send("reverse", target="merger", adjust_on="2025-06-06", **WHY)
    segments.send("merge", shares=40_000, **MERGER | {"delisting_date": "2025-06-06"})
    segments.close("2025-06-09")
    assert counts(segments) == {1_040_000}
    assert "2002" not in segments.members("standard")


@pytest.mark.parametrize("first", [{}, {"adjust_on": "2025-06-20", **WHY}])
def test_a_corrected_confirmation_replaces_the_first_whatever_their_days(segments, first):
    dividend = {"code": "1002", "ex_date": "2025-06-04"}
    segments.send("estimate_dividend", amount=20, **dividend)
    confirmation = {"disclosed": "2025-06-10", **dividend}
    segments.send("confirm_dividend", amount=250, **confirmation, **first)
    segments.send("confirm_dividend", amount=25, **confirmation, adjust_on="2025-06-13", **WHY)
    segments.close("2025-08-29")
    assert segments.lines("prime")[1:] == [("2025-06-13", "1002", "true_up", -500_000 * (25 - 20))]


def test_a_technical_listing_that_is_withdrawn_midway_and_sent_again_has_its_new_figures(segments):
    listing = {"type": "technical_listing", "date": "2025-06-09", "base_price": 1000}
    listing |= {"replaces": ["1002"], "delisting_date": "2025-06-05"}
    segments.register("1100", "prime", id="first", **listing)
    segments.close("2025-06-05")
    segments.send("withdraw", target="first")
    segments.register("1100", "prime", 2_000_000, ffw="0.4", **listing)
    segments.close("2025-06-09")
    assert segments.members("prime")["1100"].index_shares == 800_000


def test_withdrawing_a_later_version_warns_that_the_earlier_is_gone_too(segments):
    segments.send("split", ratio=2, **SPLIT)
    segments.send("split", id="second", ratio=20, **SPLIT)
    assert warns(segments.send("withdraw", target="second"), "only if sent again")


def test_a_spin_off_that_is_sent_again_with_its_child_is_a_warning(segments):
    spin_off = {"effective_date": "2025-06-09", "ratio": 1, "reference_price": 100, **SPLIT}
    segments.send("spin_off", **spin_off)
    assert warns(segments.send("spin_off", child="7100", **spin_off), "withdraw one")


@pytest.mark.parametrize("order", [1, -1])
def test_mondays_ffw_beats_saturdays_in_either_order_of_recording(segments, order):
    for day, ffw in [("2025-06-07", "0.4"), ("2025-06-09", "0.6")][::order]:
        segments.send("set_ffw", code="1002", date=day, ffw=ffw)
    segments.close("2025-06-09")
    assert segments.members("prime")["1002"].ffw == Decimal("0.6")


def test_a_review_under_a_reused_code_is_for_its_bearer_at_the_review(segments):
    segments.send("delist_security", code="1002", date="2025-06-04")
    segments.list("1002", "prime", "2025-06-10")
    report = {"fiscal_year_end": "2025-03-31", "listed_shares": 1000, "fixed_shares": 300}
    segments.send("review_ffw", code="1002", **report)
    segments.close("2025-10-31")
    assert segments.members("prime")["1002"].ffw == Decimal("0.7")


def test_a_listing_under_a_reused_code_warns_of_later_actions_that_stay_with_the_old_issue(segments):
    segments.send("estimate_dividend", code="1002", ex_date="2025-09-29", amount=20)
    segments.send("delist_security", code="1002", date="2025-06-04")
    assert warns(segments.list("1002", "prime", "2025-06-10"), "stays with the old 1002")
