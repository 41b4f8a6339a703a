"""Where the desk's jobs meet units, weight files, classes and doubts."""

import io
from decimal import Decimal

import pytest
from openpyxl import Workbook

from kijun import Refusal
from tests.desk import csv_file, warns

DAY, NEXT = "2026-04-01", "2026-04-02"
LIST = "date,code,name,segments,sector,size"


def take_over(ledger, **options):
    weights = [(DAY, "1001", "甲", 0.75, 3700, "core30"), (DAY, "1002", "乙", 0.25, 3650, "core30")]
    prices = [(day, code, 1000, 7_000_000) for day in (DAY, NEXT) for code in ("1001", "1002")]
    return ledger.take_over(
        "topix",
        weights=csv_file("date,code,name,weight,sector,size", weights),
        prices=csv_file("date,code,close,value", prices),
        level=100,
        **options,
    )


def real_figures():
    """1001's float value is 6,000,000 × 0.5 × 1,000 = 3 billion yen. At a weight of 0.75 the index has 4."""
    return csv_file("code,name,segments,listed_shares,ffw", [("1001", "甲", "prime", 6_000_000, 0.5)])


def differences(ledger, rows, header=LIST):
    receipt = ledger.import_securities(csv_file(header, rows))
    return [(each.code, each.field, each.ledger, each.file) for each in receipt.differences]


def test_real_figures_give_a_weight_file_its_scale(desk):
    assert take_over(desk.ledger, securities=real_figures()).market_cap == 4 * 10**9


def test_a_topix_that_is_taken_over_by_rule_admits_listings_and_keeps_its_trading_values(desk):
    take_over(desk.ledger, preset="topix-by-rule")
    desk.ledger.close(DAY)

    assert [str(each.date) for each in desk.list("1003", "prime", NEXT).schedule] == ["2026-05-29"]
    assert {line.trading_value for line in desk.ledger.review("size", "topix").lines} == {36 * 7_000_000}


def test_an_issue_joins_a_sub_index_with_the_shares_that_its_parent_holds(desk):
    """Its weight implies 0.75 × 10¹⁵ ÷ 1,000 shares, whatever its real count is."""
    desk.register("1001", "prime")
    desk.ledger.import_prices(csv_file("date,code,close", [(DAY, "1001", 1000)]))
    take_over(desk.ledger)
    desk.send("define_index", index="electric", preset="topix-sector-3650", start=DAY)
    desk.ledger.close(DAY)

    receipt = desk.send("classify", code="1001", date=NEXT, sector="3650")
    desk.ledger.close(NEXT)

    assert [each.shares_after for each in receipt.effects] == [750 * 10**9]
    assert desk.members("electric")["1001"].weight == Decimal("0.75")


def test_a_later_list_shows_no_difference_that_is_only_spelling_or_an_implied_count(desk):
    take_over(desk.ledger)
    rows = [
        (DAY, "1001", " 甲", "prime", 5),
        (DAY, "1002", "乙", "prime", 5),
        (DAY, "1399", "丙", "ETF・ETN", 5),
    ]

    assert differences(desk.ledger, rows, "date,code,name,segments,listed_shares") == []


def test_a_changed_class_differs_until_it_is_entered_by_either_way(desk, tmp_path):
    take_over(desk.ledger)
    desk.ledger.close(DAY)
    rows = [(NEXT, "1001", "甲", "prime", 3650, "core30"), (NEXT, "1002", "乙", "prime", 3650, "mid400")]
    assert differences(desk.ledger, rows) == [
        ("1001", "sector", "3700", "3650"),
        ("1002", "size", "core30", "mid400"),
    ]

    desk.ledger.import_classes(csv_file(LIST, rows[:1]))
    found = desk.ledger.compare_securities(csv_file(LIST, rows), output=tmp_path / "actions.csv")
    desk.ledger.import_actions(tmp_path / "actions.csv")

    assert [each.code for each in found.changes] == ["1002"]
    assert (differences(desk.ledger, rows), desk.ledger.import_classes(csv_file(LIST, rows)).events) == (
        [],
        0,
    )


def test_a_table_without_names_and_markets_is_not_said_to_agree(desk):
    with pytest.raises(Refusal, match="column for name"):
        desk.ledger.compare_securities(csv_file("code,ffw", [("1001", 0.5)]), date=DAY)


