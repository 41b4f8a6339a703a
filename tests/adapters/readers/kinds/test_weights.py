from decimal import Decimal

import pytest

from kijun.adapters.readers.kinds.weights import read_weights
from tests.adapters.readers.files import APRIL_30, read, refusal_of, workbook

HEADER = ["日付", "銘柄名", "コード", "TOPIXに占める個別銘柄のウェイト", "調整係数対象銘柄"]


def weight_file(first: object, second: object, second_day: int = 20260430) -> bytes:
    return workbook(
        [HEADER, [20260430, "甲", 1301, first, "○"], [second_day, "乙", 1332, second], ["（注1）見本"]]
    )


@pytest.mark.parametrize("pair", [(6.1e-05, 0.999939), ("0.0061%", "99.9939％"), (0.0061, 99.9939)])
def test_weights_are_exact_fractions_however_they_are_written(pair: tuple[object, object]) -> None:
    weights, _ = read(read_weights, weight_file(*pair))
    assert weights.day == APRIL_30
    assert [(row.weight, row.low_liquidity) for row in weights.rows] == [
        (Decimal("0.000061"), True),
        (Decimal("0.999939"), False),
    ]


def test_weights_that_make_neither_one_nor_a_hundred_are_refused() -> None:
    assert "add up to 40.6" in refusal_of(read_weights, weight_file("60%", 40)).problem


def test_weights_that_fall_short_are_a_warning() -> None:
    _, tally = read(read_weights, weight_file(0.5, 0.25))
    assert "75.00%" in tally.notes[0]


def test_weights_of_two_days_are_refused() -> None:
    assert refusal_of(read_weights, weight_file(0.5, 0.5, second_day=20260501)).line == 3


@pytest.mark.parametrize(
    "table",
    [
        'Mihon Fund\nFund Holdings as of,"Apr 30, 2026"\nInception Date,"May 15, 2000"\n\n'
        "Ticker,Name,Sector,Asset Class,Weight (%)\n1301,A,Industrials,Equity,57\n1332,B,Energy,Equity,38\n"
        "JPY,JPY CASH,Cash and/or Derivatives,Cash,5.2\nMHM6,MIHON JUN 26,-,Futures,-0.2\n",
        ",2026年4月30日現在　（as of April 30, 2026）\n"
        'No.,"銘柄コード\n（Code）","銘柄\n（Name）",Name,"純資産比率\n% of NAV"\n'
        "1,1301,甲,A,0.57\n2,1332,乙,B,0.38\n3,,見本指数先物,,0.05\n",
    ],
)
def test_a_funds_cash_and_futures_are_left_out_of_its_weights(table: str) -> None:
    weights, tally = read(read_weights, table)
    assert weights.day == APRIL_30
    assert [(row.code, row.weight) for row in weights.rows] == [
        ("1301", Decimal("0.57")),
        ("1332", Decimal("0.38")),
    ]
    assert "cash, futures or the like" in tally.left


def test_a_stock_with_a_damaged_weight_does_not_pass_for_futures() -> None:
    table = "date,code,name,weight\n20260430,1301,甲,0.9\n20260430,1332,見本先物,oops\n"
    assert refusal_of(read_weights, table).line == 3


def test_a_member_without_weight_is_named() -> None:
    _, tally = read(read_weights, weight_file(1, "0.0000%"))
    assert tally.notes[0].endswith("1332")


def test_the_english_file_gives_liquidity_flag_sector_and_size() -> None:
    weights, tally = read(
        read_weights,
        "Date,Issue,Code,Sector,Component Weight (TOPIX),New Index Series Code,"
        "Issue to which the liquidity factor is applied\n20260430,A,1301,Banks,1,TOPIX Small 2,○\n",
    )
    [row] = weights.rows
    assert (row.low_liquidity, row.sector, row.size, tally.notes) == (True, "7050", "small2", [])
