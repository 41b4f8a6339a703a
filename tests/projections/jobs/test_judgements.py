"""Two issues of a million shares at 1,000 yen: 100 yen on one is 500 bp."""

from decimal import Decimal

import pytest

OFFERING = {"code": "1001", "cause": "public_offering", "date": "2026-04-01", "shares": 500_000}


def opened(desk):
    desk.register("1001", "prime")
    desk.register("1002", "prime")
    desk.define("prime", "2026-04-01")
    desk.close("2026-04-01")
    return desk


@pytest.fixture
def desk(desk):
    return opened(desk)


def effects(desk, **period):
    return [(each.kind, each.code, each.effect_bp) for each in desk.ledger.judgements(**period)]


def test_what_follows_the_rules_is_no_judgement(desk):
    desk.send("change_shares", **OFFERING, reason="from the notice")
    desk.close("2026-04-03", force=True, reason="just in case")

    assert effects(desk) == []


def test_a_price_by_hand_is_measured_against_the_vendors_once_it_is_published(desk):
    desk.trade("2026-04-02", {"1001": 1200})
    desk.send("set_price", code="1001", date="2026-04-02", price=1090, reason="a stray trade")
    assert effects(desk) == [("override", "1001", None)]

    desk.close("2026-04-02")

    assert effects(desk) == [("override", "1001", -500)]  # 2,090 ÷ 2,200


def test_a_base_by_hand_is_measured_against_the_formula(desk):
    base = {"variant": "total", "base_market_cap": 1_600_000_000}
    desk.send("set_base", index="prime", date="2026-04-02", **base, reason="committee")
    desk.close("2026-04-02")

    assert effects(desk) == [("override", None, 2500)]


def test_a_waiver_and_a_forced_close_show_the_move_that_they_let_through(desk):
    desk.trade("2026-04-02", {"1001": 500})
    desk.trade("2026-04-06", {"1002": 400})
    desk.send("waive_guard", code="1001", date="2026-04-02", reason="limit widened")
    desk.close("2026-04-07", force=True, reason="fall confirmed")

    assert effects(desk) == [("waiver", "1001", -2500), ("forced_close", "1002", -4000)]
    closes = desk.ledger.log(type="day_published")
    assert [line.summary[4:14] for line in closes if line.reason or "forced" in line.summary] == [
        "2026-04-06"
    ]


@pytest.mark.parametrize("kind", ["late_entry", "override"])
def test_a_late_or_deferred_offering_shows_what_the_timely_ledger_would_have_gained(desk, new_desk, kind):
    timely = opened(new_desk())
    timely.send("change_shares", **OFFERING)
    for each in (desk, timely):
        each.trade("2026-04-03", {"1001": 1200})
    if kind == "override":
        desk.send("change_shares", **OFFERING, id="offer")
        desk.send("defer", target="offer", adjust_on="2026-04-06", reason="payment delayed")
    else:
        desk.close("2026-04-03")
        desk.send("change_shares", **OFFERING, adjust_on="2026-04-06", reason="overlooked")
    desk.close("2026-04-06")
    timely.close("2026-04-06")

    (found,) = desk.ledger.judgements()

    assert [each.level("prime", "2026-04-06").level for each in (desk, timely)] == [1100, 1120]
    assert (found.kind, found.effect_bp) == (kind, Decimal("-178.57"))
    assert found.weight_bp == Decimal("2727.27")  # 600 million on 2,200


def test_a_correction_shows_the_largest_error_though_the_level_has_long_recovered(desk):
    desk.trade("2026-04-02", {"1001": 900})
    desk.trade("2026-04-03", {"1001": 1000})
    desk.close("2026-04-06")
    desk.send("set_price", code="1001", date="2026-04-02", price=1000, adjust_on="2026-04-07", reason="typo")
    desk.close("2026-04-07")

    assert effects(desk) == [("correction", "1001", -500)]


def test_a_period_takes_what_is_for_one_of_its_days(desk):
    desk.send("remove_member", index="prime", code="1002", date="2026-04-03", reason="fraud")
    desk.close("2026-04-06")

    assert effects(desk, since="2026-04-03", until="2026-04-03") == [("override", "1002", 0)]
    assert effects(desk, since="2026-04-04", until="2026-04-06") == []


def test_the_report_names_the_approver_and_what_was_withdrawn(desk):
    desk.send("set_four_eyes", required=True)
    waiver = {"type": "waive_guard", "code": "1001", "date": "2026-04-02", "reason": "widened", "id": "w"}
    proposal = desk.ledger.apply([waiver, {"type": "withdraw", "target": "w"}]).proposal
    desk.ledger.acting_as("checker").apply({"type": "approve", "proposal": proposal})

    assert [(j.kind, j.name, j.actor, j.approved_by, j.withdrawn) for j in desk.ledger.judgements()] == [
        ("rule_change", None, "desk", None, False),
        ("waiver", "見本1001", "desk", "checker", True),
        ("withdrawal", "見本1001", "desk", "checker", False),
    ]


def test_a_holder_that_floats_by_judgement_gives_its_own_reason(desk):
    holder = {"name": "見本信託", "category": "major", "shares": 1000, "floating": True, "reason": "a fund"}
    desk.send("review_ffw", code="1001", fiscal_year_end="2026-03-31", listed_shares=10**6, holders=[holder])

    assert [each.reason for each in desk.ledger.judgements()] == ["a fund"]


def accepted(desk):
    found = (each for each in desk.ledger.judgements() if each.kind == "accepted_doubt")
    return [(each.effect_bp, each.weight_bp) for each in found]


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ({"type": "change_shares", **OFFERING, "shares": 600_000}, (0, 3000)),  # 600 million on 2,000
        ({"type": "set_price", "code": "1001", "date": "2026-04-02", "price": 100}, (-4500, None)),
    ],
)
def test_an_accepted_doubt_shows_what_its_action_did(desk, command, expected):
    desk.ledger.accepting_doubts("checked").apply(command | {"reason": "by the notice"})
    assert accepted(desk) == [(None, None)]

    desk.close("2026-04-02", force=True, reason="confirmed")

    assert accepted(desk) == [expected]


def test_an_accepted_doubt_that_may_be_about_either_of_two_actions_shows_no_figure(desk):
    offerings = [{"type": "change_shares", **OFFERING, "shares": each} for each in (600_000, 1000)]
    desk.ledger.accepting_doubts("checked").apply(offerings)
    desk.close("2026-04-02")

    assert accepted(desk) == [(None, None)]


def test_an_accepted_close_that_did_not_follow_a_split_shows_the_move(desk):
    desk.send("split", code="1001", ex_date="2026-04-02", ratio="5/4")
    desk.trade("2026-04-02", {"1001": 940})
    desk.price("2026-04-02")
    desk.ledger.accepting_doubts("checked").close("2026-04-02")

    assert accepted(desk) == [(875, None)]  # 1,250,000 × (940 − 800) on 2,000 million
