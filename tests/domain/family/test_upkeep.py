"""TOPIX by rule. Invented issues of 1,000,000 shares at 1,000 yen, unless a test says otherwise."""

from decimal import Decimal

import pytest

from kijun.commands.application.catalogue import parse
from kijun.domain.history import fold
from kijun.domain.market.index import ReviewDecision
from tests.desk import dates, warns

M = 1_000_000
WHY = {"reason": "as announced"}


def start(desk, preset="topix-by-rule", day="2026-04-27"):
    desk.register("1001", "prime", size="large70")
    desk.register("1002", "prime", shares=3 * M, size="core30")
    desk.register("1003", "standard")
    desk.define(preset, day, members=["1001", "1002"])
    return desk


def causes(desk, index="topix-by-rule"):
    return [line[:3] for line in desk.lines(index)]


def step_down(desk, code, factor, day="2026-04-28"):
    desk.send("set_transition_factor", index="topix-by-rule", code=code, date=day, factor=factor, **WHY)


def test_prime_listings_and_transfers_join_at_the_end_of_the_next_month_unless_declined(desk):
    start(desk)
    for code, segment in (("2001", "prime"), ("2002", "growth"), ("2003", "prime"), ("2004", "prime")):
        desk.list(code, segment, "2026-04-28")
    desk.send("change_segment", code="1003", date="2026-04-30", segment="prime")
    desk.send("remove_member", index="topix-by-rule", code="2003", date="2026-05-29", **WHY)
    desk.send("designate_special_alert", code="2004", date="2026-05-28")
    desk.close("2026-05-29")

    assert causes(desk) == [("2026-05-29", "2001", "new_listing"), ("2026-05-29", "1003", "segment_change")]


def test_a_listing_entered_after_its_joining_day_needs_a_new_one(desk):
    start(desk).close("2026-05-29")
    listing = {
        "code": "2001",
        "name": "見本",
        "segments": ["prime"],
        "listed_shares": M,
        "date": "2026-04-28",
    }

    assert "join on 2026-05-29 in topix-by-rule" in str(desk.refusal("list_security", **listing))


def test_from_october_2026_a_listing_in_any_segment_joins_if_it_was_large_enough(desk, monkeypatch):
    def define_as_if_reviewed(market, position, event, define=fold._define):
        define(market, position, event)
        review = ReviewDecision("topix", event.start, event.start, Decimal(1000 * M))
        market.indices[event.index].review_decisions[position] = review

    monkeypatch.setattr(fold, "_define", define_as_if_reviewed)
    start(desk, day="2026-11-26")
    desk.list("2001", "growth", "2026-11-27")  # exactly the size
    desk.list("2002", "prime", "2026-11-27", price=999)
    desk.list("2003", "standard", "2026-11-27", low_liquidity=True)
    desk.send("change_segment", code="1003", date="2026-11-27", segment="prime")
    desk.trade("2026-12-01", {"2001": 900, "2002": 1100, "2004": 900})  # too late to count
    desk.trade("2026-11-30", {"2004": 1000})
    desk.close("2026-12-01")
    desk.list("2004", "growth", "2026-11-27", price=None)  # entered late, and measured from the price files
    receipt = desk.close("2026-12-30")
    desk.ledger.verify()
    members = desk.members("topix-by-rule")

    assert {code: members[code].transition_factor for code in members if code > "1002"} == {
        "2001": Decimal("0.75"),
        "2003": 1,
        "2004": Decimal("0.75"),
    }
    assert warns(receipt, "2002 does not join")


def test_without_a_review_the_desk_is_told_that_no_listing_can_be_measured(desk):
    receipt = start(desk, day="2026-11-26").list("2001", "prime", "2026-11-27")

    assert warns(receipt, "2001 joins it only by add_member")


def test_special_alert_removes_a_member_four_business_days_later_but_not_from_the_released_topix(desk):
    start(desk).define("topix", "2026-04-27", members=["1001", "1002"])
    desk.define("prime", "2026-04-27")

    receipt = desk.send("designate_special_alert", code="1001", date="2026-04-28")

    assert dates(receipt) == {"topix-by-rule": ["2026-05-08"]}  # 30 April, and 1, 7 and 8 May


def test_a_successor_takes_the_highest_class_and_the_weighted_transition_factor(desk):
    start(desk).define("topix-core30", "2026-04-27", parent="topix-by-rule")
    step_down(desk, "1001", "0.33333")
    step_down(desk, "1002", "0.5")
    succession = {"replaces": ["1001", "1002", "1003"], "delisting_date": "2026-04-30", "base_price": 1000}
    desk.register("2001", "standard", type="technical_listing", date="2026-05-07", **succession)
    desk.close("2026-05-07")

    assert list(desk.members("topix-by-rule", "2026-05-01")) == ["1001", "1002"]
    # (1 × 0.33333 + 3 × 0.5) ÷ 4 = 0.4583325
    assert {code: each.transition_factor for code, each in desk.members("topix-core30").items()} == {
        "2001": Decimal("0.45833")
    }


