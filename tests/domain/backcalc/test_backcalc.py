"""Back-calculation: what an index would have published, on the facts now believed."""

import pytest

from kijun import Refusal
from tests.desk import warns

START = "2026-08-27"
TOP_TWO = {"cap": False, "review": {"months": [8, 9], "count": 2, "weights": "equal"}}


def market(desk):
    for code, segment, millions in (("1001", "prime", 3), ("1002", "prime", 2), ("1003", "prime", 1)):
        desk.register(code, segment, shares=millions * 10**6, sector="3700" if code == "1001" else "3650")
    desk.register("2001", "standard")
    desk._start = START
    desk.trade("2026-08-28", {"1001": 1060})
    return desk


def history(result, variant="price"):
    return {str(each.date): str(each.level) for each in result.levels if each.variant == variant}


def figures(levels):
    return sorted((each.date, each.variant, each.level, each.base_market_cap) for each in levels)


def published(desk, index):
    return figures(desk.ledger.levels(index))


def supposed(result):
    return figures(result.levels)


def test_every_row_says_that_it_was_never_published_and_nothing_is_recorded(desk):
    market(desk).define("standard", START)
    desk.close("2026-08-28")
    head = desk.ledger.head()

    result = desk.ledger.backcalc("prime", start=START)

    assert history(result) == {START: "1000.00", "2026-08-28": "1030.00"}  # half of it rose 6%
    assert {each.status for each in result.levels} == {"never_published"}
    assert desk.ledger.head() == head


@pytest.mark.parametrize("closed", [True, False])
def test_it_can_start_before_the_first_close_wherever_there_are_prices(desk, closed):
    market(desk).define("standard", "2026-08-31")
    desk.trade("2026-08-31", {"2001": 1000})
    (desk.close if closed else desk.price)("2026-08-31")

    assert list(history(desk.ledger.backcalc("prime", start=START)).values()) == [
        "1000.00",
        "1030.00",
        "1030.00",
    ]
    with pytest.raises(Refusal, match=r"2026-08-26.*no prices"):
        desk.ledger.backcalc("prime", start="2026-08-26")


def test_a_split_that_came_late_counts_from_its_own_day(desk):
    market(desk).define("prime", START)
    desk.trade("2026-08-31", {"1002": 500})
    desk.close("2026-08-31", force=True, reason="the split was missed")
    desk.send("split", code="1002", ex_date="2026-08-31", ratio=2, adjust_on="2026-09-01", reason="late")
    desk.close("2026-09-01")

    result = desk.ledger.backcalc(index="prime")

    # The missed split cost 1,000 of 6,000 million.
    differences = {str(each.date): str(each.difference) for each in result.levels if each.difference}
    assert differences == {"2026-08-31": "166.67"}


def test_a_changed_rule_is_compared_with_what_was_published(desk):
    """Under the change 3001 joins on 1 September, as 6,180 of 12,360 million, and then rises 10%."""
    market(desk).define("prime", START)
    desk.list("3001", "prime", "2026-08-31", shares=6_180_000)
    desk.trade("2026-09-02", {"3001": 1100})
    desk.close("2026-09-02")

    result = desk.ledger.backcalc(
        index="prime", rules={"membership": {"listing": {"kind": "next_business_day"}}}
    )

    last = result.levels[-1]
    assert (str(last.level), str(last.published_level), str(last.difference)) == (
        "1081.50",
        "1030.00",
        "51.50",
    )
    assert (last.members, last.published_members) == (4, 3)


def test_a_comparison_starts_from_the_published_level(desk):
    market(desk).define("prime", START, start_level=2000)
    desk.close("2026-08-31")

    result = desk.ledger.backcalc("topix-sector-3700", parent="prime", start="2026-08-28", compare="prime")

    assert history(result) == {"2026-08-28": "2060.00", "2026-08-31": "2060.00"}


def test_an_index_of_named_members_is_run_again_with_its_own_actions(desk):
    market(desk).define("standard", START)
    desk.define("topix", START, members=["1002"])
    desk.send("add_member", index="topix", code="1001", date="2026-08-28", reason="named")
    desk.close("2026-08-31")

    assert supposed(desk.ledger.backcalc(index="topix")) == published(desk, "topix")
    with pytest.raises(Refusal, match="names the members"):
        desk.ledger.backcalc("topix", start=START)


def test_its_reviews_are_adopted_as_they_come_out(new_desk):
    with_it, without = market(new_desk()), market(new_desk())
    with_it.send("define_index", index="own", preset="prime", definition=TOP_TWO, start=START)
    for desk in (with_it, without):
        desk.define("standard", START)
        desk.send("change_shares", code="1003", cause="public_offering", date=START, shares=9_000_000)
        desk.send("estimate_dividend", code="1003", ex_date="2026-10-01", amount=20)
        desk.trade("2026-10-02", {"1003": 1100})
    for day in ("2026-08-31", "2026-09-30"):
        with_it.close(day)
        with_it.ledger.adopt_review("selection", "own", day)
    for desk in (with_it, without):
        desk.close("2026-11-02")

    assert list(with_it.members("own")) == ["1001", "1003"]
    assert supposed(without.ledger.backcalc("prime", definition=TOP_TWO, start=START)) == published(
        with_it, "own"
    )
    larger = with_it.ledger.backcalc(index="own", definition={"review": {"count": 3}})
    assert {each.members for each in larger.levels} == {3}


def test_an_issue_without_a_price_is_left_out_with_a_warning(desk):
    market(desk).define("standard", START)
    desk.register("1004", "prime", price=None)
    desk.close("2026-08-28")

    result = desk.ledger.backcalc("prime", start=START)

    assert warns(result, "1004 is left out")
    assert history(result)["2026-08-28"] == "1030.00"
