from decimal import Decimal

import pytest

from kijun.adapters.readers.kinds.securities import read_securities
from kijun.adapters.readers.kinds.trading.margin import read_margin
from kijun.adapters.readers.kinds.trading.prices import read_prices
from tests.adapters.readers.files import APRIL_30, YEN, closes, read, refusal_of

HEADER, ROW = "日付,コード,売残高,買残高\n", "20260430,1301,1.5,300\n"
WHOLE = "20260430,1301,2,300\n"


def balances(table: str, **options: object) -> list[int]:
    [day], _ = read(read_margin, table, **options)
    return list(day.rows["1301"].values())


@pytest.mark.parametrize(
    "head",
    [
        f"信用取引残高（単位：千株）\n{HEADER}",
        f",,,単位:千株、百万円\n{HEADER}",
        f"(単位：1,000株)\n{HEADER}".replace("(単位：1,000株)", '"(単位：1,000株)"'),
        f"Margin balances (in thousands of shares)\n{HEADER}",
        f"(Unit: 1000 shares)\n{HEADER}",
        f"{HEADER},,千株,千株\n",
        f",,信用残（千株）,\n{HEADER}",
        "日付,コード,売残高（千株）,買残高[千株]\n",
        "date,code,short_balance ('000),long_balance (thousand shares)\n",
    ],
)
def test_thousands_in_a_title_or_a_header_are_applied_and_reported(head: str) -> None:
    assert balances(head + ROW) == [1500, 300_000]
    assert "multiplied by 1,000" in read(read_margin, head + ROW)[1].notes[0]


def test_a_columns_own_unit_comes_before_the_titles() -> None:
    assert balances(f"（単位：百株）\n日付,コード,売残高（株）,買残高\n{WHOLE}") == [2, 30_000]


@pytest.mark.parametrize(
    "table",
    [
        f"{HEADER}{WHOLE}（注）単位は千株です。\n",
        f"{HEADER}{WHOLE}※千株未満は切り捨て\n",
        f"買残高は千株単位で表示しています\n{HEADER}{WHOLE}",
        f"（単位：千株）\n（単位：百株）\n{HEADER}{WHOLE}",
        f"（単位：単元）\n{HEADER}{WHOLE}",
        f"日付,コード,売残高（百万円）,買残高\n{WHOLE}",
    ],
)
def test_a_unit_that_cannot_safely_be_applied_is_questioned_until_the_user_answers(table: str) -> None:
    assert "--unit" in refusal_of(read_margin, table).remedy
    assert balances(table, units={"short_balance": "1", "long_balance": "千株"}) == [2, 300_000]


@pytest.mark.parametrize(
    "title", ["（単位：一株）", "売買単位:100株", "発行済2,746千株以上", "（単位：百万円）", "千葉・百貨店"]
)
def test_a_figure_or_another_measure_in_a_title_is_no_unit_of_shares(title: str) -> None:
    assert balances(f'"{title}"\n{HEADER}{WHOLE}') == [2, 300]


def test_millions_of_yen_in_a_title_are_for_the_trading_value_and_not_the_close() -> None:
    [day], _ = read(read_prices, "単位：百万円\n日付,コード,終値,売買代金\n20260430,1301,500,7\n")
    assert (day.close, day.value) == ([500 * YEN], {"1301": 7_000_000})


def test_a_unit_that_only_the_close_can_have_is_questioned() -> None:
    table = "単位：千円\n日付,コード,終値\n20260430,1301,0.5\n"
    assert refusal_of(read_prices, table).line == 1
    assert closes(table, units={"close": "千円"}) == {APRIL_30: {"1301": 500 * YEN}}


@pytest.mark.parametrize("head", ["code,浮動株比率（％）", "（単位：％）\ncode,浮動株比率"])
def test_a_percentage_is_applied_unless_it_could_be_a_fraction(head: str) -> None:
    assert read(read_securities, f"{head}\n1301,45\n")[0].rows[0].ffw == Decimal("0.45")
    assert "could mean" in refusal_of(read_securities, f"{head}\n1301,0.5\n").problem
    listing, _ = read(read_securities, f"{head}\n1301,0.5\n", units={"ffw": "%"})
    assert listing.rows[0].ffw == Decimal("0.005")