@pytest.mark.parametrize(
    ("stated", "ffw"),
    [
        ({"shares": 900_000}, "0.66667"),  # 3,000,000 × 1/5 ÷ 900,000
        ({"shares": 500_000}, "1"),
        ({"shares": 900_000, "ffw": 1}, "1"),
    ],
)
def test_a_spun_off_child_joins_at_once_with_the_shares_that_the_index_was_handed(desk, stated, ffw):
    start(desk).define("topix-core30", "2026-04-27", parent="topix-by-rule")
    step_down(desk, "1002", "0.5")
    terms = {"effective_date": "2026-05-07", "ratio": "1/5", "reference_price": 500}
    desk.send("spin_off", code="1002", ex_date="2026-04-30", **terms)
    desk.list("2001", "growth", "2026-05-01", spun_off_from="1002", base_price=500, price=500, **stated)
    desk.close("2026-05-01")
    child = desk.members("topix-core30")["2001"]

    assert (child.ffw, child.transition_factor) == (Decimal(ffw), Decimal("0.5"))


def test_a_proposal_keeps_a_childs_stated_ffw_of_one_apart_from_none():
    child = {
        "type": "list_security",
        "code": "2001",
        "name": "見本",
        "segments": ["growth"],
        "listed_shares": M,
    }
    child |= {"date": "2026-05-01", "spun_off_from": "1002"}

    assert "ffw" not in parse(child).as_json()
    assert '"ffw": "1"' in parse(child | {"ffw": 1}).as_json()


def test_a_running_topix_moves_to_the_rules_from_a_day_and_its_past_stands(desk):
    start(desk, "topix")
    desk.list("2001", "prime", "2026-04-28")  # would have joined on 29 May
    desk.list("2002", "prime", "2026-05-01")
    desk.send("designate_special_alert", code="1001", date="2026-04-28")
    desk.close("2026-05-29")
    move = {"index": "topix", "preset": "topix-by-rule", **WHY}

    assert "already published" in str(desk.refusal("move_index", **move, date="2026-05-29"))
    assert desk.refusal("move_index", **move | {"preset": "prime"}, date="2026-06-01").field == "preset"
    desk.send("move_index", **move, date="2026-06-01")
    desk.close("2026-06-30")
    assert causes(desk, "topix") == [
        ("2026-06-01", "1001", "special_alert"),
        ("2026-06-30", "2002", "new_listing"),
    ]


@pytest.mark.parametrize(
    ("old", "new", "members"),
    [("topix", "topix-by-rule", ["1001", "1002"]), ("topix-by-rule", "topix", ["1001", "1002", "2001"])],
)
def test_a_late_move_says_that_the_old_rules_decided_until_its_day(desk, old, new, members):
    start(desk, old).list("2001", "prime", "2026-04-28")  # joins by rule on 29 May
    desk.close("2026-05-29")

    receipt = desk.send("move_index", index=old, preset=new, date="2026-05-28", adjust_on="2026-06-01", **WHY)
    desk.close("2026-06-01")

    assert warns(receipt, f"{old} moves on 2026-06-01, not on 2026-05-28")
    assert list(desk.members(old)) == members


def test_a_withdrawn_move_takes_its_joiners_off_the_schedule(desk):
    start(desk, "topix").list("2001", "prime", "2026-04-28")
    desk.send("move_index", index="topix", preset="topix-by-rule", date="2026-05-01", id="move", **WHY)

    assert [line.code for line in desk.ledger.schedule() if line.index] == ["2001"]
    desk.send("withdraw", target="move", **WHY)
    assert [line.code for line in desk.ledger.schedule() if line.index] == []


def test_a_successor_takes_topixs_own_cap_factor_and_not_another_indexs(desk):
    start(desk).define("prime", "2026-04-27")
    for index, factor in (("topix-by-rule", "0.6"), ("prime", "0.9")):
        desk.send("set_cap_factor", index=index, code="1002", date="2026-04-28", factor=factor, **WHY)
    succession = {"replaces": ["1001", "1002"], "delisting_date": "2026-04-30", "base_price": 1000}
    desk.register("2001", "prime", type="technical_listing", date="2026-05-07", **succession)
    desk.close("2026-05-07")

    assert desk.members("topix-by-rule")["2001"].cap_factor == Decimal("0.7")  # (1 + 3 × 0.6) ÷ 4


def test_a_successor_that_takes_its_class_after_joining_moves_to_that_size_index(desk):
    desk.register("1001", "prime", size="core30")
    desk.register("1002", "prime")
    desk.define("topix", "2026-09-24", members=["1001", "1002"])
    desk.define("prime topix-core30 topix-small", "2026-09-24")
    succession = {"replaces": ["1001"], "delisting_date": "2026-09-25", "base_price": 1000}
    later = {"adjust_on": "2026-10-01", "adjust_steps": ["join"], "reason": "the desk's decision"}
    desk.register("2001", "prime", type="technical_listing", date="2026-09-29", **succession, **later)
    desk.send("add_member", index="topix", code="2001", date="2026-09-29", reason="a successor")

    desk.close("2026-10-01")

    assert (list(desk.members("topix-core30")), list(desk.members("topix-small"))) == (["2001"], ["1002"])
