import gzip
import hashlib
import io
import json
import zipfile
from collections.abc import Callable
from pathlib import Path

import pytest

from kijun.adapters.readers.formats import limits
from kijun.adapters.readers.formats.source import open_source
from kijun.adapters.readers.kinds.trading.prices import read_prices
from kijun.adapters.readers.kinds.weights import read_weights
from kijun.domain.basics.errors import Refusal
from tests.adapters.readers.files import APRIL_30, YEN, closes, read, refusal_of, workbook

HEADER = ["date", "code", "close"]
CSV = "日付,コード,終値\n2026-04-30,1301,4505\n2026-04-30,130A,1223.1\n"
CLOSES = {APRIL_30: {"1301": 4505 * YEN, "130A": 12231 * YEN // 10}}
OBJECTS = [
    {"Date": "2026-04-30", "Code": "13010", "C": 4505},
    {"C": 1223.1, "Code": "130A0", "Date": 20260430},
]
FORMS = {
    "tabs": CSV.replace(",", "\t"),
    "semicolons": CSV.replace(",", ";"),
    "windows lines": CSV.replace("\n", "\r\n"),
    "old mac lines": CSV.replace("\n", "\r"),
    "gzip": gzip.compress(CSV.encode("cp932")),
    "xlsx": workbook([HEADER, [APRIL_30, 1301, 4505], [APRIL_30, "130A", 1223.1]]),
    "json list": json.dumps(OBJECTS, indent=2),
    "json answer": json.dumps({"pagination_key": None, "data": OBJECTS}),
    "json lines": "\n".join(map(json.dumps, OBJECTS)),
}


def edited_sheet(data: bytes, edit: Callable[[bytes], bytes]) -> bytes:
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, edit(old.read(name)) if name.endswith("sheet1.xml") else old.read(name))
    return copy.getvalue()


@pytest.mark.parametrize("form", FORMS)
def test_the_same_table_reads_alike_in_every_format(form: str) -> None:
    assert closes(FORMS[form]) == CLOSES


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp932"])
def test_names_keep_their_characters_in_every_encoding(encoding: str) -> None:
    weights, _ = read(read_weights, "date,code,name,weight\n20260430,1301,髙橋㈱①Ａ,1\n".encode(encoding))
    assert weights.rows[0].name == "髙橋㈱①Ａ"


def test_a_stray_byte_is_refused_on_its_line() -> None:
    assert refusal_of(read_prices, CSV.encode() + b"2026-04-30,1332,5\xe9\n").line == 4


def test_a_source_is_known_by_its_base_name_and_the_checksum_of_the_bytes_given(tmp_path: Path) -> None:
    packed = gzip.compress(CSV.encode())
    (tmp_path / "closes.csv.gz").write_bytes(packed)
    with open_source(tmp_path / "closes.csv.gz") as source:
        assert (source.name, source.sha256) == ("closes.csv.gz", hashlib.sha256(packed).hexdigest())


def test_a_dash_is_standard_input(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(CSV.encode("cp932"))))
    with open_source("-") as source:
        assert [day.codes for day in read_prices(source)] == [["1301", "130A"]]


def test_a_missing_file_is_refused(tmp_path: Path) -> None:
    with (
        pytest.raises(Refusal, match=r"absent\.csv: the file cannot be read"),
        open_source(tmp_path / "absent.csv"),
    ):
        pass


@pytest.mark.parametrize("form", ["gzip", "xlsx", "json list", "json answer"])
def test_a_file_that_was_cut_off_is_refused(form: str) -> None:
    refusal_of(read_prices, FORMS[form][:-9])


def test_an_answer_with_more_pages_is_a_warning() -> None:
    _, tally = read(read_prices, json.dumps({"daily_quotes": OBJECTS, "pagination_key": "next"}))
    assert "later pages" in tally.notes[0]


def test_a_json_document_may_be_longer_than_the_longest_line() -> None:
    objects = [{**OBJECTS[0], "Code": code, "Note": "x" * 500} for code in range(1000, 4000)]
    assert len(closes(json.dumps(objects))[APRIL_30]) == 3000


def test_the_table_may_be_on_a_later_sheet_and_the_others_are_named() -> None:
    days, tally = read(read_prices, workbook([["表紙"]], [], [[], ["", *HEADER], ["", APRIL_30, 1301, 5]]))
    assert (days[0].close, days[0].line) == ([5 * YEN], 3)
    assert "'Sheet1'" in tally.notes[0]


@pytest.mark.parametrize("cell", [b'<c r="C2" t="e"><v>#N/A</v></c>', b'<c r="C2"><f>A1</f><v/></c>'])
def test_a_formula_without_a_result_does_not_pass_for_no_trade(cell: bytes) -> None:
    data = edited_sheet(FORMS["xlsx"], lambda xml: xml.replace(b'<c r="C2"><v>4505</v></c>', cell))
    assert refusal_of(read_prices, data).line == 2


def test_a_gzip_bomb_is_refused() -> None:
    assert "unpacks" in refusal_of(read_prices, gzip.compress(b"\n" * 32 * limits.MIB)).problem


def test_an_xlsx_bomb_is_refused() -> None:
    data = edited_sheet(FORMS["xlsx"], lambda xml: xml + b" " * 32 * limits.MIB)
    assert "unpacks" in refusal_of(read_prices, data).problem


def test_a_sheet_that_spans_too_many_cells_is_refused() -> None:
    data = edited_sheet(FORMS["xlsx"], lambda xml: xml.replace(b'r="C3"', b'r="XFD1048576"'))
    assert "cells" in refusal_of(read_prices, data).problem


def test_one_long_text_shared_by_many_cells_is_refused() -> None:
    assert "unpacks" in refusal_of(read_prices, workbook([["x" * 32_000] * 100] * 100)).problem


def test_a_line_past_the_limit_is_refused() -> None:
    refusal = refusal_of(read_prices, CSV + "," * limits.LINE_CHARACTERS + "\n")
    assert (refusal.line, "longer than" in refusal.problem) == (4, True)
