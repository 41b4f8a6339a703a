"""Late commands, adjust_on, and deferring, amending or withdrawing what is pending."""

import pytest

from tests.desk import dates, moves, warns

WHY = {"reason": "the desk's decision"}
OFFERING = {"code": "7001", "cause": "public_offering", "date": "2025-06-04", "shares": 1000}


def coming(desk):
    return [(line.index, str(line.date), line.shares) for line in desk.ledger.schedule() if line.index]


@pytest.mark.parametrize(
    ("type", "fields"),
    [
        ("change_shares", {"cause": "company_split", "shares": 1000}),
        ("set_ffw", {"ffw": "0.6"}),
        ("delist_security", {}),
        ("change_segment", {"segment": "growth"}),
        ("merge", {"shares": 1000}),
        ("remove_member", {"index": "standard"}),
        ("add_member", {"index": "topix"}),
        ("set_cap_factor", {"index": "standard", "factor": "0.5"}),
    ],
)
def test_a_late_command_is_refused_and_then_taken_on_its_adjust_on(segments, type, fields):
    segments.close("2025-06-04")
    published, late = segments.ledger.levels(), {"code": "2002", "date": "2025-06-03", **fields}
    assert "adjust_on (2025-06-05 or later)" in segments.refusal(type, **late, **WHY).remedy
    assert segments.refusal(type, adjust_on="2025-06-06", **late).field == "reason"
    segments.send(type, adjust_on="2025-06-06", **late, **WHY)
    segments.close("2025-06-06")
    assert {line[0] for line in segments.lines()} == {"2025-06-06"}
    assert segments.ledger.levels(until="2025-06-04") == published
    assert {each.level for each in segments.ledger.levels()} == {100, 1000}


def test_adjust_on_is_an_unpublished_business_day_and_names_real_indices_and_steps(segments):
    for day in ("2025-06-02", "2025-06-07"):
        assert segments.refusal("change_shares", adjust_on=day, **OFFERING, **WHY).field == "adjust_on"
    for field in ("adjust_indices", "adjust_steps"):
        scope = {"adjust_on": "2025-06-09", field: ["nothing"]}
        assert segments.refusal("change_shares", **scope, **OFFERING, **WHY).field == field


def test_a_designation_that_is_late_only_in_fukuoka_keeps_tokyos_day(segments):
    segments.close("2025-06-04")
    designation = {"code": "7001", "date": "2025-06-03"}
    assert "adjust_indices" in segments.refusal("designate_for_delisting", **designation).remedy
    scope = {"adjust_on": "2025-06-05", "adjust_indices": ["fukuoka"]}
    receipt = segments.send("designate_for_delisting", **designation, **scope, **WHY)
    assert dates(receipt) == {"fukuoka": ["2025-06-05"], "prime": ["2025-06-09"]}


def test_a_late_promotion_keeps_the_day_on_which_it_gains_weight(sections):
    sections.close("2019-06-05")
    scope = {"adjust_on": "2019-06-06", "adjust_steps": ["leave", "join"]}
    receipt = sections.send("change_segment", code="2002", date="2019-06-04", segment="first", **scope, **WHY)
    today = ["2019-06-06"]
    assert dates(receipt) == {"second": today, "tse-composite": today, "topix-2019": [*today, "2019-07-31"]}


def test_a_past_fact_that_concerns_no_published_level_needs_no_adjust_on(sections):
    sections.close("2019-06-05")
    assert not moves(sections.send("set_ffw", code="4002", date="2019-06-04", ffw="0.2"))
    receipt = sections.send("change_segment", code="4002", date="2019-06-10", segment="second")
    assert moves(receipt)["second", "4002"] == [("2019-06-10", 200_000)]


def test_an_ex_event_cannot_move_for_one_index_alone(segments):
    scope = {"adjust_on": "2025-06-09", "adjust_indices": ["prime"]}
    refusal = segments.refusal("split", code="7001", ex_date="2025-06-04", ratio=2, **scope, **WHY)
    assert refusal.field == "adjust_indices"


def test_an_action_without_an_id_is_deferred_amended_and_withdrawn_by_its_position(segments):
    target = f"@{segments.send('change_shares', **OFFERING).commands[0].position}"
    segments.send("defer", target=target, adjust_on="2025-06-10", adjust_indices=["prime"], **WHY)
    segments.send("amend", target=target, changes={"shares": 3000}, **WHY)
    assert coming(segments) == [("fukuoka", "2025-06-05", 3000), ("prime", "2025-06-10", 1500)]
    segments.send("withdraw", target=target)
    assert segments.send("withdraw", target=target).events == 0
    segments.close("2025-06-10")
    assert segments.lines() == []


@pytest.mark.parametrize(
    ("type", "fields", "shares"),
    [
        ("withdraw", {}, 1_000_000),
        ("amend", {"changes": {"shares": 3000}}, 1_003_000),
        ("defer", {"adjust_on": "2025-06-06"}, 1_001_000),
    ],
)
def test_revising_a_partly_applied_action_touches_only_what_is_left(segments, type, fields, shares):
    segments.send(
        "change_shares", id="a", adjust_on="2025-06-09", adjust_indices=["prime"], **OFFERING, **WHY
    )
    segments.close("2025-06-05")
    segments.send(type, target="a", **fields, **WHY)
    segments.close("2025-06-09")
    assert [segments.members(i)["7001"].listed_shares for i in ("fukuoka", "prime")] == [1_001_000, shares]


