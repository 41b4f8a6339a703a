"""What was derived from earlier facts is looked at again, however those facts change."""

from decimal import Decimal

import pytest

from tests.adapters.sql.small_market import offering, open_market
from tests.desk import csv_file, warns
from tests.domain.reviews.reviewing import open_market as open_topix
from tests.domain.reviews.reviewing import turnover
from tests.domain.reviews.test_stated_results import DAY, adopt, members_on, two_largest

WHY = {"reason": "a further notice"}
TOTAL = {"code": "1002", "date": "2026-04-30", "listed_shares": 2_500_000}
EXERCISE = offering(100_000, "2026-04-15", cause="warrant_exercise", id="notice")


def shares(desk):
    desk.close("2026-06-01")
    return desk.members("prime")["1002"].listed_shares


@pytest.mark.parametrize("corrected_on", ["2026-05-08", "2026-05-20"], ids=["made", "waiting"])
def test_a_total_counts_a_corrected_notice_once(desk, corrected_on):
    desk = open_market(desk.ledger)
    desk.ledger.apply(offering(100_000, "2026-04-15", id="notice"))
    desk.close("2026-05-07")
    desk.send("amend", target="notice", changes={"shares": 500_000}, adjust_on=corrected_on, **WHY)
    desk.close("2026-05-11")

    assert desk.send("report_shares", **TOTAL).events == 0
    assert shares(desk) == 2_000_000 + 500_000


@pytest.mark.parametrize(
    "change",
    [
        {"type": "amend", "target": "notice", "changes": {"shares": 300_000}},
        {
            "type": "amend",
            "target": "notice",
            "changes": {"date": "2026-05-01", "listing_date": "2026-05-29"},
        },
        {"type": "withdraw", "target": "notice"},
        offering(50_000, "2026-04-20", cause="treasury_cancellation"),
        offering(50_000, "2026-04-20", adjust_on="2026-05-08"),
    ],
    ids=["amended", "redated", "withdrawn", "new", "late"],
)
def test_any_change_to_what_a_total_made_up_for_asks_for_the_total_again(desk, change):
    desk = open_market(desk.ledger)
    desk.ledger.apply(EXERCISE)
    desk.close("2026-05-07")
    desk.send("report_shares", **TOTAL)

    assert warns(desk.ledger.apply(change | WHY), "send that total again")
    desk.send("report_shares", **TOTAL)
    desk.close("2026-05-29")
    assert desk.members("prime")["1002"].listed_shares == 2_500_000


@pytest.mark.parametrize("is_imported", [True, False])
def test_a_total_that_agreed_is_held_against_a_later_change_too(desk, is_imported):
    desk = open_market(desk.ledger)
    desk.ledger.apply(EXERCISE | {"shares": 500_000})
    if is_imported:
        desk.ledger.import_shares(csv_file("code,listed_shares", [("1002", 2_500_000)]), date="2026-04-30")
    else:
        desk.send("report_shares", **TOTAL)

    head = desk.ledger.head()
    assert (desk.send("report_shares", **TOTAL).events, desk.ledger.head()) == (0, head)
    assert warns(desk.send("withdraw", target="notice"), "differs by -500,000 shares")


def test_a_count_that_corrects_a_notice_is_in_the_total_of_that_notices_month(desk):
    desk = open_market(desk.ledger)
    desk.ledger.apply(EXERCISE)
    desk.ledger.apply(offering(400_000, "2026-05-08", cause="other", corrects="notice"))

    assert desk.send("report_shares", **TOTAL).events == 0


def test_a_wrong_total_that_is_withdrawn_is_held_against_nothing(desk):
    desk = open_market(desk.ledger)
    desk.send("report_shares", **TOTAL, id="wrong")

    assert desk.send("withdraw", target="wrong").warnings == desk.ledger.apply(EXERCISE).warnings == []


def test_the_difference_from_a_total_is_withheld_with_the_change_that_it_allows_for(desk):
    desk = open_market(desk.ledger)
    desk.ledger.apply(EXERCISE | {"announce_on": "2090-01-05"})
    desk.send("report_shares", **TOTAL)

    assert desk.ledger.for_readers().schedule() == []


