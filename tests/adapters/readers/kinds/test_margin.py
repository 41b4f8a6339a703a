from datetime import date

import pytest

from kijun.adapters.readers.kinds.trading.margin import read_margin
from tests.adapters.readers.files import APRIL_30, read, refusal_of, workbook

BALANCES = {"130A": {"short_balance": 200, "long_balance": 900}}


def test_only_the_figures_that_a_row_has_are_given() -> None:
    [day], _ = read(
        read_margin, "date,code,short_balance,volume,new_long,limit\n20260430,1301,0,,30,ストップ高\n"
    )
    assert day.rows == {"1301": {"short_balance": 0, "new_long": 30, "limit": "up"}}


@pytest.mark.parametrize(
    "header",
    [
        "PublishedDate,Code,ApplicationDate,ShortMarginOutstanding,LongMarginOutstanding",
        "PubDate,Code,AppDate,ShrtOut,LongOut",
    ],
)
def test_j_quants_rows_are_dated_by_application_and_come_in_ascending_order(header: str) -> None:
    days, _ = read(
        read_margin, f"{header}\n2026-05-01,130A0,2026-04-30,200.0,900.0\n2026-04-30,130A0,2026-04-28,1,2\n"
    )
    assert [day.day for day in days] == [date(2026, 4, 28), APRIL_30]
    assert days[1].rows == BALANCES


def test_the_exchange_workbook_gives_total_balances_as_of_the_application_date() -> None:
    sales, purchases = "売残高 Outstanding Sales", "買残高 Outstanding Purchases"
    sheet = [
        ["", APRIL_30, "", "申込み現在", "", date(2026, 5, 1)],
        ["", "", "合計 Total", "", "", "合計内訳"],
        ["", "", "", "", "", sales, purchases],
        ["", "コード", sales, "", purchases, "一般信用取引", "一般信用取引"],
        ["", "Code", "", "前日比\nDaily change"],
        ["B", "130A0", 200, -5, 900, 20, 90],
        ["", "1 銘柄欄:"],
    ]
    [day], _ = read(read_margin, workbook(sheet))
    assert (day.day, day.rows) == (APRIL_30, BALANCES)


def test_a_negative_balance_is_refused() -> None:
    assert "negative" in refusal_of(read_margin, "date,code,long_balance\n20260430,1301,▲100\n").problem


def test_a_table_without_any_figure_is_refused() -> None:
    refusal_of(read_margin, "date,code,close\n20260430,1301,5\n")


def test_of_two_publications_for_one_day_the_later_counts_wherever_it_stands() -> None:
    rows = ["2026-05-07,130A0,2026-04-30,200,900\n", "2026-05-01,130A0,2026-04-30,200,9000\n"]
    for ordered in (rows, rows[::-1]):
        [day], tally = read(read_margin, f"PubDate,Code,AppDate,ShrtOut,LongOut\n{''.join(ordered)}")
        assert (day.rows, tally.left) == (BALANCES, {"corrected by a later publication": 1})


@pytest.mark.parametrize(
    "header",
    ["MrgnBuyNewVa,MrgnSellNewVo,MrgnBuyNewVo", "MarginBuyNewValue,MarginSellNewVolume,MarginBuyNewVolume"],
)
def test_the_trading_breakdown_gives_new_margin_trades_in_shares(header: str) -> None:
    [day], _ = read(read_margin, f"Date,Code,{header}\n2026-04-30,13010,70000,10,70\n")
    assert day.rows == {"1301": {"new_short": 10, "new_long": 70}}
