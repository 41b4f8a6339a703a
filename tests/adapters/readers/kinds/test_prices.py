import random
import tracemalloc
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kijun.adapters.readers.formats.source import open_source
from kijun.adapters.readers.kinds.trading.prices import read_prices
from tests.adapters.readers.files import APRIL_30, YEN, closes, read, refusal_of

HEADER = "date,code,close\n"


def rows_for(days: int, codes: int) -> list[str]:
    return [
        f"{APRIL_30 + timedelta(day)},{1000 + code},{1 + day + code}\n"
        for day in range(days)
        for code in range(codes)
    ]


@pytest.mark.parametrize(
    ("text", "units"),
    [("1.00005", 10_001), ("1.000049", 10_000), ('"２，５００"', 2500 * YEN), ("", 0), ("-", 0), ("－", 0)],
)
def test_a_price_has_four_decimals_half_up_and_none_is_no_trade(text: str, units: int) -> None:
    assert closes(f"{HEADER}2026-04-30,1301,{text}\n") == {APRIL_30: {"1301": units}}


@given(st.integers(0, 10**10 - 1), st.text("0123456789", max_size=4))
def test_a_plain_price_is_exact(yen: int, fraction: str) -> None:
    text = f"{yen}.{fraction}".removesuffix(".")
    assert closes(f"{HEADER}2026-04-30,1301,{text}\n")[APRIL_30]["1301"] == Decimal(text) * YEN


@pytest.mark.parametrize(
    "text", ["NaN", "Infinity", "-1", "▲5", "0.00001", "10000000000", "1 2", "1.2.3", "."]
)
def test_an_impossible_price_is_refused_however_deep_in_the_file(text: str) -> None:
    refusal = refusal_of(read_prices, f"{HEADER}{''.join(rows_for(1, 700))}2026-04-30,7203,{text}\n")
    assert (refusal.line, refusal.field) == (702, "close")


def test_quotes_and_base_prices_are_kept_where_given() -> None:
    [day], _ = read(read_prices, "date,code,close,quote,base_price\n20260430,1301,,90,\n20260430,1332,5,,6\n")
    assert (day.close, day.quote, day.base_price) == ([0, 5 * YEN], {"1301": 90 * YEN}, {"1332": 6 * YEN})


def test_each_day_comes_once_whatever_the_order_of_rows() -> None:
    rows = rows_for(days=60, codes=1000)
    random.Random(1).shuffle(rows)
    days, _ = read(read_prices, HEADER + "".join(rows))
    assert [each.day for each in days] == [APRIL_30 + timedelta(day) for day in range(60)]
    assert days[7].codes == [str(1000 + code) for code in range(1000)]
    assert days[7].close == [(8 + code) * YEN for code in range(1000)]


def test_memory_does_not_grow_with_the_number_of_days(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setattr("kijun.adapters.readers.tables.shelf._HELD_ROWS", 2000)

    def peak_bytes(days: int) -> int:
        (tmp_path / "prices.csv").write_text(HEADER + "".join(rows_for(days, codes=1000)))
        tracemalloc.start()
        with open_source(tmp_path / "prices.csv") as source:
            assert sum(1 for _ in read_prices(source)) == days
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return peak

    assert peak_bytes(days=45) < 1.5 * peak_bytes(days=15)


def test_two_different_prices_for_one_code_and_day_are_refused_with_both_lines() -> None:
    refusal = refusal_of(read_prices, f"{HEADER}2026-04-30,7203,5\n2026-05-01,7203,5\n2026-04-30,7203.T,6\n")
    assert (refusal.line, "line 2" in refusal.problem) == (4, True)


def test_a_file_without_dates_takes_the_day_given_or_the_day_in_its_title() -> None:
    table = "code,close\n1301,5\n"
    assert closes(table, APRIL_30) == closes(f"2026年4月30日現在\n{table}") == {APRIL_30: {"1301": 5 * YEN}}
    assert "--date" in refusal_of(read_prices, table).remedy


@pytest.mark.parametrize("table", [f"{HEADER}2026-04-30,1301,5\n", "as of 2026/4/30\ncode,close\n1301,5\n"])
def test_the_day_given_does_not_overrule_the_file(table: str) -> None:
    assert "not 2026-05-01" in refusal_of(read_prices, table, date(2026, 5, 1)).problem


@pytest.mark.parametrize(
    "header", ["Date,Code,AdjustmentClose,Close,AdjustmentFactor", "Date,Code,AdjC,C,AdjFactor"]
)
def test_j_quants_gives_the_unadjusted_close_and_its_split_factors(header: str) -> None:
    [day], _ = read(read_prices, f"{header}\n2026-04-30,13010,250,500,0.5\n2026-04-30,130A0,9,9,1.0\n")
    assert (day.close, day.split_factors) == ([500 * YEN, 9 * YEN], {"1301": Decimal("0.5")})


def test_the_day_on_which_a_file_was_made_is_not_the_day_of_its_prices() -> None:
    assert "--date" in refusal_of(read_prices, "作成日付: 2026/5/1\ncode,close\n1301,5\n").remedy


def test_index_rows_of_kabu_plus_are_left_even_after_excel_dropped_their_zeros() -> None:
    table = "SC,業種,日付,株価,前日終値\n1,株価指数,20260430,35000,1\n1301,水産・農林,20260430,-,3920\n"
    [day], tally = read(read_prices, table)
    assert (day.codes, day.close, tally.left) == (["1301"], [0], {"index row": 1})


def test_a_stock_list_prices_its_effective_date_and_leaves_issues_without_a_close() -> None:
    table = "SecuritiesCode,EffectiveDate,TradeDate,Close\n1301,20260430,20260428.0,5.0\n1332,20000101,,\n"
    [day], tally = read(read_prices, table)
    assert (day.day, day.codes, tally.left) == (APRIL_30, ["1301"], {"no close": 1})
