"""Indices that select their own members: Growth 250, scaled down, and indices of the user's own."""

from decimal import Decimal

import pytest

from tests.desk import warns
from tests.domain.reviews.reviewing import by_code

START, DAY, IN_FORCE = "2026-08-27", "2026-08-31", "2026-10-30"


def market(desk, millions, segment="growth", **fields):
    for code, shares in millions.items():
        own = {name: each[code] for name, each in fields.items() if code in each}
        desk.register(code, segment, shares=shares * 10**6, **own)
    desk._start = START


def define(desk, preset, review, **fields):
    definition = {"review": review} | fields.pop("definition", {})
    return desk.send("define_index", index="own", preset=preset, start=START, definition=definition, **fields)


def weights(desk, day=None):
    return {code: round(member.weight, 4) for code, member in desk.members("own", day).items()}


def test_growth_250_starts_with_the_250_largest_whatever_their_free_float(desk):
    desk.ledger.apply(
        {"type": "register_security", "code": str(1000 + n), "name": "見本", "segments": ["growth"]}
        | {"listed_shares": 1000 + n, "ffw": "0.05" if n == 251 else "1"}
        for n in range(252)
    )
    desk.trade(START, {str(1000 + n): 100 for n in range(252)})
    desk.define("growth-250", START)

    desk.close(START)

    assert list(desk.members("growth-250")) == [str(1000 + n) for n in range(2, 252)]


def test_growth_250_takes_in_listings_and_is_cut_back_only_by_a_review(desk):
    market(desk, {"1001": 3, "1002": 2, "1003": 1})
    define(desk, "growth-250", {"count": 2}, members=["1001", "1003"])
    desk.list("130A", "growth", "2026-08-28", shares=1000)
    desk.close(DAY)

    review = desk.ledger.review("selection", "own")
    desk.ledger.adopt_review("selection", "own", DAY)
    desk.close(IN_FORCE)

    assert by_code(review, "decision") == {
        "1001": "keep",
        "1002": "add",
        "1003": "remove",
        "130A": "stay_out",
    }
    assert list(desk.members("own", "2026-10-29")) == ["1001", "1003", "130A"]
    assert list(desk.members("own")) == ["1001", "1002", "130A"]


def test_the_cap_is_worked_out_over_those_selected(desk):
    """Five others hold 40, so the total is 40 / 0.8 = 50, and 1001's 100 is held at 10: a factor of 0.1."""
    market(desk, {"1001": 100, "1002": 8, "1003": 8, "1004": 8, "1005": 8, "1006": 8, "1007": 7})
    define(desk, "growth-250", {"count": 6}, members=["1001", "1002", "1003", "1004", "1007"])
    desk.close(DAY)

    desk.ledger.adopt_review("selection", "own", DAY)
    desk.close(IN_FORCE)

    assert desk.members("own", "2026-10-29")["1001"].cap_factor == 1
    assert desk.members("own")["1001"].cap_factor == Decimal("0.1")
    assert weights(desk)["1001"] == Decimal("0.2")
    assert desk.level("own", IN_FORCE).level == 1000


def test_a_close_tells_of_a_review_that_is_due_and_not_adopted(desk):
    market(desk, {"1001": 3})
    define(desk, "growth-250", {})

    assert not warns(desk.close("2026-10-06"), "not adopted")
    assert warns(desk.close("2026-10-07"), "not adopted")
    desk.ledger.adopt_review("selection", "own", DAY)
    assert not warns(desk.close("2026-10-08"), "not adopted")


def test_equal_weights_hold_from_the_start_and_come_back_at_each_review(desk):
    market(desk, {"1001": 70_000, "1002": 3, "1003": 1}, "prime")
    define(desk, "prime", {"months": [2, 8], "weights": "equal"}, definition={"cap": False})
    desk.trade(DAY, {"1003": 1150})
    desk.close(DAY)

    desk.ledger.adopt_review("selection", "own", DAY)
    desk.close("2026-09-30")

    assert desk.level("own", DAY).level == 1050  # a third of 15%
    assert weights(desk, "2026-09-29")["1003"] == round(Decimal(115) / 315, 4)
    assert set(weights(desk, START).values()) == set(weights(desk).values()) == {Decimal("0.3333")}


def test_between_reviews_only_a_members_successor_joins(desk):
    market(desk, {"1001": 3, "1002": 2, "1003": 1}, "prime")
    define(desk, "prime", {"months": [2], "count": 2})
    desk.list("2001", "prime", "2026-08-28", shares=10**9)
    for code, replaced in (("2002", "1002"), ("2003", "1003")):
        succession = {"replaces": [replaced], "delisting_date": "2026-09-29", "base_price": 1000}
        desk.register(code, "prime", type="technical_listing", date="2026-10-01", **succession)

    desk.close("2026-10-01")

    assert list(desk.members("own")) == ["1001", "2002"]