@pytest.mark.parametrize(
    ("header", "reading"), [("上場株式数(千株)", {}), ("listed_shares", {"units": {"listed_shares": 1000}})]
)
def test_totals_in_thousands_are_read_as_thousands(desk, header, reading):
    desk.register("1001", "prime")
    desk.define("prime", DAY)
    desk.close(DAY)

    receipt = desk.ledger.import_shares(csv_file(f"code,{header}", [("1001", 1100)]), date=DAY, **reading)

    assert [each.shares for each in receipt.schedule] == [100_000]


def test_bad_rows_and_doubts_are_found_at_their_rows_on_any_sheet(desk):
    desk.register("1001", "prime")
    book, content = Workbook(), io.BytesIO()
    for name, ffw in (("first", 0.9), ("second", 0.01)):
        sheet = book.create_sheet(name)
        sheet.append(["type", "code", "date", "ffw"])
        sheet.append(["set_ffw", "9999", DAY, 0.5])
        sheet.append(["set_ffw", "1001", DAY if name == "first" else NEXT, ffw])
    book.save(content)

    receipt = desk.ledger.import_actions(io.BytesIO(content.getvalue()), skip_bad_rows=True)

    assert (receipt.taken, {each.line for each in receipt.doubts}) == (2, {3})
    assert warns(receipt, "[first], line 2")
    assert warns(receipt, "[second], line 2")


def test_reconciling_several_indices_takes_the_rows_of_any_of_them(desk):
    desk.register("1001", "prime")
    desk.register("2001", "growth")
    desk.define("prime growth", DAY)
    desk.close(DAY)
    theirs = csv_file("date,index,level", [(DAY, name, 1000) for name in ("prime", "standard", "growth")])

    assert [each.index for each in desk.ledger.reconcile(theirs, ["prime", "growth"])] == ["prime", "growth"]


@pytest.mark.parametrize(("option", "joins"), [("", False), ("--preset topix-by-rule", True)])
def test_a_weight_file_starts_an_index_under_the_preset_that_is_named(kijun, tmp_path, option, joins):
    (tmp_path / "weights.csv").write_text(f"date,code,weight\n{DAY},1001,1\n")
    kijun("init")
    kijun("import prices -", stdin=f"date,code,close\n{DAY},1001,1000\n")
    kijun(f"import weights weights.csv --index own --level 100 {option}")

    listing = f"--code 1003 --name 丙 --segments prime --listed-shares 5000000 --date {NEXT}"
    assert ("2026-05-29,own" in kijun(f"record list-security {listing} --format csv").stdout) == joins


def test_the_desk_is_told_what_each_withheld_event_is(kijun, market):
    change = {"code": "1002", "date": "2090-10-31", "ffw": "0.45", "announce_on": "2090-10-06"}
    position = market.send("set_ffw", **change).position

    _, row = kijun("withheld --format csv").stdout.splitlines()

    assert row.startswith(f"{position},2090-10-06,set_ffw,1002,見本1002,")
    assert "ffw=0.45" in row


def start_family(desk, variant, index="TOPIX Core30"):
    take_over(desk.ledger)
    rows = [(DAY, index, "配当なし", 1500), (DAY, index, variant, 2400)]
    desk.ledger.import_family(csv_file("日付,指数名,種別,終値", rows))


@pytest.mark.parametrize("variant", ["配当込み", "Total Return", "ＴＲ"])
def test_a_variant_is_known_by_its_usual_names(desk, variant):
    start_family(desk, variant)
    desk.ledger.close(DAY)

    assert [each.level for each in desk.ledger.levels("topix-core30")] == [1500, 2400]


def test_a_family_is_not_started_at_an_unknown_variant(desk):
    with pytest.raises(Refusal, match="line 3, field variant: there is no variant 'totl'"):
        start_family(desk, "totl")


def test_a_table_that_names_no_sub_index_is_refused_for_its_names(desk):
    with pytest.raises(Refusal, match="no sub-index is called 0028"):
        start_family(desk, "total", index="0028")


def test_a_take_over_refuses_an_unknown_variant_under_the_name_of_its_upload(desk):
    published = csv_file("date,variant,level", [(DAY, "totl", 150)])
    published.name = "指数値.csv"

    with pytest.raises(Refusal, match=r"指数値.csv, line 2, field variant"):
        take_over(desk.ledger, published=published)
