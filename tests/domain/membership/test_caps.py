from decimal import Decimal

import pytest

from tests.desk import warns


def market(desk, *millions, preset="growth", start="2025-08-28"):
    codes = [str(code) for code in range(1001, 1001 + len(millions))]
    for code, shares in zip(codes, millions, strict=True):
        desk.register(code, "growth", shares * 10**6)
    desk.define(preset, start, members=codes if preset == "topix" else [])
    return desk


def factors(desk, day=None, index="growth"):
    return {code: str(m.cap_factor) for code, m in desk.members(index, day).items() if m.cap_factor != 1}


def test_augusts_last_close_sets_factors_that_hold_from_octobers_last_day(desk):
    market(desk, 60, 10, 10, 10, 10, 10)
    desk.trade("2025-08-29", {"1001": 1100})
    desk.trade("2025-09-01", {"1001": 1200})
    desk.close("2025-10-31")
    assert factors(desk, "2025-10-30") == {}
    assert factors(desk) == {"1001": "0.189393"}  # 0.2 × 50 ÷ 0.8 ÷ 66 = 0.1893939…, rounded down
    assert desk.level("growth", "2025-10-31").level == desk.level("growth", "2025-10-30").level


@pytest.mark.parametrize(
    ("millions", "preset", "expected"),
    [
        ((20, 20, 20, 20, 20), "growth", {}),
        ((50, 18, 8, 8, 8, 6), "growth", {"1001": "0.2", "1002": "0.555555"}),  # T = 30 ÷ 0.6
        ((18, *[1] * 18), "topix", {"1001": "0.111111"}),  # T = 18 ÷ 0.9
    ],
)
def test_capping_repeats_until_no_issue_is_above_the_cap(desk, millions, preset, expected):
    market(desk, *millions, preset=preset).close("2025-08-29")
    found = {line.code: line.shares for line in desk.ledger.schedule()}
    assert found == {
        code: (Decimal(factor) - 1) * millions[int(code) - 1001] * 10**6 for code, factor in expected.items()
    }


def test_weights_for_the_cap_are_free_float_weights(desk):
    market(desk, 40, 10, 10, 10, 10).send("set_ffw", code="1001", date="2025-08-29", ffw="0.25")
    desk.close("2025-08-29")
    assert desk.ledger.schedule() == []


def test_a_factor_in_force_at_the_start_is_ignored_by_the_review_and_replaced_by_it(desk):
    market(desk, 60, 10, 10, 10, 10, 10)
    for code in ("1001", "1002"):
        desk.send(
            "set_cap_factor", index="growth", code=code, date="2025-08-28", factor="0.5", reason="in force"
        )
    desk.close("2025-10-31")
    assert desk.level("growth", "2025-08-28").base_market_cap == 75 * 10**9
    assert factors(desk, "2025-10-30") == {"1001": "0.5", "1002": "0.5"}
    assert factors(desk) == {"1001": "0.208333"}


def test_a_factor_by_hand_beats_the_review_on_its_day(desk):
    market(desk, 60, 10, 10, 10, 10, 10)
    desk.send("set_cap_factor", index="growth", code="1001", date="2025-10-31", factor="0.3", reason="notice")
    desk.close("2025-10-31")
    assert factors(desk) == {"1001": "0.3"}


def test_an_issue_that_left_and_came_back_since_august_has_no_factor(desk):
    market(desk, 60, 10, 10, 10, 10, 10)
    desk.send("change_segment", code="1001", date="2025-09-01", segment="prime")
    desk.send("change_segment", code="1001", date="2025-09-02", segment="growth")
    desk.close("2025-09-02")
    assert {line.rule for line in desk.ledger.schedule()} == {"cap review, estimated"}  # next year's


def test_with_too_few_members_for_the_cap_every_factor_is_one_and_the_close_says_so(desk):
    assert warns(market(desk, 70, 10, 10, 10).close("2025-08-29"), "too few members")
    assert desk.ledger.schedule() == []


def test_factors_are_not_lost_when_their_day_suddenly_becomes_a_holiday(desk):
    market(desk, 60, 10, 10, 10, 10, 10).close("2025-10-30")
    desk.send("change_calendar", closed=["2025-10-31"])
    desk.close("2025-11-04")
    assert factors(desk) == {"1001": "0.208333"}


def test_a_reference_day_that_suddenly_becomes_a_holiday_is_a_warning(desk):
    market(desk, 60, 10, 10, 10, 10, 10).close("2025-08-28")
    assert warns(desk.send("change_calendar", closed=["2025-08-29"]), "growth with set_cap_factor")


def test_a_successor_that_lists_after_august_loses_its_inherited_factor_as_its_predecessor_would(desk):
    market(desk, *[1] * 8)
    desk.send("set_cap_factor", index="growth", code="1001", date="2025-08-29", factor="0.5", reason="given")
    technical = {"replaces": ["1001"], "delisting_date": "2025-09-29", "base_price": 1000}
    desk.register("1100", "growth", type="technical_listing", date="2025-10-01", **technical)
    desk.close("2025-10-31")
    factors = [desk.members("growth", day)["1100"].cap_factor for day in ("2025-10-30", "2025-10-31")]
    assert factors == [Decimal("0.5"), 1]  # an eighth of the index needs no cap


def test_an_issue_that_joins_after_august_keeps_a_given_factor_with_a_warning(desk):
    market(desk, *[1] * 8)
    desk.register("2001", "standard")
    desk.send("change_segment", code="2001", date="2025-09-10", segment="growth")
    desk.send("set_cap_factor", index="growth", code="2001", date="2025-10-30", factor="0.5", reason="given")
    assert warns(desk.close("2025-10-31"), "2001 joined growth after")
    assert desk.members("growth")["2001"].cap_factor == Decimal("0.5")
