"""Live levels (リアルタイム指数値): the day's opening holdings and base, at the prices heard so far."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Literal

from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.numbers import PRICE_PLACES, SHARE_PLACES, YEN_PLACES, level_of, scaled, unscaled
from kijun.projections.ahead.outlook import IndexOpening
from kijun.projections.ahead.register import IndexSummary

MAX_CODES = 50_000


@dataclass(frozen=True, slots=True)
class LiveLevel:
    """An indicative level. It is never recorded, and no close depends on it."""

    date: date
    index: str
    variant: Literal["price"]
    level: Decimal
    indicative: Literal[True]
    calculated_at: datetime
    last_input_at: datetime | None  # when a member's price last came in; none: this is the opening level


@dataclass(slots=True)
class Tape:
    """One day's latest prices by code, in 1/10,000 yen. It keeps non-members too, which may yet join."""

    day: date
    trades: dict[str, int] = field(default_factory=dict)
    quotes: dict[str, int] = field(default_factory=dict)
    base_prices: dict[str, int] = field(default_factory=dict)
    heard_at: dict[str, datetime] = field(default_factory=dict)

    def hear(
        self,
        trades: Mapping[str, Decimal],
        quotes: Mapping[str, Decimal | None],
        base_prices: Mapping[str, Decimal],
        now: datetime,
    ) -> None:
        """A special quote stands until it is lifted with none, or until the trade that it called for."""
        heard = dict.fromkeys([*trades, *quotes, *base_prices], now)
        if len(self.heard_at.keys() | heard.keys()) > MAX_CODES:
            raise Refusal(f"that makes over {MAX_CODES:,} codes in one day", "Send listed issues only")
        for code in [*trades, *quotes]:
            self.quotes.pop(code, None)
        self.trades |= _units(trades)
        self.quotes |= _units(quotes)
        self.base_prices |= _units(base_prices)
        self.heard_at |= heard

    def adopted(self, code: str, reference: int) -> int:
        """The adopted price (採用価格): quote, else last trade, else index base price, else reference.

        Every member has a reference price, so the exchange's base price (基準値段) never serves here.
        """
        return self.quotes.get(code) or self.trades.get(code) or self.base_prices.get(code) or reference


def _units(prices: Mapping[str, Decimal | None]) -> dict[str, int]:
    return {code: scaled(price, PRICE_PLACES) for code, price in prices.items() if price}


@dataclass(frozen=True, slots=True)
class LiveIndex:
    index: str
    live_seconds: int
    base_value: Decimal
    base_market_cap: Decimal
    members: list[tuple[str, int, int]]  # code, index shares and reference price, as scaled integers

    def level(self, tape: Tape, now: datetime) -> LiveLevel:
        value = sum(shares * tape.adopted(code, reference) for code, shares, reference in self.members)
        level = level_of(unscaled(value, YEN_PLACES), self.base_value, self.base_market_cap)
        heard = max(filter(None, (tape.heard_at.get(code) for code, _, _ in self.members)), default=None)
        return LiveLevel(tape.day, self.index, "price", level, True, now, heard)

    def is_due(self, last_second: int, second: int) -> bool:
        """Levels fall on the clock's multiples of the cadence. One whose second was missed goes out late."""
        return second // self.live_seconds != last_second // self.live_seconds


def live_indices(summaries: list[IndexSummary], openings: list[IndexOpening]) -> list[LiveIndex]:
    """The indices that have a cadence. Only the price variant is live; the others exist at the close only."""
    summary_of = {summary.index: summary for summary in summaries}
    return [
        LiveIndex(
            opening.index,
            seconds,
            summary_of[opening.index].base_value,
            level.base_market_cap,
            [
                (each.code, scaled(each.index_shares, SHARE_PLACES), scaled(each.price, PRICE_PLACES))
                for each in opening.constituents
            ],
        )
        for opening in openings
        for level in opening.levels
        if level.variant == "price" and (seconds := summary_of[opening.index].live_seconds)
    ]
