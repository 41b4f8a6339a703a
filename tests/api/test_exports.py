import csv
import hashlib
import io
import json
import os
from decimal import Decimal
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

from kijun import Refusal

FORMULA = '=HYPERLINK("x")'


@pytest.fixture
def ledger(desk):
    desk.register("1001", "prime", 1_000_000, 1000, name=FORMULA)
    desk.register("1002", "prime", 2_000_000, 1000, name="髙見本㈱")
    desk.define("prime", "2026-04-27", start_level=7)
    desk.send("split", code="1001", ex_date="2026-04-30", ratio=2)
    desk.send("change_shares", code="1002", cause="company_split", date="2026-05-20", shares=500)
    desk.send("change_shares", code="1002", cause="company_split", date="2026-06-20", shares=700)
    desk.trade("2026-04-28", {"1002": 1150})
    desk.close("2026-04-28")
    return desk.ledger


def read(folder, name):
    return list(csv.DictReader(io.StringIO((folder / f"{name}_20260428.csv").read_text("utf-8-sig"))))


def test_a_days_files_hold_the_close_the_next_opening_and_the_coming_month(ledger, tmp_path):
    ledger.export(tmp_path / "out")

    def table(name, *columns):
        return [tuple(row[column] for column in columns) for row in read(tmp_path / "out", name)]

    assert table("levels", "variant", "level", "market_cap", "members")[0] == (
        "price",
        "7.70",
        "3300000000",
        "2",
    )
    assert table("holdings", "date", "index_shares", "price")[0] == ("2026-04-28", "1000000", "1000")
    assert table("opening_holdings", "date", "index_shares", "price")[0] == ("2026-04-30", "2000000", "500")
    assert table("changes", "date", "cause", "amount") == [
        ("2026-04-30", "split", "0"),
        ("2026-05-20", "company_split", "575000"),
    ]


@pytest.mark.parametrize("form", ["csv", "excel-csv", "json", "xlsx"])
def test_the_manifest_gives_each_files_checksum_and_the_log_position(ledger, tmp_path, form):
    *files, manifest = ledger.export(tmp_path / "out", format=form)

    listed = json.loads(manifest.read_text("utf-8"))
    assert {f["name"]: f["sha256"] for f in listed["files"]} == {
        f.name: hashlib.sha256(f.read_bytes()).hexdigest() for f in files
    }
    assert (listed["position"], listed["hash"]) == (ledger.head().position, ledger.head().hash)
    assert sorted((tmp_path / "out").iterdir()) == sorted([*files, manifest])


@pytest.mark.parametrize("form", ["csv", "json"])
def test_the_same_position_gives_the_same_bytes(desk, ledger, tmp_path, form):
    position = ledger.head().position
    then = [path.read_bytes() for path in ledger.export(tmp_path / "then", format=form)]
    desk.send("set_ffw", code="1002", date="2026-04-30", ffw="0.5")
    desk.close("2026-05-01")
    ledger.rebuild()

    assert [
        path.read_bytes() for path in ledger.export(tmp_path / "now", format=form, as_of=position)
    ] == then


def test_an_earlier_days_files_look_ahead_from_that_day(desk, ledger, tmp_path):
    desk.close("2026-05-21")

    ledger.export(tmp_path, date="2026-04-28")

    assert {row["date"] for row in read(tmp_path, "opening_holdings")} == {"2026-04-30"}


def test_a_name_that_starts_like_a_formula_stays_text(ledger, tmp_path):
    for form in ("excel-csv", "json", "xlsx"):
        ledger.export(tmp_path, format=form)

    assert [row["name"] for row in read(tmp_path, "holdings")] == [f"'{FORMULA}", "髙見本㈱"]
    assert (tmp_path / "holdings_20260428.csv").read_bytes().startswith(b"\xef\xbb\xbfdate")
    assert json.loads((tmp_path / "holdings_20260428.json").read_text("utf-8"))[0]["name"] == FORMULA
    assert (
        FORMULA
        in CalamineWorkbook.from_path(tmp_path / "holdings_20260428.xlsx")
        .get_sheet_by_index(0)
        .to_python()[1]
    )


def test_a_workbook_keeps_every_digit_of_a_base(ledger, tmp_path):
    ledger.export(tmp_path, format="xlsx")

    rows = CalamineWorkbook.from_path(tmp_path / "levels_20260428.xlsx").get_sheet_by_index(0).to_python()
    assert rows[1][5] == "428571428571.4285714285714285714286"  # 3 billion × 1,000 ÷ 7, to 34 digits


def test_a_failed_export_leaves_no_file(ledger, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)

    with pytest.raises(Refusal, match="No space left"):
        ledger.export(tmp_path / "out")
    assert list((tmp_path / "out").iterdir()) == []


def test_a_backup_never_overwrites_a_ledger(ledger, tmp_path):
    with pytest.raises(Refusal, match="database"):
        ledger.backup(tmp_path / "ledger-0.db")


def test_reconcile_gives_each_difference_in_basis_points(ledger):
    theirs = io.BytesIO("日付,終値\n2026/4/27,7.00\n2026/4/28,7.69\n2026/4/30,7.5\n".encode("cp932"))

    rows = ledger.reconcile(theirs)

    # 7.70 ÷ 7.69 − 1 = 13.004 bp.
    assert [(row.ours, row.difference_bp) for row in rows] == [(7, 0), (Decimal("7.7"), 13), (None, None)]


def test_reconcile_fails_beyond_its_tolerance(ledger, kijun):
    Path("theirs.csv").write_text("date,level\n2026-04-28,7.69\n")

    kijun("reconcile theirs.csv --db ledger-0.db --tolerance 13")
    assert (
        "do not all agree"
        in kijun("reconcile theirs.csv --db ledger-0.db --tolerance 12.99", status=1).stderr
    )


def test_two_formats_in_one_folder_keep_a_manifest_each(ledger, tmp_path):
    manifests = [ledger.export(tmp_path, format=form)[-1] for form in ("csv", "json")]
    assert [json.loads(each.read_text("utf-8"))["format"] for each in manifests] == ["csv", "json"]