def test_an_action_that_has_taken_effect_can_only_be_reversed(segments):
    segments.send("change_shares", id="a", **OFFERING)
    segments.close("2025-06-05")
    for command, fields in (
        ("withdraw", {}),
        ("defer", {"adjust_on": "2025-06-09"}),
        ("amend", {"changes": {"shares": 1}}),
    ):
        assert "reverse" in segments.refusal(command, target="a", **fields, **WHY).remedy
    for target in ("nothing", "@1", "@9999"):
        assert segments.refusal("withdraw", target=target).field == "target"


def test_an_amendment_cannot_change_the_issue_or_move_a_step_into_the_past(segments):
    segments.send("change_shares", id="a", **OFFERING)
    segments.refusal("amend", target="a", changes={"code": "1002"}, **WHY)
    assert "published" in segments.refusal("amend", target="a", changes={"date": "2025-05-30"}, **WHY).problem


@pytest.mark.parametrize("changes", [{"segment": "mothers"}, {"date": "2019-06-20"}])
def test_a_move_that_has_happened_cannot_be_amended_into_another(sections, changes):
    sections.send("change_segment", code="2002", date="2019-06-04", segment="first", id="up")
    sections.close("2019-06-04")
    assert "cannot be amended" in sections.refusal("amend", target="up", changes=changes, **WHY).problem


def test_a_delisting_day_that_has_passed_cannot_be_amended(segments):
    merger = {"code": "7001", "date": "2025-06-09", "shares": 9, "absorbed": "2002"}
    segments.send("merge", delisting_date="2025-06-03", id="m", **merger)
    segments.close("2025-06-03")
    segments.refusal("amend", target="m", changes={"delisting_date": "2025-06-06"}, **WHY)
    segments.send("amend", target="m", changes={"date": "2025-06-10"}, **WHY)
    assert coming(segments) == [("fukuoka", "2025-06-10", 9)]


def test_null_in_an_amendment_gives_a_field_its_default_again(segments):
    segments.list("1100", "growth", "2025-06-10", ffw="0.4", id="ipo")
    segments.send("amend", target="ipo", changes={"ffw": None, "date": "2025-07-01"}, **WHY)
    assert coming(segments) == [("growth", "2025-08-29", 1_000_000)]


def test_a_split_that_was_deferred_past_its_ex_date_can_still_be_amended(segments):
    segments.send("split", code="2002", ex_date="2025-06-03", ratio=2, id="s")
    segments.send("defer", target="s", adjust_on="2025-06-06", **WHY)
    segments.close("2025-06-04")
    segments.send("amend", target="s", changes={"ratio": 3}, **WHY)
    assert coming(segments) == [("standard", "2025-06-06", 1_000_000)]


def test_amending_the_date_of_a_deferred_action_warns_that_the_deferral_stands(segments):
    segments.send("change_shares", id="a", **OFFERING)
    segments.send("defer", target="a", adjust_on="2025-06-10", **WHY)
    assert warns(
        segments.send("amend", target="a", changes={"date": "2025-06-20"}, **WHY), "keeps its adjust_on"
    )


def test_a_deferral_that_moves_nothing_is_refused(segments):
    segments.send("change_particulars", code="1002", date="2025-06-04", name="新見本", id="name")
    assert "moves no step" in segments.refusal("defer", target="name", adjust_on="2025-06-10", **WHY).problem


def test_withdrawing_a_designation_restores_the_addition_that_it_cancelled(segments):
    segments.list("1100", "growth", "2025-06-10")
    segments.send("designate_for_delisting", code="1100", date="2025-07-01", id="d")
    segments.send("withdraw", target="d")
    assert coming(segments) == [("growth", "2025-07-31", 1_000_000)]


def test_a_withdrawal_that_makes_another_action_overdue_is_a_warning(desk):
    desk.register("1001", "first", 10**9)
    desk.define("topix-2019", "2019-07-30")
    desk.list("1100", "first", "2019-06-10")
    desk.send("trade_when_issued", code="1100", date="2019-07-29", last_date="2019-08-09", id="w")
    desk.close("2019-08-01")
    assert warns(desk.send("withdraw", target="w"), "in the past")
    desk.close("2019-08-02")
    assert desk.lines() == [("2019-08-02", "1100", "new_listing", 750_000_000)]


def test_a_listing_is_withdrawn_only_after_the_actions_that_name_it_and_frees_its_code(segments):
    segments.list("1100", "growth", "2025-06-10", id="ipo")
    segments.send("split", code="1100", ex_date="2025-06-20", ratio=2, id="split")
    assert "still named" in segments.refusal("withdraw", target="ipo").problem
    segments.ledger.apply([{"type": "withdraw", "target": target} for target in ("split", "ipo")])
    assert dates(segments.list("1100", "prime", "2025-07-10")) == {"prime": ["2025-08-29"]}


def test_an_id_makes_a_repeat_harmless_and_a_clash_an_error(segments):
    segments.send("change_shares", id="a", **OFFERING)
    assert segments.send("change_shares", id="a", **OFFERING).events == 0
    assert segments.refusal("change_shares", id="a", **OFFERING | {"shares": 1}).field == "id"


def test_an_amendment_does_not_undo_a_deferral(segments):
    offering = {"code": "2002", "cause": "public_offering", "date": "2025-06-04", "shares": 1000}
    segments.send("change_shares", id="a", adjust_on="2025-06-06", **offering, **WHY)
    segments.send("defer", target="a", adjust_on="2025-06-10", **WHY)
    receipt = segments.send("amend", target="a", changes={"shares": 3000}, **WHY)
    assert dates(receipt) == {"standard": ["2025-06-10"]}
