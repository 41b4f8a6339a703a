"""Vendors' price files. All of them are invented, in the vendors' layouts."""

import json

import pytest

from kijun.adapters.readers.kinds.trading.prices import read_prices
from kijun.domain.basics.errors import Refusal
from tests.adapters.readers.files import APRIL_30, YEN, closes, read, refusal_of, workbook

BOTH = {APRIL_30: {"1301": 500 * YEN, "130A": 90 * YEN}}
ONE = {APRIL_30: {"1301": 500 * YEN}}
NO_CODE = "Date,Open,Close\n2026-04-30,490,500\n"
YFINANCE = (
    "Price,Close,Close,Open,Open\nTicker,1301.T,130A.T,1301.T,130A.T\nDate,,,,\n2026-04-30,500,90,1,2\n"
)
SHAPES = {
    "yfinance": YFINANCE,
    "yfinance by ticker": (
        "Ticker,1301.T,1301.T,130A.T,130A.T\nPrice,Adj Close,Close,Adj Close,Close\nDate,,,,\n"
        "2026-04-30,1,500,2,90\n"
    ),
    "merged cells": workbook(
        [
            ["Price", "Close", "", "Open", ""],
            ["Ticker", *["1301.T", "130A.T"] * 2],
            ["Date"],
            [APRIL_30, 500, 90, 1, 2],
        ]
    ),
    "codes across": "終値一覧\n日付,1301,^N225,130A\n2026/4/30,500,38000,90\n",
    "codes over names": ",1301,130A\n,甲,乙\n2026/4/30,500,90\n",
    "days on the right": "1301,130A,Date\n500,90,2026-04-30\n",
    "a summary on the first sheet": workbook(
        [["date", "close"], [APRIL_30, 2800]],
        [["date", "code", "close"], [APRIL_30, "1,301", 500], [APRIL_30, "130A", 90]],
    ),
    "days across": "コード,銘柄名,2026/4/30\n1301,甲,500\n130A,乙,90\n",
    "a frame of codes": json.dumps({"1301.T": {"1777507200000": 500}, "130A.T": {"1777507200000": 90}}),
    "stooq": "<TICKER>,<PER>,<DATE>,<CLOSE>\n1301.JP,D,20260430,500\n130A.JP,D,20260430,90\n",
    "code and name": "日付,銘柄（コード）,現在値\n2026/4/30,1301 見本工業,500\n2026/4/30,架空商事(130A),90\n",
    "two exchanges": (
        "日付,コード,市場,終値\n20260430,1301,福証,505\n20260430,1301,東P,500\n20260430,130A,東G,\n20260430,130A,福Q,90\n"
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_the_same_closes_read_alike_in_every_shape(shape: str) -> None:
    assert closes(SHAPES[shape]) == BOTH


def test_what_a_wide_table_has_besides_closes_is_named() -> None:
    assert "'^N225'" in read(read_prices, SHAPES["codes across"])[1].notes[0]


def test_closes_that_yfinance_has_adjusted_are_a_warning() -> None:
    notes = {shape: "".join(read(read_prices, SHAPES[shape])[1].notes) for shape in SHAPES}
    assert [shape for shape in SHAPES if "auto_adjust" in notes[shape]] == ["yfinance", "merged cells"]


@pytest.mark.parametrize("field", ["Adj Close", "Open"])
def test_a_wide_table_of_other_figures_is_not_taken_for_closes(field: str) -> None:
    refusal_of(read_prices, f"Price,{field},{field}\nTicker,1301.T,130A.T\nDate,,\n2026-04-30,500,90\n")


def test_a_short_row_of_a_wide_table_is_not_a_day_without_trades() -> None:
    assert refusal_of(read_prices, "Date,1301,1332\n2026-04-28,5,6\n2026-04-30,5\n").line == 3


@pytest.mark.parametrize("name", ["1301.T.csv", "1301_jp_d.csv", "1301.jp.txt", "1301.csv"])
def test_one_issues_file_may_have_its_code_in_its_name(name: str) -> None:
    assert closes(NO_CODE, name=name) == ONE


@pytest.mark.parametrize(
    "title", ["1301 東証プライム 見本2000（機械）", "見本工業(1301)の株価", "銘柄コード,1301"]
)
def test_one_issues_file_may_have_its_code_in_its_title(title: str) -> None:
    assert closes(f"{title}\n{NO_CODE}") == ONE


@pytest.mark.parametrize(
    ("name", "title"),
    [("2026.csv", ""), ("0430.csv", ""), ("a.csv", "2026 prices"), ("1301.T.csv", "1332 乙")],
)
def test_a_year_a_day_or_two_codes_name_no_issue(name: str, title: str) -> None:
    with pytest.raises(Refusal, match="--code"):
        closes(f"{title}\n{NO_CODE}", name=name)


def test_the_code_given_serves_only_a_file_without_codes() -> None:
    assert read(read_prices, NO_CODE, None, "1332")[0][0].codes == ["1332"]
    assert "--code" in refusal_of(read_prices, SHAPES["stooq"], None, "1332").remedy


def test_a_brokers_totals_and_funds_are_left_and_its_next_account_is_read() -> None:
    header = "銘柄（コード）,数量,現在値,損益,\n"
    table = (
        f"保有一覧,\n株式（特定）,\n{header}1301 甲,100,500,+20,\n株式(特定)合計,\n評価額,損益,\n50000,+20,\n"
        f"投資信託,\nファンド名,数量,現在値,損益,\n見本ファンド,7,16610,0,\n"
        f"株式（NISA）,\n{header}130A 乙,100,90,0,\n"
    )
    [day], tally = read(read_prices, table, APRIL_30)
    assert (day.codes, tally.left["row of another table"]) == (["1301", "130A"], 2)


def test_the_two_base_prices_and_the_trading_value_are_told_apart() -> None:
    table = "日付,コード,終値,基準値段,指数用基準値段,売買代金（百万円）\n20260430,1301,,950,1000,1.5\n"
    [day], _ = read(read_prices, table)
    assert (day.trading_base, day.base_price, day.value) == (
        {"1301": 950 * YEN},
        {"1301": 1000 * YEN},
        {"1301": 1_500_000},
    )
