"""Totals of shares and lists of issues, against two issues of a million shares."""

import io
from datetime import date
from decimal import Decimal

import pytest
import xlsxwriter

from kijun import Refusal
from tests.adapters.readers import files
from tests.desk import csv_file, dates, warns


@pytest.fixture
def desk(desk):
    desk.register("1001", "prime", unlisted_shares=300)
    desk.register("1002", "prime", name="ＡＢＣ　見本")
    desk.define("prime", "2026-04-27")
    desk.close("2026-04-27")
    return desk


def report(desk, total, header="上場株式数", **options):
    return desk.ledger.import_shares(
        csv_file(f"コード,{header}", [("1001", total)]), date="2026-04-30", **options
    )


def change(cause, date, shares=100):
    return {"type": "change_shares", "code": "1001", "cause": cause, "date": date, "shares": shares}


def split(ex_date, **fields):
    return {"type": "split", "code": "1001", "ex_date": ex_date, "ratio": 2, **fields}


@pytest.mark.parametrize("closed", ["2026-04-27", "2026-05-12"])
@pytest.mark.parametrize(
    ("actions", "total", "in_the_end"),
    [
        ([change("warrant_exercise", "2026-04-20")], 1_000_150, 1_000_150),
        ([change("treasury_cancellation", "2026-04-20")], 999_950, 999_950),
        ([change("public_offering", "2026-04-30")], 1_000_050, 1_000_150),  # listed on 1 May
        ([change("third_party_allotment", "2026-04-27")], 1_000_150, 1_000_150),  # listed on the day
        ([change("warrant_exercise", "2026-04-20"), split("2026-04-28")], 2_000_250, 2_000_250),
        ([split("2026-05-08")], 1_000_050, 2_000_100),
        ([split("2026-04-28", effective_date="2026-05-01")], 1_000_050, 2_000_100),
        ([split("2026-04-28", effective_date="2026-05-01")], 2_000_100, 2_000_100),  # a vendor runs ahead
        ([split("2026-04-28")], 1_000_050, 2_000_100),  # its effective date was not entered
    ],
)
def test_a_total_is_met_whenever_it_comes_and_a_repeat_changes_nothing(
    desk, closed, actions, total, in_the_end
):
    desk.ledger.apply(actions)
    desk.close(closed)

    report(desk, total)

    assert report(desk, total).events == 0
    assert desk.ledger.pro_forma("prime", "2026-05-29").constituents[0].listed_shares == in_the_end


@pytest.mark.parametrize(
    ("closed", "late"),
    [("2026-04-30", {}), ("2026-06-01", {"adjust_on": "2026-06-02", "reason": "overlooked"})],
)
def test_a_notice_after_a_total_that_held_it_warns_and_the_total_takes_the_excess_back(desk, closed, late):
    report(desk, 1_000_150)
    desk.close(closed)

    receipt = desk.ledger.apply(change("warrant_exercise", "2026-04-20") | late)
    again = report(desk, 1_000_150, **late)

    assert warns(receipt, "differs by +100 shares from 1001's total of 2026-04-30")
    assert not warns(again, "total again")
    assert desk.ledger.pro_forma("prime", "2026-06-30").constituents[0].listed_shares == 1_000_150


def test_a_notice_of_a_day_after_the_total_is_no_part_of_it(desk):
    report(desk, 1_000_150)

    assert not warns(desk.ledger.apply(change("warrant_exercise", "2026-05-01")), "total again")


def test_an_earlier_total_after_a_later_one_warns_too(desk):
    desk.send("report_shares", code="1001", date="2026-05-29", listed_shares=1_000_200)

    assert warns(report(desk, 1_000_150), "1001's total of 2026-05-29")


def test_a_total_that_has_taken_effect_is_still_known(desk):
    desk.ledger.apply(change("warrant_exercise", "2026-04-20"))
    report(desk, 1_000_150)
    desk.close("2026-06-01")

    assert report(desk, 1_000_150).events == 0
    with pytest.raises(Refusal, match="adjust_on"):
        report(desk, 1_000_160)
    assert report(desk, 1_000_160, adjust_on="2026-06-02", reason="restated").schedule[0].shares == 10


def test_issued_shares_include_those_that_are_not_listed(desk):
    assert report(desk, 1_000_300, "発行済株式数").events == 0


def test_a_total_that_looks_like_a_split_is_a_warning(desk):
    assert warns(report(desk, 2_000_000), "if that is a split")


