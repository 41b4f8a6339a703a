"""Daily prices: our own columns, J-Quants, KABU+, Kaggle and Yahoo."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from operator import mul
from typing import TypeVar

from kijun.adapters.readers.formats import limits
from kijun.adapters.readers.formats.source import Source
from kijun.adapters.readers.tables.batch import Batch
from kijun.adapters.readers.tables.cells import BadCell, is_none, parse_date, parse_quantity
from kijun.adapters.readers.tables.columns import CODE, DATE, SECTOR, Aside, Column, Layout
from kijun.adapters.readers.tables.daily import days_of
from kijun.adapters.readers.tables.table import Table
from kijun.domain.basics.numbers import PRICE_PLACES, scaled

T = TypeVar("T")

NO_TRADE = 0

_DIGITS_TO_ZERO = str.maketrans("123456789", "0" * 9)
# 1234.5 has the shape 0000.0, and its digits times 1,000 count 1/10,000 yen.
_SCALE_OF_SHAPE = {
    f"0{'0' * digits}.{'0' * places}".removesuffix("."): 10 ** (PRICE_PLACES - places)
    for digits in range(limits.PRICE_DIGITS + 1)
    for places in range(PRICE_PLACES + 1)
}


@dataclass(frozen=True)
class PriceRows:
    """One day's prices, in 1/10,000 yen.

    A split factor multiplies earlier prices, so a 2-for-1 split is 0.5. J-Quants puts it on the
    ex-date; Kaggle puts it on the business day before.
    """

    day: date
    codes: list[str]  # sorted, and each once
    close: list[int]  # of each code, or NO_TRADE
    quote: dict[str, int]
    base_price: dict[str, int]
    split_factors: dict[str, Decimal]
    line: int  # of the day's first row


def read_prices(source: Source, day: date | None = None) -> Iterator[PriceRows]:
    """Each day once, in ascending order. `day` is for a file without dates."""
    table = Table(source, _STOCK_LIST, _PRICES)
    dated_by, close = (_EFFECTIVE_DATE, _LAST_CLOSE) if table.layout is _STOCK_LIST else (DATE, _CLOSE)
    for each_day, rows in days_of(table, dated_by, day):
        yield PriceRows(
            day=each_day,
            codes=rows[CODE],
            close=rows[close],
            quote=_where_given(rows, _QUOTE),
            base_price=_where_given(rows, _BASE_PRICE),
            split_factors=_where_given(rows, _SPLIT_FACTOR),
            line=min(rows.lines),
        )


def _where_given(rows: Batch, column: Column[T | None]) -> dict[str, T]:
    if column not in rows.columns:
        return {}
    return {code: value for code, value in zip(rows[CODE], rows[column], strict=True) if value}


def _parse_price(text: str) -> int:
    if is_none(text):
        return NO_TRADE
    price = parse_quantity(text)
    units = scaled(price, PRICE_PLACES)
    if price >= 10**limits.PRICE_DIGITS or (price and not units):
        raise BadCell(text, "is too large or too small for a price", "Give the price of one share in yen")
    return units


def _parse_plain_prices(cells: list[str]) -> list[int] | None:
    """A column of bare digits and points, in a few passes that run in C. Prices vary too much for a memo."""
    text = "0" + " 0".join(cells)  # the leading zero makes an empty cell NO_TRADE
    scales = list(map(_SCALE_OF_SHAPE.get, text.translate(_DIGITS_TO_ZERO).split(" ")))
    if len(scales) != len(cells) or not all(scales):
        return None
    return list(map(mul, map(int, text.replace(".", "").split(" ")), scales))


def _parse_last_close(text: str) -> int:
    if is_none(text):
        raise Aside("no close")  # a stock list also holds issues that have gone or are yet to come
    return _parse_price(text)


def _parse_split_factor(text: str) -> Decimal | None:
    return None if is_none(text) or (factor := parse_quantity(text)) == 1 else factor


# No adjusted close is a synonym: the ledger restates prices itself.
_CLOSE = Column(
    "close", _parse_price, "終値 株価 C ClosePrice ClosingPrice Price 現在値", _parse_plain_prices
)
_QUOTE = Column("quote", _parse_price, "気配値 気配 特別気配 最終気配", _parse_plain_prices)
_BASE_PRICE = Column("base_price", _parse_price, "基準値段 基準値", _parse_plain_prices)
_SPLIT_FACTOR = Column("AdjustmentFactor", _parse_split_factor, "AdjFactor")
_PRICES = Layout((CODE, _CLOSE), (DATE, _QUOTE, _BASE_PRICE, _SPLIT_FACTOR, SECTOR))

_EFFECTIVE_DATE = Column("EffectiveDate", parse_date)
_LAST_CLOSE = Column("close", _parse_last_close)
_STOCK_LIST = Layout((CODE, _LAST_CLOSE, _EFFECTIVE_DATE))
