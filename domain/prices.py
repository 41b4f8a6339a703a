"""A day's prices, and the choice of the adopted price (採用価格)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal, Protocol, Self

from pydantic import model_validator

from kijun.domain.values import Record

PriceSource = Literal["quote", "base_price", "carried", "no_row", "frozen", "judgement"]


class PriceSheet(Record):
    """One day's rows as columns, which are far quicker to decode. Prices count 1/10,000 yen."""

    codes: list[str]
    close: list[int]  # 0: no trade
    quote: dict[str, int]  # special or continuous-execution quote (特別気配・連続約定気配)
    base_price: dict[str, int]

    @model_validator(mode="after")
    def _has_a_close_for_each_code(self) -> Self:
        if len(self.codes) != len(self.close):
            raise ValueError("codes and close differ in length")
        return self

    @classmethod
    def blank(cls) -> Self:
        return cls(codes=[], close=[], quote={}, base_price={})

    def closes(self) -> dict[str, int]:
        return dict(zip(self.codes, self.close, strict=True))

    def prices(self) -> dict[str, int]:
        """The price that each row gives by itself."""
        return self.base_price | {code: close for code, close in self.closes().items() if close} | self.quote

    def updated(self, newer: "PriceSheet") -> "PriceSheet":
        """This sheet with each of `newer`'s rows in place of its own."""
        replaced = set(newer.codes)
        closes = dict(sorted((self.closes() | newer.closes()).items()))
        return PriceSheet(
            codes=list(closes),
            close=list(closes.values()),
            quote={c: p for c, p in self.quote.items() if c not in replaced} | newer.quote,
            base_price={c: p for c, p in self.base_price.items() if c not in replaced} | newer.base_price,
        )


class PriceArchive(Protocol):
    def price_sheet(self, day: date) -> PriceSheet | None: ...


@dataclass(slots=True)
class Adoption:
    prices: list[int]  # by security
    sources: dict[int, PriceSource]  # where the price is not the last trade
    movers: list[int]  # securities that may be further than `move` from their reference price
    unquoted: list[int]  # not yet listed, or delisted


def adopt(
    sheet: PriceSheet,
    quoted: Sequence[str],
    reference: Sequence[int],
    judged: Mapping[int, int],
    move: Decimal,
) -> Adoption:
    """Quote, else last trade, else the exchange's base price, else the reference price."""
    rows = sheet.closes() | sheet.quote if sheet.quote else sheet.closes()
    prices = [rows.get(code, 0) for code in quoted]
    # One pass finds every row that needs a second look, since a missing price is also far from its reference.
    part, whole = move.as_integer_ratio()
    unusual = [
        security
        for security, (price, before) in enumerate(zip(prices, reference, strict=True))
        if not price or abs(price - before) * whole > before * part
    ]
    sources: dict[int, PriceSource] = {}
    for security in unusual:
        if not prices[security]:
            code = quoted[security]
            prices[security] = sheet.base_price.get(code) or reference[security]
            if code:
                without_trade: PriceSource = "base_price" if code in sheet.base_price else "carried"
                sources[security] = without_trade if code in rows else "no_row"
    if sheet.quote:
        sources |= {security: "quote" for security, code in enumerate(quoted) if code in sheet.quote}
    for security, price in judged.items():
        prices[security], sources[security] = price, "judgement"
    return Adoption(
        prices,
        sources,
        [s for s in unusual if quoted[s] and s not in judged],
        [s for s in unusual if not quoted[s]],
    )