@pytest.mark.parametrize("total", ["0", "-5", "1000000.5", "many"])
def test_a_total_that_is_no_count_is_refused_with_its_line(desk, total):
    with pytest.raises(Refusal, match="line 2"):
        report(desk, total)


def compare(desk, *rows, **options):
    listed = csv_file("コード,銘柄名,市場区分,上場株式数", rows)
    return desk.ledger.compare_securities(listed, date="2026-04-30", **options)


def test_width_other_kinds_other_segments_and_what_is_entered_are_no_differences(desk):
    desk.send("change_segment", code="1001", date="2026-04-28", segment="standard")
    others = [(f"200{n}", "見本", "スタンダード", "") for n in range(3)]

    found = compare(
        desk,
        ("1001", "見本1001", "スタンダード", ""),
        ("1002", "abc見本", "プライム", ""),
        ("1399", "見本", "ETF・ETN", ""),
        *others,
    )

    assert found.changes == []


def test_the_sheet_of_differences_brings_the_ledger_into_line_and_is_not_overwritten(desk, tmp_path):
    rows = ("1001", "新見本", "グロース", ""), ("130A", "見本技研", "プライム", 5000)

    found = compare(desk, *rows, output=tmp_path / "actions.csv")
    with pytest.raises(Refusal, match="exists"):
        compare(desk, *rows, output=tmp_path / "actions.csv")
    desk.ledger.import_actions(tmp_path / "actions.csv")

    assert [(c.code, c.change) for c in found.changes] == [
        ("130A", "listing"),
        ("1002", "delisting"),
        ("1001", "move"),
        ("1001", "name"),
    ]
    assert compare(desk, *rows).changes == []


def workbook(path, ffw):
    sheets = {
        "splits": [["type", "code", "ex_date", "ratio"], ["split", "1001", "2026-05-08", "2"]],
        "float": [["type", "code", "date", "ffw"], [], ["set_ffw", "1002", "2026-05-08", ffw]],
    }
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for down, row in enumerate(rows):
                sheet.write_row(down, 0, row)
    return path


@pytest.mark.parametrize("bad", ["half", "1.5"])
def test_every_sheet_of_notices_is_read_and_a_refusal_names_its_sheet(desk, tmp_path, bad):
    with pytest.raises(Refusal, match=r"bad.xlsx \[float\], line 3, field ffw"):
        desk.ledger.import_actions(workbook(tmp_path / "bad.xlsx", bad))

    receipt = desk.ledger.import_actions(workbook(tmp_path / "good.xlsx", "0.5"))

    assert (receipt.taken, [each.line for each in receipt.commands]) == (2, [2, 3])
    assert [each.ffw_after for each in receipt.effects] == [1, Decimal("0.5")]


def test_a_doubt_names_its_sheet_and_its_row_in_it(desk, tmp_path):
    receipt = desk.ledger.import_actions(workbook(tmp_path / "slip.xlsx", "0.01"))

    assert {(each.subject, each.sheet, each.line) for each in receipt.doubts} == {("1002", "float", 3)}
    assert warns(receipt, "sheet float, line 3: ")


def test_a_total_without_a_date_may_not_contradict_one_of_the_same_day(desk):
    rows = [("2026-04-30", "1001", 1_000_100), ("", "1001", 1_000_200)]

    with pytest.raises(Refusal, match=r"line 3.*1001 is also on line 2"):
        desk.ledger.import_shares(csv_file("date,code,listed_shares", rows))


def test_totals_in_a_workbook_of_1904_are_of_the_day_that_it_means(desk):
    serial = (date(2026, 4, 30) - date(1904, 1, 1)).days
    book = files.workbook([["date", "code", "listed_shares"], [serial, 1001, 1_000_100]], date_1904=True)

    assert dates(desk.ledger.import_shares(io.BytesIO(book))) == {"prime": ["2026-05-29"]}


def test_a_unit_that_is_given_to_a_comparison_bears_on_its_table_of_counts(desk):
    rows = [(code, f"見本{code}", "プライム", "") for code in ("1001", "1002", "130A")]
    counts = csv_file("code,listed_shares", [("130A", 5000)])

    listing, _ = compare(desk, *rows, shares=counts, units={"listed_shares": 1000}).changes

    assert listing.command["listed_shares"] == 5_000_000


def test_a_row_that_a_comparison_skips_is_named_and_is_no_delisting(desk):
    rows = ("1001", "見本1001", "プライム", ""), ("1002", "abc見本", "プライ", "")

    found = compare(desk, *rows, skip_bad_rows=True)

    assert found.changes == []
    assert warns(found, "is skipped, on line 3")
    assert warns(found, "not taken to be delisted: 1002")
