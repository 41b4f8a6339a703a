"""Taking a whole review back, and what the oversight committee is told of reviews."""

from tests.desk import warns
from tests.domain.reviews.reviewing import adopt_phase_out_and_retest, factors, open_market, turnover
from tests.domain.reviews.test_adoption import DAY, DEFERRED, prepare, refusal

REVIEW = {"review": "topix", "index": "topix", "date": DAY}
WITHDRAWAL = {**REVIEW, "reason": "wrong trading values"}


def test_a_withdrawn_review_changes_nobody_and_sets_no_bar_for_listings(desk):
    open_market(desk, {"1001": 10, "2001": 10}, ["1001"], preset="topix-by-rule")
    turnover(desk, {"1001": 50, "2001": 50})
    desk.close(DAY)
    desk.ledger.adopt_review("topix", "topix", DAY)

    desk.send("withdraw_review", **WITHDRAWAL)
    assert desk.send("withdraw_review", **WITHDRAWAL).events == 0
    desk.list("3001", "growth", "2026-11-02", shares=10**9)
    desk.close("2026-12-30")

    assert list(desk.members("topix")) == ["1001"]


def test_a_withdrawn_review_can_be_adopted_again_until_it_is_in_force(desk):
    ledger = prepare(desk)
    assert "no such review" in str(desk.refusal("withdraw_review", **WITHDRAWAL))
    ledger.adopt_review("topix", "topix", DAY)
    ledger.adopt_review("size", "topix", DAY)

    assert warns(
        desk.send("withdraw_review", **WITHDRAWAL), "size review of topix at 2026-08-31 was adopted on"
    )
    ledger.adopt_review("topix", "topix", DAY)
    desk.close("2026-10-30")

    assert factors(desk) == {"1001": "1", "2001": "0.75", "2002": "0.75"}
    assert "came into force" in str(desk.refusal("withdraw_review", **WITHDRAWAL))


def test_the_phase_out_goes_on_when_its_retest_is_withdrawn(desk):
    adopt_phase_out_and_retest(desk)

    desk.send("withdraw_review", **WITHDRAWAL | {"date": "2027-08-31"})
    desk.close("2027-10-29")

    assert factors(desk)["1002"] == "0.375"  # the fifth of eight steps


def test_the_plain_command_is_pinned_to_its_result_and_can_still_be_sent_again(desk):
    ledger = prepare(desk)
    desk.send("set_four_eyes", required=True)

    def approve(receipt):
        return ledger.acting_as("second").apply({"type": "approve", "proposal": receipt.proposal})

    stale = desk.send("adopt_review", **REVIEW)
    turnover(desk, {"2001": 1})
    assert "no longer the one that was seen" in refusal(approve, stale)

    approve(desk.send("adopt_review", id="2026", **REVIEW))
    assert desk.send("adopt_review", id="2026", **REVIEW).commands[0].repeated


def test_the_committee_sees_a_reviews_exceptions_and_not_what_its_rule_scheduled(desk):
    ledger = prepare(desk)
    ledger.adopt_review("size", "topix", DAY, adjust_on="2026-11-02", reason="systems are not ready")
    desk.send("withdraw_review", **WITHDRAWAL | {"review": "size"})
    ledger.adopt_review("topix", "topix", DAY)
    receipt = ledger.adopt_review("topix", "topix", DAY, overrides=DEFERRED)
    desk.send("withdraw", target=receipt.schedule[0].action, reason="a tender offer")

    assert [(e.kind, e.code, e.reason) for e in ledger.judgements() if e.kind != "rule_change"] == [
        ("override", None, "systems are not ready"),
        ("withdrawal", None, "wrong trading values"),
        ("override", "2001", DEFERRED[0]["reason"]),
        ("withdrawal", "2002", "a tender offer"),
    ]


def test_an_override_shows_the_weight_that_it_moved(desk):
    """2001 joins with 0.75 of 10 billion yen, which is 7,500 bp of the 10 billion that the index had."""
    open_market(desk, {"1001": 10, "2001": 10}, ["1001"])
    turnover(desk, {"1001": 50, "2001": 1})
    desk.close(DAY)
    desk.ledger.adopt_review(
        "topix", "topix", DAY, overrides=[{"code": "2001", "result": "add", "reason": "x"}]
    )
    desk.close("2026-10-30")

    assert [each.weight_bp for each in desk.ledger.judgements() if each.kind == "override"] == [7500]
