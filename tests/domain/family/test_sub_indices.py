"""Invented issues of 1,000,000 shares at 1,000 yen, so each is worth 1,000M."""

from decimal import Decimal

import pytest

from tests.desk import warns

M = 1_000_000
CARS, BANKS = "topix-sector-3700", "topix-sector-7050"
WHY = {"reason": "as announced"}


@pytest.fixture
def family(desk):
    for code, sector in (("1001", "3700"), ("1002", "3700"), ("1003", "7050")):
        desk.register(code, "prime", sector=sector)
    desk.define("topix", "2026-04-01", members=["1001", "1002", "1003"])
    desk.define(f"{CARS} {BANKS}", "2026-04-01")
    return desk


def test_a_change_of_sector_is_a_leaver_before_the_days_ex_events_and_a_joiner_after_them(family):
    family.send("classify", code="1002", date="2026-04-04", sector="7050")  # a Saturday
    family.send("rights_issue", code="1002", ex_date="2026-04-06", ratio=1, price=500)
    family.send("estimate_dividend", code="1002", ex_date="2026-04-06", amount=10)
    family.close("2026-04-06")

    assert family.lines(CARS) == [("2026-04-06", "1002", "classification", -1000 * M)]
    assert family.lines(BANKS) == [("2026-04-06", "1002", "classification", 2 * 750 * M)]
    assert [family.level(index, "2026-04-06").level for index in (CARS, BANKS)] == [100, 1000]


def test_a_sub_index_keeps_its_parents_transition_factor_and_ignores_its_cap(family):
    about = {"index": "topix", "code": "1003", "date": "2026-04-02", **WHY}
    family.send("set_cap_factor", factor="0.5", **about)
    family.send("set_transition_factor", factor="0.75", **about)
    family.close("2026-04-02")

    assert family.members("topix")["1003"].index_shares == 375_000
    assert family.members(BANKS)["1003"].index_shares == 750_000


def test_a_sub_index_that_starts_later_has_no_part_in_earlier_dividends(family):
    family.send("estimate_dividend", code="1001", ex_date="2026-04-02", amount=10)
    family.close("2026-04-02")
    family.send("confirm_dividend", code="1001", ex_date="2026-04-02", amount=12, disclosed="2026-04-03",
                adjust_on="2026-04-06", **WHY)  # fmt: skip
    family.define("topix-small", "2026-04-03", start_level=2000)
    family.close("2026-04-06")

    assert [amount for *_, amount in family.lines(CARS)] == [-10 * M, -2 * M]
    assert family.lines("topix-small") == []
    assert list(family.members("topix-small")) == ["1001", "1002", "1003"]  # small2, for want of a class


def test_a_late_class_needs_a_new_day_and_does_not_undo_one_of_a_later_date(family):
    family.send("classify", code="1001", date="2026-04-06", size="core30")
    family.close("2026-04-07")
    late = {"code": "1001", "date": "2026-04-02", "sector": "7050", "size": "mid400"}

    assert BANKS in str(family.refusal("classify", **late))
    family.send("classify", **late, adjust_on="2026-04-08", **WHY)
    family.close("2026-04-08")

    assert family.lines(BANKS) == [("2026-04-08", "1001", "classification", 1000 * M)]
    assert next((each.sector, each.size) for each in family.ledger.securities()) == ("7050", "core30")


def test_a_wrong_class_is_reversed_and_the_level_becomes_what_it_would_have_been(family):
    family.send("classify", code="1002", date="2026-04-02", sector="7050", id="slip")
    family.trade("2026-04-02", {"1002": 1100})
    family.close("2026-04-02")
    family.send("reverse", target="slip", adjust_on="2026-04-03", **WHY)
    family.close("2026-04-03")

    assert [each.level for each in family.ledger.levels(CARS, variant="price")] == [100, 100, 105]
    assert list(family.members(BANKS)) == ["1003"]
    assert [line.cause for line in family.ledger.explain(CARS).lines] == ["reversal"]


def test_a_member_without_a_sector_stops_the_close(family):
    family.register("1004", "prime")
    family.close("2026-04-01")
    receipt = family.send("add_member", index="topix", code="1004", date="2026-04-02", **WHY)
    family.price("2026-04-02")

    assert warns(receipt, "no sector is known for 1004")
    assert "no sector is known for 1004" in str(
        family.refusal("close", through="2026-04-02", force=True, **WHY)
    )
    family.send("classify", code="1004", date="2026-04-02", sector=7050)
    family.close("2026-04-02")
    assert list(family.members(BANKS)) == ["1003", "1004"]


def test_a_sector_index_does_not_start_beside_a_member_without_a_sector(desk):
    desk.register("1001", "prime")
    desk.define("prime", "2026-04-01")
    desk.define(CARS, "2026-04-01", parent="prime")
    desk.price("2026-04-01")

    assert "no sector is known for 1001" in str(desk.refusal("close", through="2026-04-01"))


def test_a_class_of_ones_own_narrows_a_sub_index(family):
    family.send("classify", code="1002", date="2026-04-01", classes={"地域": "九州"})
    family.send("classify", code="1003", date="2026-04-01", classes={"地域": "九州"})
    definition = {"name": "Kyushu cars", "classes": {"地域": ["九州"]}}
    family.send("define_index", index="kyushu", parent=CARS, definition=definition, start="2026-04-01")
    family.close("2026-04-01")

    assert list(family.members("kyushu")) == ["1002"]


def test_a_sub_index_retires_with_its_parent(family):
    family.define("prime", "2026-04-01")
    family.send("retire_index", index="topix", date="2026-04-02", **WHY)
    family.close("2026-04-02")

    assert {each.index for each in family.ledger.levels(since="2026-04-02")} == {"prime"}


def test_a_sub_index_is_explained_opened_and_exported_like_any_other(family, tmp_path):
    family.send("change_shares", code="1003", cause="company_split", date="2026-04-02", shares=M)
    family.trade("2026-04-02", {"1003": 1100})
    family.close("2026-04-02")
    explained = family.ledger.explain(BANKS)
    family.ledger.export(tmp_path / "out")

    assert [(line.code, line.amount) for line in explained.lines] == [("1003", 1000 * M)]
    assert [(mover.code, mover.points) for mover in explained.movers] == [("1003", 100)]
    assert {each.index: each.levels[0].level for each in family.ledger.opening()}[BANKS] == Decimal(1100)
    assert any(f"{BANKS},1003" in path.read_text("utf-8") for path in (tmp_path / "out").iterdir())


def test_what_would_part_a_sub_index_from_its_parent_is_refused(family):
    def field(type, **fields):
        return family.refusal(type, **fields).field

    late = {"code": "1001", "date": "2026-04-02", "ffw": "0.5", "adjust_on": "2026-04-03", **WHY}
    small = {"index": "small", "preset": "topix-small", "start": "2026-04-01"}

    assert field("remove_member", index=CARS, code="1001", date="2026-04-02", **WHY) == "index"
    assert field("set_ffw", **late, adjust_indices=[CARS]) == "adjust_indices"
    assert field("define_index", **small | {"start": "2026-03-31"}) == "start"
    assert field("define_index", **small, parent="nowhere") == "parent"
    assert field("define_index", **small, members=["1001"]) == "members"
    assert field("define_index", **small, definition={"free_float": False}) == "definition"
    assert field("define_index", index="topix", preset="topix", start="2026-04-02") == "start"
    assert field("classify", code="1001", date="2026-04-02", sector="3701") == "sector"
    assert "no sector" in str(
        family.refusal("define_index", **small, definition={"classes": {"sector": ["37"]}})
    )
