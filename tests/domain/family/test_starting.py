"""Starting a whole family."""

from collections import Counter

import pytest

from kijun import Refusal
from kijun.adapters.rules import opening_event
from tests.desk import csv_file, warns


@pytest.fixture
def topix(desk):
    desk.register("1001", "prime", sector="3700", size="core30")
    desk.register("1002", "prime", sector="3050")
    desk.define("topix prime", "2026-04-01")
    for code in ("1001", "1002"):
        desk.send("add_member", index="topix", code=code, date="2026-04-01", reason="first members")
    return desk


def test_each_of_the_33_sectors_is_in_one_sector_index_and_one_of_topix_17():
    presets = opening_event().presets
    for prefix, count in (("topix-sector-", 33), ("topix-17-", 17)):
        groups = [each.classes["sector"] for name, each in presets.items() if name.startswith(prefix)]
        assert len(groups) == count
        assert list(Counter(sector for group in groups for sector in group).values()) == [1] * 33


def test_one_command_defines_all_58_under_any_parent(topix):
    topix.send("define_family", parent="prime", start="2026-04-01")
    topix.close("2026-04-01")

    assert sum(each.parent == "prime" for each in topix.ledger.indices()) == 58
    assert list(topix.members("prime-17-6")) == list(topix.members("prime-100")) == ["1001"]


def test_a_table_starts_each_index_on_its_own_first_day_by_id_or_by_name(topix):
    rows = [
        ("2026-04-01", "topix", "price", 2700),
        ("2026-04-01", "輸送用機器", "price", "4100.5"),
        ("2026-04-01", "輸送用機器", "total", 7000),
        ("2026-04-02", "輸送用機器", "price", 1),
        ("2026-04-02", "TOPIX Core30", "price", 1500),
        ("2026-04-02", "topix-17-1", "price", 480),
        ("2026-04-02", "日経平均", "price", 40000),
    ]
    receipt = topix.ledger.import_family(csv_file("date,index,variant,level", rows))
    topix.close("2026-04-02")

    def levels(index):
        return [str(each.level) for each in topix.ledger.levels(index)]

    assert levels("topix-sector-3700") == ["4100.50", "7000.00"] * 2
    assert (levels("topix-core30"), levels("topix-17-1")) == (["1500.00"] * 2, ["480.00"] * 2)
    assert warns(receipt, "no sub-index is called 日経平均")
    assert warns(receipt, "for want of a level")


def test_a_table_without_an_open_day_starts_nothing(topix):
    topix.close("2026-04-01")

    with pytest.raises(Refusal, match="no level of a sub-index"):
        topix.ledger.import_family(csv_file("date,index,level", [("2026-04-01", "topix-100", 2000)]))


def test_weights_classify_known_issues_and_register_the_others_with_their_classes(desk):
    desk.register("1001", "prime", sector="3700")
    desk.ledger.import_prices(
        csv_file("date,code,close", [("2026-04-01", c, 1000) for c in ("1001", "1002")])
    )
    rows = [
        ("20260401", "1001", "銀行業", "60%", "TOPIX Core30"),
        ("20260401", "1002", "水産・農林業", "40%", "TOPIX Small 1"),
    ]
    desk.ledger.import_weights(
        csv_file("日付,コード,業種,ウエイト,ニューインデックス区分", rows), "topix", 2700
    )
    desk.ledger.close("2026-04-01")

    assert [(each.sector, each.size) for each in desk.ledger.securities()] == [
        ("7050", "core30"),
        ("0050", "small1"),
    ]


def test_a_later_list_records_only_the_classes_that_differ_and_only_once(topix):
    topix.define("topix-sector-3050", "2026-04-01")
    topix.close("2026-04-02")
    rows = [("1001", "食料品", "TOPIX Core30"), ("1002", "食料品", "-"), ("9999", "銀行業", "-")]

    def listed(day):
        return topix.ledger.import_classes(csv_file("コード,33業種区分,規模区分", rows), date=day)

    with pytest.raises(Refusal, match="already published"):
        listed("2026-04-02")
    assert [(line.code, line.cause) for line in listed("2026-04-03").schedule] == [("1001", "classification")]
    assert listed("2026-04-06").schedule == []
