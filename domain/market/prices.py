"""A day's prices, as they were recorded."""

from datetime import date
from functools import lru_cache
from typing import Annotated, Literal, NamedTuple, Protocol, Self

from pydantic import PlainSerializer, PlainValidator, model_validator

from kijun.domain.basics.values import Record
from kijun.domain.market.reckoning import Reckoning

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


class Forecast(NamedTuple):
    """Days that are run ahead of their close."""

    first_day: date
    estimates_caps: bool  # otherwise a cap review counts only if its reference day has really closed


class PriceArchive(Protocol):
    @property
    def reckoning(self) -> Reckoning: ...

    @property
    def forecast(self) -> Forecast | None: ...

    def price_sheet(self, day: date) -> PriceSheet | None: ...
