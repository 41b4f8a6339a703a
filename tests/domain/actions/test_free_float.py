from decimal import Decimal

import pytest

from tests.desk import dates, moves, warns

REPORT = {"code": "2002", "fiscal_year_end": "2024-12-31", "listed_shares": 1_000_000}


def reviewed(desk, **fields):
    """The FFW that a review would give 2002, which has a million shares at 0.5."""
    receipt = desk.ledger.apply({"type": "review_ffw"} | REPORT | fields, dry_run=True)
    return Decimal("0.5") + sum(line.shares or 0 for line in receipt.schedule) / Decimal(1_000_000)


def test_the_table_rounds_the_floating_part_up_to_the_next_twentieth(segments):
    for step in range(1, 21):
        for floating in (step * 50_000 - 49_999, step * 50_000):
            assert reviewed(segments, fixed_shares=1_000_000 - floating) == Decimal(step) / 20
    assert reviewed(segments, fixed_shares=1_000_000) == Decimal("0.05")
    segments.refusal("review_ffw", fixed_shares=1_000_001, **REPORT)


def test_the_fiscal_years_last_month_sets_the_days_of_announcement_and_effect(segments):
    quarters = [
        ("2025-10-07", "2025-10-31"),
        ("2026-01-09", "2026-01-30"),
        ("2026-04-07", "2026-04-30"),
        ("2026-07-07", "2026-07-31"),
    ]
    for month in range(1, 13):
        report = REPORT | {"fiscal_year_end": f"2025-{month:02}-20", "fixed_shares": 0}
        (line,) = segments.ledger.apply({"type": "review_ffw"} | report, dry_run=True).schedule
        assert (line.rule[-10:], str(line.date)) == quarters[(month - 1) // 3]


def holder(name, shares, category="major", **fields):
    return {"name": name, "shares": shares, "category": category, **fields}


TEN = [holder(f"見本{number}", 50_000) for number in range(10)]


@pytest.mark.parametrize(
    ("holders", "ffw"),
    [
        ([*TEN[:9], holder("甲", 50_000), holder("十一位", 49_999), holder("十二位", 1)], "0.5"),
        (
            [*TEN, holder("甲", 49_999, floating=False, reason="a lasting tie"), holder("乙", 1, "officer")],
            "0.45",
        ),
        ([*TEN, holder("自己株式", 50_000, "treasury"), holder("甲", 50_000, "cross_holding")], "0.4"),
        ([*TEN, holder("甲", 100_000, "other", reason="held for the long term")], "0.4"),
        ([holder("見本 太郎", 300_000), holder("見本太郎", 300_000, "officer")], "0.7"),
        ([holder(n, 100_000, nature=n) for n in ("securities_finance", "clearing", "depositary")], "1"),
        ([holder(n, 100_000, nature=n) for n in ("trust", "custodian", "insurer", "broker")], "0.6"),
        ([holder("信託口", 300_000, nature="trust", floating=True, reason="many clients")], "1"),
    ],
)
def test_fixed_shares_follow_from_a_list_of_holders(segments, holders, ffw):
    assert reviewed(segments, holders=holders) == Decimal(ffw)


def test_judgement_on_a_holder_or_a_departure_from_the_table_needs_its_reason(segments):
    segments.refusal("review_ffw", holders=[holder("信託口", 9, floating=True)], **REPORT)
    assert segments.refusal("review_ffw", fixed_shares=0, ffw="0.33333", **REPORT).field == "reason"
    assert reviewed(segments, fixed_shares=0, ffw="0.33333", reason="a lock-up") == Decimal("0.33333")


def test_an_extraordinary_review_moves_only_indices_with_ffw_and_has_five_decimals(sections):
    review = {"code": "7001", "date": "2019-06-08", "cause": "tender_offer"}
    receipt = sections.send("set_ffw", ffw="0.12345", **review)
    assert moves(receipt) == {("topix-2019", "7001"): [("2019-06-10", 123_450 - 500_000)]}
    for ffw in ("0.123456", "1.00001", "-0.1"):
        assert sections.refusal("set_ffw", ffw=ffw, **review).field == "ffw"


@pytest.mark.parametrize(
    ("day", "ffw", "warned"), [("2025-07-31", "0.2", False), ("2025-07-30", "0.9", True)]
)
def test_an_extraordinary_ffw_beats_a_review_on_its_day_and_a_review_that_replaces_one_warns(
    segments, day, ffw, warned
):
    segments.send("set_ffw", code="2002", date=day, ffw="0.2")
    assert warns(segments.send("review_ffw", fixed_shares=100_000, **REPORT), "extraordinary") == warned
    segments.close("2025-07-31")
    assert segments.members("standard")["2002"].ffw == Decimal(ffw)


def test_the_liquidity_review_sets_the_factor_on_those_named_and_clears_it_on_the_others(desk):
    desk.register("1001", "prime fse", ffw="0.12346", local=True)
    desk.register("1002", "prime", ffw="0.4", low_liquidity=True)
    desk.define("prime fukuoka", "2025-04-28")
    receipt = desk.send("review_liquidity", year=2025, codes=["1001"])
    assert dates(receipt) == {"prime": ["2025-04-30"] * 2}
    assert "2025-04-07" in receipt.schedule[0].rule
    desk.send("set_ffw", code="1001", date="2025-05-01", ffw="0.35")
    desk.close("2025-05-01")
    found = [
        [str(m.ffw) for m in desk.members("prime", d).values()] for d in ("2025-04-28", "2025-04-30", None)
    ]
    # 0.12346 × 0.75 = 0.092595, half up; and 0.35 × 0.75 does not go back to the table's grid.
    assert found == [["0.12346", "0.3"], ["0.0926", "0.4"], ["0.2625", "0.4"]]
