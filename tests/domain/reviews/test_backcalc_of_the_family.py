"""Back-calculating a parent or one of its size indices."""

from tests.desk import warns
from tests.domain.reviews.reviewing import open_market
from tests.domain.reviews.test_adoption import DAY, prepare


def test_a_back_calculated_size_index_says_that_its_reviews_are_not_run_again(desk):
    ledger = prepare(desk)

    assert warns(ledger.backcalc("topix-small", start="2026-08-28"), "not run again")
    assert not warns(ledger.backcalc("standard", start="2026-08-28"), "not run again")


def test_a_parent_is_back_calculated_under_a_rule_that_its_sub_indices_could_not_follow(desk):
    """Without FFW the two weigh the same, so a rise of 10% in one is 5%. With it, that is 2%."""
    open_market(desk, {"1001": 10, "1002": 10}, ["1001", "1002"], ffw={"1001": "0.25"})
    desk.send("define_index", index="small", preset="topix-small", start="2026-08-28")
    desk.trade(DAY, {"1001": 1100})
    desk.close(DAY)

    found = desk.ledger.backcalc(index="topix", definition={"free_float": False})

    assert (found.levels[-1].level, found.levels[-1].published_level) == (105, 102)