def test_an_index_selects_among_anothers_members_of_some_classes(desk):
    sectors = {"1001": "3650", "1002": "3700", "1003": "3700", "1004": "3700"}
    market(desk, {"1001": 9, "1002": 8, "1003": 7, "1004": 6}, "prime", sector=sectors)
    desk.define("topix", START, members=["1001", "1003", "1004"])
    define(desk, "topix", {"months": [8], "count": 1, "among": "topix", "classes": {"sector": ["3700"]}})
    desk.send("classify", code="1003", date=DAY, sector="3650")
    desk.close(DAY)

    assert list(desk.members("own")) == ["1003"]
    assert by_code(desk.ledger.review("selection", "own"), "step") == {"1003": "not_eligible", "1004": "rank"}


@pytest.mark.parametrize(
    ("review", "words"),
    [
        ({"months": [8], "count": 5, "keep_within": 4}, "between enter_within and keep_within"),
        ({"months": [8], "weights": "equal", "newcomers": True}, "full weight"),
        ({"months": [8], "classes": {"sector": ["9999"]}}, "9999 is no sector"),
        ({"months": [8], "among": "nothing"}, "no index nothing"),
        ({"months": [13]}, "12"),
    ],
)
def test_a_definition_that_could_not_be_reviewed_is_refused(desk, review, words):
    fields = {"index": "own", "preset": "prime", "start": START, "definition": {"review": review}}

    assert words in desk.refusal("define_index", **fields).problem


@pytest.mark.parametrize(
    "moved",
    [
        {},
        {"adjust_on": "2026-09-03", "adjust_steps": ["join"], "reason": "no trade yet"},
        {"adjust_on": "2026-09-03", "adjust_steps": ["leave"], "reason": "held by judgement"},
    ],
    ids=["on the day", "joining later", "before its predecessor leaves"],
)
def test_an_equally_weighted_members_successor_keeps_its_weight(desk, moved):
    market(desk, {"1001": 8, "1002": 1}, "prime")
    define(desk, "prime", {"months": [2], "weights": "equal"}, definition={"cap": False})
    desk.close(START)
    succession = {
        "replaces": ["1001"],
        "delisting_date": "2026-08-28",
        "base_price": 1000,
        "shares": 8 * 10**6,
    }
    desk.register("2001", "prime", type="technical_listing", date="2026-09-01", **succession, **moved)

    desk.close("2026-09-03")

    assert weights(desk) == {"1002": Decimal("0.5"), "2001": Decimal("0.5")}


def deferred_past_the_review(desk, review):
    """1001 is the larger at the start and the smaller at the review. 2001 succeeds it across that day."""
    market(desk, {"1001": 10, "1002": 9}, "prime")
    define(desk, "prime", {"months": [8], **review}, definition={"cap": False})
    desk.trade(DAY, {"1001": 800})
    desk.close(DAY)
    desk.ledger.adopt_review("selection", "own", DAY)
    succession = {"replaces": ["1001"], "delisting_date": "2026-09-25", "base_price": 800, "price": 800}
    later = {"adjust_on": "2026-10-01", "adjust_steps": ["join"], "reason": "no trade yet"}
    return desk.register(
        "2001", "prime", 10**7, type="technical_listing", date="2026-09-29", **succession, **later
    )


def test_a_successor_that_is_deferred_past_its_predecessors_removal_does_not_join(desk):
    deferred_past_the_review(desk, {"count": 1})
    desk.close("2026-10-01")

    assert list(desk.members("own")) == ["1002"]


def test_a_successor_that_is_deferred_past_its_predecessors_new_factor_joins_on_its_own_day_with_it(desk):
    deferred_past_the_review(desk, {"weights": "equal"})
    desk.close("2026-10-01")

    assert list(desk.members("own", "2026-09-30")) == ["1002"]
    assert weights(desk) == {"1002": Decimal("0.5"), "2001": Decimal("0.5")}


def test_a_pro_forma_warns_of_the_cap_factors_that_the_indexs_own_review_will_set(desk):
    market(desk, {"1001": 3, "1002": 2})
    define(desk, "growth", {"months": [11]})
    desk.close(START)

    assert desk.ledger.pro_forma("own", IN_FORCE).warnings == []  # the day of the yearly cap review
    assert warns(desk.ledger.pro_forma("own", "2026-12-30"), "depend on the close of 2026-11-30")


def test_a_sub_index_that_starts_with_its_parent_holds_only_those_selected(desk):
    market(desk, {"1001": 3, "1002": 2}, sector={"1001": "3700", "1002": "3700"})
    define(desk, "growth-250", {"count": 1})
    desk.send("define_index", index="cars", preset="topix-sector-3700", parent="own", start=START)

    desk.close(START)

    assert list(desk.members("cars")) == ["1001"]