def test_deferring_a_notice_leaves_a_total_as_good_as_it_was(desk):
    desk = open_market(desk.ledger)
    desk.ledger.apply(EXERCISE)
    desk.close("2026-05-07")
    desk.send("report_shares", **TOTAL)

    assert desk.send("defer", target="notice", adjust_on="2026-06-01", **WHY).warnings == []


@pytest.mark.parametrize(("price", "is_stale"), [(3100, True), (2900, False)])
def test_a_correction_warns_of_a_review_only_if_the_result_would_change(desk, price, is_stale):
    adopt(two_largest(desk))  # 1004 has 10 million shares, and the last seat is worth 30 billion yen

    receipt = desk.send("set_price", code="1004", date=DAY, price=price, adjust_on="2026-09-01", **WHY)

    assert warns(receipt, "was adopted on other facts") == warns(receipt, "for 1002, 1004") == is_stale


def test_a_late_designation_warns_of_a_review_in_force_and_its_remedy_works(desk):
    adopt(two_largest(desk))
    desk.close("2026-09-30")

    assert warns(desk.send("designate_special_alert", code="1002", date="2026-08-28"), "again with adjust_on")
    adopt(desk, adjust_on="2026-10-01", **WHY)
    assert members_on(desk, "2026-10-01") == ["1001", "1003"]


def test_trading_values_that_are_imported_again_warn_of_the_review_that_used_them(desk):
    open_topix(desk, {"1001": 10, "2001": 10}, ["1001"])
    turnover(desk, {"1001": 50, "2001": 50})
    desk.close(DAY)
    desk.ledger.adopt_review("topix", "topix", DAY)

    assert warns(turnover(desk, {"2001": 1}), "would differ for 2001")


@pytest.mark.parametrize("is_deferred", [False, True], ids=["late", "deferred"])
def test_shares_that_miss_the_caps_reference_day_are_warned_of_and_can_be_fixed_forward(desk, is_deferred):
    for number in range(6):
        desk.register(f"100{number}", "prime", 10**6)
    desk.define("prime", "2026-08-27")
    notice, late = offering(10**6, "2026-08-27", "1000", id="notice"), {"adjust_on": "2026-09-02", **WHY}
    if is_deferred:
        desk.ledger.apply(notice)
        receipt = desk.send("defer", target="notice", **late)
    else:
        desk.close("2026-09-01")
        receipt = desk.ledger.apply(notice | late)
    desk.close("2026-09-02")

    assert warns(receipt, "only after 2026-08-31, which the cap of prime looks at")
    desk.send("amend", target="notice", changes={"adjust_on": None}, adjust_on="2026-09-03", **WHY)
    desk.close("2026-10-30")
    assert desk.members("prime")["1000"].cap_factor == Decimal("0.625")  # 0.2 × (5 ÷ 0.8) ÷ 2


def test_a_late_move_that_was_confined_to_one_step_is_fixed_forward_whole(desk):
    desk = open_market(desk.ledger)
    desk.close("2026-04-03")
    move = {"code": "1003", "date": "2026-04-02", "segment": "growth", "id": "move"}
    desk.send("change_segment", **move, adjust_on="2026-04-06", adjust_steps=["leave"], **WHY)
    desk.close("2026-04-06")

    desk.send("amend", target="move", changes={"adjust_on": None}, adjust_on="2026-04-07", **WHY)
    desk.close("2026-04-07")

    assert {str(each.date) for each in desk.ledger.corrections()} == {"2026-04-02", "2026-04-03"}


