"""Daily prices: our own columns, J-Quants, KABU+, Kaggle, Yahoo, Stooq and brokers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from operator import mul
from typing import TypeVar

from kijun.adapters.readers.formats import limits
from kijun.adapters.readers.formats.source import Source
from kijun.adapters.readers.kinds.trading import price_shapes
from kijun.adapters.readers.tables.batch import Batch, Row
from kijun.adapters.readers.tables.cells import BadCell, is_none, narrow, parse_date, parse_quantity
from kijun.adapters.readers.tables.columns import CODE, DATE, Aside, Column, Layout, known_column, synonyms_of
from kijun.adapters.readers.tables.daily import days_of
from kijun.adapters.readers.tables.table import Precedence, Table
from kijun.adapters.readers.vocabulary.classes import set_index_aside
from kijun.adapters.readers.vocabulary.markets import is_outside_tokyo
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
    base_price: dict[str, int]  # the index's (指数用基準値段)
    trading_base: dict[str, int]  # the exchange's (基準値段), which falls by a dividend
    value: dict[str, int]  # traded that day (売買代金), in whole yen
    split_factors: dict[str, Decimal]
    line: int  # of the day's first row


def read_prices(source: Source, day: date | None = None, code: str | None = None) -> Iterator[PriceRows]:
    """Each day once, in ascending order. `day` and `code` are for a file that lacks them."""
    table = Table(source, _STOCK_LIST, _PRICES, _ONE_ISSUE, reshape=price_shapes.one_row_a_price)
    price_shapes.note_adjusted_closes(source, table.labels)
    dated_by, close = (_EFFECTIVE_DATE, _LAST_CLOSE) if table.layout is _STOCK_LIST else (DATE, _CLOSE)
    for each_day, rows in days_of(table, dated_by, day, _AMONG_EXCHANGES, _sole_code(table, code)):
        yield PriceRows(
            day=each_day,
            codes=rows[CODE],
            close=rows[close],
            quote=_where_given(rows, _QUOTE),
            base_price=_where_given(rows, _BASE_PRICE),
            trading_base=_where_given(rows, _TRADING_BASE),
            value=_values(rows),
            split_factors=_where_given(rows, _SPLIT_FACTOR),
            line=min(rows.lines),
        )


def _sole_code(table: Table, given: str | None) -> str | None:
    """The issue of a table without codes: the one given, or the one that its title or its name states."""
    source = table.source
    if table.layout is not _ONE_ISSUE:
        if given:
            raise source.refusal("the file has codes of its own", "Leave out --code")
        return None
    if given:
        return given
    stated = price_shapes.codes_in_titles(table.titles) | set(
        filter(None, [price_shapes.code_in_name(source)])
    )
    if len(stated) != 1:
        raise source.refusal(
            "there is no column for code, and the file's title and name do not settle on one issue",
            "Give its code with --code, add a column headed code, or name one with --column code=HEADER",
        )
    [code] = stated
    source.tally.notes.append(f"the rows are taken as {code}'s, going by the file's title or name")
    return code


def _rank_among_exchanges(row: Row) -> tuple[bool, bool]:
    """An issue has one price a day: one that traded before none, and Tokyo's before another exchange's."""
    return bool(row.get(_CLOSE) or row.get(_QUOTE)), not row.get(_IS_REGIONAL)


def _values(rows: Batch) -> dict[str, int]:
    pairs = zip(rows[CODE], rows.columns.get(_VALUE, ()), strict=False)
    return {code: value for code, value in pairs if value is not None}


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


def _parse_value(text: str) -> int | None:
    """Only ranks depend on it, so the digits that a spreadsheet drops in 1.09E+10 are no fault here."""
    if re.fullmatch(r"\d(\.\d{1,20})?[eE]\+?\d\d?", narrow(text)):
        return int(Decimal(narrow(text)))
    return None if is_none(text) else scaled(parse_quantity(text), 0)


def _parse_plain_values(cells: list[str]) -> list[int] | None:
    digits = [cell.removesuffix(".0") for cell in cells]
    is_plain = re.fullmatch(r"(\d{1,18}\n)*", "\n".join([*digits, ""]), re.ASCII)
    return list(map(int, digits)) if is_plain and all(map(str.isdigit, digits)) else None


def _parse_split_factor(text: str) -> Decimal | None:
    return None if is_none(text) or (factor := parse_quantity(text)) == 1 else factor


_CLOSE, _QUOTE, _BASE_PRICE, _TRADING_BASE = (
    known_column(name, _parse_price, "price", _parse_plain_prices)
    for name in ("close", "quote", "base_price", "trading_base")
)
_VALUE = known_column("value", _parse_value, "yen", _parse_plain_values)
_SPLIT_FACTOR = Column("AdjustmentFactor", _parse_split_factor, "AdjFactor")
_IS_REGIONAL = Column("exchange", is_outside_tokyo, synonyms_of("exchange"), any_will_do=True)
_SECTOR = Column("sector", set_index_aside, "業種")
_FIGURES = (_QUOTE, _BASE_PRICE, _TRADING_BASE, _VALUE, _SPLIT_FACTOR)
_PRICES = Layout((CODE, _CLOSE), (DATE, *_FIGURES, _IS_REGIONAL, _SECTOR))
_ONE_ISSUE = Layout((DATE, _CLOSE), _FIGURES, last_resort=True)
_AMONG_EXCHANGES = Precedence(_rank_among_exchanges, "another row has the issue's price")

_EFFECTIVE_DATE = Column("EffectiveDate", parse_date, measure="date")
_LAST_CLOSE = Column("close", _parse_last_close, measure="price")
_STOCK_LIST = Layout((CODE, _LAST_CLOSE, _EFFECTIVE_DATE))
