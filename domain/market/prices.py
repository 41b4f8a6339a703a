"""A day's prices, and the choice of the adopted price (採用価格)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import lru_cache
from itertools import count
from typing import Annotated, Literal, NamedTuple, Protocol, Self

from pydantic import PlainSerializer, PlainValidator, model_validator

from kijun.domain.basics.values import Record
from kijun.domain.market.reckoning import Loops, Reckoning

PriceSource = Literal["quote", "base_price", "carried", "no_row", "frozen", "judgement"]


def _codes(given: object) -> tuple[str, ...]:
    if isinstance(given, str):
        return _split(given)
    if isinstance(given, list | tuple):
        return tuple(given)
    raise ValueError("should be codes between spaces")


@lru_cache(maxsize=2)
def _split(codes: str) -> tuple[str, ...]:
    return tuple(codes.split())


class PriceSheet(Record):
    """One day's rows as columns, which are far quicker to decode. Prices count 1/10,000 yen."""

    # Stored as one text.
    codes: Annotated[tuple[str, ...], PlainValidator(_codes, str), PlainSerializer(" ".join)]
    close: list[int]  # 0: no trade
    quote: dict[str, int]  # special or continuous-execution quote (特別気配・連続約定気配)
    base_price: dict[str, int]  # the index's (指数用基準値段)
    trading_base: dict[str, int] | None = None  # the exchange's (基準値段), which falls by a dividend

    @model_validator(mode="after")
    def _has_a_close_for_each_code(self) -> Self:
        if len(self.codes) != len(self.close):
            raise ValueError("codes and close differ in length")
        return self

    @classmethod
    def blank(cls) -> Self:
        return cls(codes=(), close=[], quote={}, base_price={})

    def closes(self) -> dict[str, int]:
        return dict(zip(self.codes, self.close, strict=True))

    def prices(self) -> dict[str, int]:
        """The price that each row gives by itself."""
        trades = {code: close for code, close in self.closes().items() if close}
        return (self.trading_base or {}) | self.base_price | trades | self.quote

    def updated(self, newer: "PriceSheet") -> "PriceSheet":
        """This sheet with each of `newer`'s rows in place of its own."""
        replaced = set(newer.codes)
        closes = dict(sorted((self.closes() | newer.closes()).items()))
        trading_base = {c: p for c, p in (self.trading_base or {}).items() if c not in replaced}
        return PriceSheet(
            codes=tuple(closes),
            close=list(closes.values()),
            quote={c: p for c, p in self.quote.items() if c not in replaced} | newer.quote,
            base_price={c: p for c, p in self.base_price.items() if c not in replaced} | newer.base_price,
            trading_base=trading_base | (newer.trading_base or {}) or None,
        )


class PriceArchive(Protocol):
    @property
    def reckoning(self) -> Reckoning: ...

    def price_sheet(self, day: date) -> PriceSheet | None: ...


@dataclass(slots=True)
class Adoption:
    prices: list[int]  # by security
    sources: dict[int, PriceSource]  # where the price is not the last trade
    movers: list[int]  # securities that may be further than `move` from their reference price
    unquoted: list[int]  # not yet listed, or delisted


class _Alignment(NamedTuple):
    places: list[int]  # of each security's price, in the sheet's closes followed by the reference prices
    securities: dict[str, int]
    rowless: list[int]
    unquoted: list[int]


@lru_cache(maxsize=2)
def _align(codes: tuple[str, ...], quoted: tuple[str, ...]) -> _Alignment:
    """On most days the sheet has the same codes as on the day before."""
    rows, size = dict(zip(codes, count())), len(codes)
    places = list(map(rows.get, quoted, count(size)))
    absent = [place - size for place in places if place >= size]
    rowless, unquoted = (
        [each for each in absent if quoted[each]],
        [each for each in absent if not quoted[each]],
    )
    return _Alignment(places, dict(zip(quoted, count())), rowless, unquoted)


def adopt(
    sheet: PriceSheet,
    quoted: Sequence[str],
    reference: list[int],
    judged: Mapping[int, int],
    move: Decimal,
    loops: Loops,
) -> Adoption:
    """Quote, else last trade, else index base price, else reference price, else the exchange's base."""
    aligned = _align(sheet.codes, tuple(quoted))
    prices = loops.line_up(sheet.close, reference, aligned.places)
    sources: dict[int, PriceSource] = dict.fromkeys(aligned.rowless, "no_row")
    for code, price in sheet.quote.items():
        if (security := aligned.securities.get(code)) is not None:
            prices[security], sources[security] = price, "quote"
    # A quick sieve in floats, a little wider than `move`. It picks the rows that are then judged exactly.
    low, high = 1.001 - float(move), 0.999 + float(move)
    unusual = [at for at in loops.outside(prices, reference, low, high) if quoted[at]]
    for security in unusual:
        if not prices[security] and security not in sources:
            base_price = sheet.base_price.get(quoted[security])
            if not base_price and not reference[security]:
                base_price = (sheet.trading_base or {}).get(quoted[security])
            prices[security], sources[security] = (
                base_price or reference[security],
                "base_price" if base_price else "carried",
            )
    for security, price in judged.items():
        prices[security], sources[security] = price, "judgement"
    return Adoption(prices, sources, [each for each in unusual if each not in judged], aligned.unquoted)