class TestStartedFromWeights:
    DAY = "2026-04-01"

    def take_over(self, desk):
        weights = [{"code": code, "name": "見本", "weight": "0.5"} for code in ("1001", "1002")]
        return desk.send("start_from_weights", index="topix", date=self.DAY, level=2000, weights=weights)

    @pytest.fixture
    def desk(self, desk):
        desk._start, desk._first_prices = self.DAY, dict.fromkeys(["1001", "1002"], ("", 1000))
        desk.price(self.DAY)
        self.take_over(desk)
        return desk

    def weights(self, desk, day):
        desk.close(day)
        return [round(member.weight, 6) for member in desk.members("topix").values()]

    def test_the_first_ffw_is_the_one_inside_the_weight_and_the_next_moves_it(self, desk):
        assert warns(desk.send("set_ffw", code="1001", date="2026-04-02", ffw="0.6"), "inside that weight")
        desk.send("set_ffw", code="1001", date="2026-04-03", ffw="0.2")

        assert self.weights(desk, "2026-04-02") == [Decimal("0.5"), Decimal("0.5")]
        assert self.weights(desk, "2026-04-03") == [Decimal("0.25"), Decimal("0.75")]

    def test_another_price_for_the_start_day_asks_for_the_take_over_again(self, desk):
        receipt = desk.ledger.import_prices(csv_file("date,code,close", [(self.DAY, "1001", 1250)]))

        assert warns(receipt, "take it over again")
        assert warns(self.take_over(desk), "replaces the definition of topix")
        assert self.weights(desk, self.DAY) == [Decimal("0.5"), Decimal("0.5")]

    def test_a_liquidity_review_by_the_start_day_is_warned_of_but_not_for_an_index_of_names(self, desk):
        desk.send("define_index", index="named", preset="topix", start=self.DAY, members=["1001"])

        receipt = desk.send("review_liquidity", year=2025, codes=["1001"])

        assert warns(receipt, "topix was started from weights")
        assert not warns(receipt, "named was started")

    def test_a_successors_real_count_beside_implied_ones_is_warned_of(self, desk):
        desk.close(self.DAY)
        succession = {"replaces": ["1001"], "delisting_date": "2026-04-03", "base_price": 1000}

        receipt = desk.register("2001", "prime", type="technical_listing", date="2026-04-07", **succession)

        assert warns(receipt, "1001 has implied shares in topix")

    def test_taking_it_over_again_from_the_same_figures_changes_nothing(self, desk):
        assert self.take_over(desk).events == 0

    def test_a_definition_without_members_does_not_empty_it(self, desk):
        assert "would empty it" in str(
            desk.refusal("define_index", index="topix", preset="topix", start=self.DAY)
        )

    def test_a_family_leaves_the_indices_that_have_a_level_of_their_own(self, desk):
        for code in ("1001", "1002"):
            desk.send("classify", code=code, date=self.DAY, sector="3050")
        desk.send("define_family", start=self.DAY, levels=[{"index": "topix-sector-3050", "level": 1234}])

        assert warns(desk.send("define_family", start=self.DAY), "left as they are: topix-sector-3050")
        desk.close(self.DAY)
        assert desk.level("topix-sector-3050", self.DAY).level == 1234


def test_a_member_that_a_review_would_have_removed_is_warned_of_when_it_is_found_late(desk):
    two_largest(desk).register("2001", "growth")  # which the index does not admit
    adopt(desk)
    addition = {"index": "own", "code": "2001", "date": "2026-08-28", "id": "late"}

    late = desk.send("add_member", **addition, adjust_on="2026-09-01", **WHY)
    fixed = desk.send("amend", target="late", changes={"adjust_on": None}, adjust_on="2026-09-01", **WHY)

    assert warns(late, "which the review of own looks at")
    assert warns(fixed, "would differ for 2001")


def test_adopting_again_names_a_change_in_force_to_an_issue_that_is_no_longer_reviewed(desk):
    open_topix(desk, {"1001": 10, "1002": 20}, ["1001"])
    turnover(desk, {"1001": 50, "1002": 50})
    desk.send("add_member", index="topix", code="1002", date=DAY, id="wrong", **WHY)
    desk.close(DAY)
    desk.ledger.adopt_review("size", "topix", DAY, adjust_on="2026-09-01", **WHY)
    desk.close("2026-09-01")
    desk.send("reverse", target="wrong", adjust_on="2026-09-02", **WHY)

    receipt = desk.ledger.adopt_review("size", "topix", DAY, adjust_on="2026-09-03", **WHY)

    assert warns(receipt, "this result settles nothing for 1002")
