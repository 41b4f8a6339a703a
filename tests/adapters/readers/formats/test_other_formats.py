"""Frames, archives, workbooks' quirks, and files that are no table at all."""

import io
import json
import zipfile
from datetime import date
from decimal import Decimal

import pytest

from kijun.adapters.readers.kinds.dividends import read_dividends
from kijun.adapters.readers.kinds.holidays import read_holidays
from kijun.adapters.readers.kinds.securities import read_securities
from kijun.adapters.readers.kinds.trading.margin import read_margin
from kijun.adapters.readers.kinds.trading.prices import read_prices
from tests.adapters.readers.files import APRIL_30, YEN, closes, read, refusal_of, workbook

HEADER, CSV = ["date", "code", "close"], "日付,コード,終値\n2026-04-30,1301,5\n2026-04-30,1332,6\n"
CLOSES = {APRIL_30: {"1301": 5 * YEN, "1332": 6 * YEN}}
MIDNIGHT = (APRIL_30 - date(1970, 1, 1)).days * 86_400_000
ROWS = [[MIDNIGHT, "1301", 5], [MIDNIGHT, "1332", 6]]
RECORDS = [dict(zip(HEADER, row, strict=True)) for row in ROWS]
ORIENTATIONS = {
    "columns": {name: {"0": ROWS[0][at], "1": ROWS[1][at]} for at, name in enumerate(HEADER)},
    "list": {name: [row[at] for row in ROWS] for at, name in enumerate(HEADER)},
    "index": {"7": RECORDS[0], "9": RECORDS[1]},
    "split": {"columns": HEADER, "index": [0, 1], "data": ROWS},
    "split by date": {"columns": HEADER[1:], "index": [MIDNIGHT] * 2, "data": [row[1:] for row in ROWS]},
    "table": {"schema": {"fields": [{"name": name} for name in HEADER]}, "data": RECORDS},
    "values under a header": [HEADER, *ROWS],
}


def archive(members: dict[str, str | bytes]) -> bytes:
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in members.items():
            packed.writestr(name, content)
    return data.getvalue()


@pytest.mark.parametrize("orientation", ORIENTATIONS)
def test_a_frame_reads_alike_in_every_orientation(orientation: str) -> None:
    assert closes(json.dumps(ORIENTATIONS[orientation])) == CLOSES


def test_a_column_may_be_longer_than_the_longest_line() -> None:
    frame = ORIENTATIONS["list"] | {"note": ["x" * 700_000] * 2}
    assert closes(json.dumps(frame)) == CLOSES


def test_milliseconds_that_are_not_a_midnight_name_no_day() -> None:
    assert (
        "time zone"
        in refusal_of(read_prices, json.dumps([RECORDS[0] | {"date": MIDNIGHT - 9 * 3_600_000}])).problem
    )


@pytest.mark.parametrize("reader", [read_prices, read_margin, read_dividends, read_holidays])
@pytest.mark.parametrize("answer", ['{"data": []}', '{"dividend": [], "pagination_key": null}', "[]"])
def test_an_empty_answer_has_no_rows(reader, answer: str) -> None:
    rows, tally = read(reader, answer)
    assert (len(rows), tally.taken) == (0, 0)


@pytest.mark.parametrize("answer", ['{"message": "Forbidden"}', '{"message": "Forbidden", "data": []}', "{}"])
def test_an_error_is_not_an_empty_answer(answer: str) -> None:
    refusal_of(read_prices, answer)


def test_a_formulas_result_has_the_fifteen_digits_that_excel_shows() -> None:
    listing, _ = read(
        read_securities, workbook([["code", "shares", "ffw"], [1301, 3_000_000 * 1.1, 1 - 0.7 + 1e-16]])
    )
    assert (listing.rows[0].listed_shares, listing.rows[0].ffw) == (3_300_000, Decimal("0.3"))


def test_a_workbook_of_1904_counts_from_then_with_or_without_a_date_format() -> None:
    serial = (APRIL_30 - date(1904, 1, 1)).days
    assert closes(workbook([HEADER, [serial, 1301, 5], [APRIL_30, 1332, 6]], date_1904=True)) == CLOSES


def test_the_user_may_name_the_sheet_and_the_encoding() -> None:
    sheets = workbook([HEADER, [APRIL_30, 1301, 1]], [HEADER, *([APRIL_30, *row[1:]] for row in ROWS)])
    assert closes(sheets, sheet="Sheet2") == closes(CSV.encode("euc-jp"), encoding="euc-jp") == CLOSES
    assert "'Sheet2'" in refusal_of(read_prices, sheets, sheet="終値").remedy


@pytest.mark.parametrize(
    "members",
    [
        {"a/closes.csv": CSV, "__MACOSX/a/._closes.csv": "x", "readme.txt": "x"},
        {"XBRL_TO_CSV/jpaud-aar.csv": "x", "XBRL_TO_CSV/jpcrp030000-asr.csv": CSV},
        {"closes.xlsx": workbook([HEADER, *([APRIL_30, *row[1:]] for row in ROWS)])},
    ],
)
def test_a_zip_with_one_table_is_read(members: dict[str, str | bytes]) -> None:
    assert closes(archive(members)) == CLOSES


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"%PDF-1.7\n\x00\x01", "PDF"),
        (b"\n<!DOCTYPE html>\n<html>", "web page"),
        ("<table><tr><td>終値".encode("utf-16"), "web page"),
        (b'<?xml version="1.0"?><xbrli:xbrl>', "XML"),
        (archive({"a.csv": CSV, "b.csv": CSV}), "'a.csv', 'b.csv'"),
        (archive({"XBRL/PublicDoc/report.xbrl": "x"}), "XBRL download"),
        (archive({"a.csv": "\n" * 2**25}), "unpacks"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_not_one_table_is_named_for_what_it_is(content: bytes, words: str) -> None:
    assert words in refusal_of(read_prices, content).problem
