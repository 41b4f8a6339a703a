import re

import pytest

from kijun.adapters.readers.kinds.trading.prices import read_prices
from tests.adapters.readers.files import APRIL_30, YEN, closes, read, refusal_of

HEADER = "date,code,close\n"
ROW = "2026-04-30,1301,500\n"
CLOSES = {APRIL_30: {"1301": 500 * YEN}}


@pytest.mark.parametrize(
    "table",
    [
        "CLOSE, Code ,Date\n500,1301,2026-04-30\n",
        f"日　付,ｺｰﾄﾞ,終値（円）\n{ROW}",
        f'"日付\nDate",コード Code,終値 Close\n{ROW}',
        f"日付,コード,終値\n{HEADER}{ROW}",
        f"{HEADER},,円\n{ROW}",
        "日付,コード,株価,\n,,始値,終値\n2026-04-30,1301,490,500\n",
    ],
)
def test_headers_are_known_in_either_language_any_case_and_any_order(table: str) -> None:
    assert closes(table) == CLOSES


def test_every_row_is_taken_or_counted() -> None:
    table = f"株価一覧\n\n{HEADER}{ROW},,\n# checked\n{HEADER}{ROW}合計,,500\n（注1）2026年4月の値です。\n"
    _, tally = read(read_prices, table)
    assert tally.taken == 1
    assert tally.left == {"title or footer": 4, "empty row": 2, "repeated header": 1, "repeated row": 1}


@pytest.mark.parametrize(
    "last_row",
    [
        *("2026-04-30,1332", "2026-0", "2026-04-30,,500", "oops,1332,500", "2026-04-30 1332 500"),
        *("2026-04-30,1332,2,500", "2026-04-30,1332,2,", "#N/A,#N/A,#N/A", '2026-04-30,1332,"5'),
    ],
)
def test_a_damaged_last_row_is_not_taken_for_a_footer(last_row: str) -> None:
    assert refusal_of(read_prices, HEADER + ROW + last_row).line == 3


def test_text_between_data_rows_is_not_a_footer() -> None:
    assert refusal_of(read_prices, f"{HEADER}{ROW}garbled\n2026-04-30,1332,5\n").line == 3


def test_data_above_the_header_is_not_a_title() -> None:
    assert refusal_of(read_prices, ROW + HEADER).line == 1


def test_a_refusal_names_the_line_and_header_as_the_user_sees_them() -> None:
    rows = "".join(f'2026-04-30,{code},5,"two\nlines"\n' for code in range(1000, 1600))
    refusal = refusal_of(read_prices, f"日付,コード,終値,備考\n{rows}03/04/2026,7203,5,\n")
    assert (refusal.line, refusal.field) == (1 + 600 * 2 + 1, "日付")


def test_a_row_may_stop_before_its_optional_cells() -> None:
    assert closes(f"date,code,close,quote,base_price\n{ROW}") == CLOSES


def test_two_columns_for_one_thing_are_refused() -> None:
    assert "both" in refusal_of(read_prices, "date,code,close,Close\n2026-04-30,1301,5,6\n").problem


def test_a_missing_column_is_named() -> None:
    assert refusal_of(read_prices, f"date,code,Adj Close\n{ROW}").problem.endswith("for close")


@pytest.mark.parametrize("header", ["date,code,終値（千円）\n", f"{HEADER},,千円\n"])
def test_a_column_in_thousands_is_refused(header: str) -> None:
    assert "thousands" in refusal_of(read_prices, header + ROW).problem


def test_a_header_alone_is_a_warning() -> None:
    days, tally = read(read_prices, HEADER)
    assert (days, tally.notes) == ([], ["the table has no data rows"])


def test_columns_that_are_not_read_are_named() -> None:
    _, tally = read(read_prices, "date,code,close,始値,,\n2026-04-30,1301,500,490,x,\n")
    assert tally.notes == ["these columns were not read: '始値', 'column 5'"]


def test_one_refusal_names_the_first_twenty_bad_rows_and_counts_them_all() -> None:
    rows = "".join(f"2026-04-30,{1000 + line},{'oops' if line % 30 == 0 else 5}\n" for line in range(2, 1000))
    message = str(refusal_of(read_prices, HEADER + rows))
    assert message.startswith("33 rows are bad")
    assert list(map(int, re.findall(r"line (\d+)", message))) == list(range(30, 601, 30))


def test_skipping_bad_rows_takes_neither_of_two_that_disagree() -> None:
    table = f"{HEADER}2026-04-30,1332,5\ngarbled\n{ROW}2026-04-30,1332,6\n2026-04-30,^X,7\n"
    days, tally = read(read_prices, table, skip_bad_rows=True)
    assert (days[0].codes, tally.taken, [fault.line for fault in tally.faults]) == (["1301"], 1, [3, 5, 6])


@pytest.mark.parametrize(
    ("table", "columns"),
    [
        ("日付,銘柄番号,終値,引値\n2026-04-30,1301,1,500\n", {"code": "銘柄番号", "close": "引値"}),
        ("2026-04-30,1301,甲,490,500\n", {"date": "1", "code": "2", "close": "5"}),
        ("a;b;c\n500;1301;2026-04-30\n", {"date": "3", "code": "2", "close": "1"}),
        ("date,code,x,y\n2026-04-30,1301,1,500\n", {"close": "4"}),
    ],
)
def test_the_user_may_say_which_column_is_which(table: str, columns: dict[str, str]) -> None:
    assert closes(table, columns=columns) == CLOSES


@pytest.mark.parametrize("columns", [{"quote": "気配です"}, {"closing": "close"}, {"close": "9"}])
def test_a_column_that_the_user_names_must_exist(columns: dict[str, str]) -> None:
    assert "--column" in str(refusal_of(read_prices, HEADER + ROW, columns=columns))
