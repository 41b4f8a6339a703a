"""Returns, pro-forma holdings and receipts, on two issues of a million shares at 1,000 yen."""

from decimal import Decimal

import pytest

from kijun import Refusal

OFFERING = {"code": "1001", "cause": "public_offering", "date": "2026-04-08", "shares": 500_000}


@pytest.fixture
def desk(desk):
    desk.register("1001", "prime")
    desk.register("1002", "prime")
    desk.define("prime", "2026-03-30")
    desk.close("2026-03-30")
    return desk


def spans(rows):
    return [(r.period, str(r.since), str(r.until), r.return_) for r in rows if r.variant == "price"]


def test_months_run_from_one_last_close_to_the_next_and_compound_to_the_whole(desk):
    desk.trade("2026-03-31", {"1001": 1200})  # 1,100
    desk.trade("2026-04-02", {"1002": 890})  # 1,045
    desk.close("2026-04-03")

    assert spans(desk.ledger.returns(by="month")) == [
        ("2026-03", "2026-03-30", "2026-03-31", Decimal("0.1")),
        ("2026-04", "2026-03-31", "2026-04-03", Decimal("-0.05")),
    ]
    assert spans(desk.ledger.returns(by="year")) == [("2026", "2026-03-30", "2026-04-03", Decimal("0.045"))]


def test_a_day_without_a_level_takes_the_last_before_it_and_a_new_index_its_start(desk):
    desk.ledger.apply({"type": "define_index", "index": "later", "preset": "prime", "start": "2026-04-06"})
    desk.trade("2026-04-06", {"1001": 1200})
    desk.trade("2026-04-07", {"1002": 1110})
    desk.close("2026-04-07")

    found = desk.ledger.returns(variant="price", since="2026-04-05", until="2026-12-31")

    assert {r.index: (str(r.since), r.return_) for r in found} == {
        "prime": ("2026-04-03", Decimal("0.155")),  # 2,310 ÷ 2,000
        "later": ("2026-04-06", Decimal("0.05")),  # 2,310 ÷ 2,200
    }


def test_a_return_to_a_corrected_day_also_gives_the_right_one(desk):
    desk.close("2026-03-31")
    desk.send("set_price", code="1001", date="2026-03-31", price=1100, adjust_on="2026-04-01", reason="typo")
    desk.close("2026-04-01")

    (found,) = desk.ledger.returns(variant="price", until="2026-03-31")

    assert (found.return_, found.corrected_return) == (0, Decimal("0.05"))
    assert [str(each.corrected_on) for each in desk.ledger.levels(variant="price")] == [
        "None",
        "2026-04-01",
        "None",
    ]


@pytest.mark.parametrize(
    "asked", [{"by": "week"}, {"since": "2026-05-01"}, {"until": "2026-01-01"}, {"index": ["prime", "x"]}]
)
def test_a_period_that_cannot_be_answered_is_refused(desk, asked):
    with pytest.raises(Refusal):
        desk.ledger.returns(**asked)


def test_pro_forma_holdings_take_what_is_due_by_their_day_and_nothing_later(desk):
    desk.send("change_shares", **OFFERING)
    desk.send("delist_security", code="1002", date="2026-04-20")

    eve, day, later = (desk.ledger.pro_forma("prime", f"2026-04-{each}") for each in ("08", "09", "20"))

    assert (eve.turnover, eve.changes) == (0, [])
    assert [(m.weight, m.weight_change) for m in day.constituents] == [
        (Decimal("0.6"), Decimal("0.1")),
        (Decimal("0.4"), Decimal("-0.1")),
    ]
    assert (day.turnover, later.turnover) == (Decimal("0.1"), Decimal("0.5"))
    assert [(each.code, each.change) for each in later.changes] == [("1001", "changes"), ("1002", "leaves")]


def test_a_split_is_no_turnover_and_a_cap_review_to_come_is_a_warning(desk):
    desk.send("split", code="1001", ex_date="2026-04-08", ratio=2)

    found = desk.ledger.pro_forma("prime", "2026-10-30")

    assert (found.turnover, found.constituents[0].listed_shares) == (0, 2_000_000)
    assert "2026-08-31" in found.warnings[0]


@pytest.mark.parametrize("day", ["2026-03-30", "2026-04-04"])
def test_a_published_day_or_a_holiday_has_no_pro_forma(desk, day):
    with pytest.raises(Refusal):
        desk.ledger.pro_forma("prime", day)


def test_a_receipt_starts_from_what_earlier_actions_will_have_left(desk):
    desk.send("change_shares", **OFFERING)

    (effect,) = desk.send("set_ffw", code="1001", date="2026-04-20", ffw="0.4").effects

    assert (effect.name, effect.shares_before, effect.shares_after) == ("見本1001", 1_500_000, 1_500_000)
    assert (effect.ffw_before, effect.ffw_after) == (1, Decimal("0.4"))
    assert (effect.weight_before, effect.weight_after) == (Decimal("0.6"), Decimal("0.375"))  # 600 of 1,600


def test_an_adjustment_keeps_the_name_of_its_day(desk):
    desk.send("change_shares", **OFFERING)
    desk.send("change_particulars", code="1001", date="2026-04-10", name="新見本")
    desk.close("2026-04-10")

    assert [line.name for line in desk.ledger.adjustments()] == ["見本1001"]
    assert desk.ledger.history("1001").name == "新見本"
