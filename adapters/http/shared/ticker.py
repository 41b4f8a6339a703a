"""The live levels of this process: the day's tape, held against the ledger's opening as that changes."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from datetime import date, datetime

from anyio import to_thread
from pydantic import Field

from kijun.adapters.http.protocol.problems import logger
from kijun.adapters.http.shared.watch import HeadWatch
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.values import Code, Day, Price, Record
from kijun.ledger import Ledger
from kijun.ledger.readers import Edition, edition
from kijun.projections.ahead.live import LiveIndex, LiveLevel, Tape, live_indices

Clock = Callable[[], datetime]

RETRY_SECONDS = 5.0


class LivePrices(Record):
    """Prices by code. Issues that are left out keep the price they have."""

    date: Day = Field(description="The day in session, which is the next to be published.")
    trades: dict[Code, Price] = Field({}, description="Last trades (約定値段). One ends a standing quote.")
    quotes: dict[Code, Price | None] = Field(
        {}, description="Special or continuous-execution quotes (特別気配・連続約定気配). Null lifts one."
    )
    base_prices: dict[Code, Price] = Field({}, description="Index base prices (指数用基準値段).")


class Ticker:
    """It lives on the event loop, so its tape needs no lock."""

    def __init__(self, for_readers: Callable[[], Ledger], watch: HeadWatch, clock: Clock) -> None:
        self._for_readers, self._watch, self._clock = for_readers, watch, clock
        self._edition: Edition | None = None  # of the opening in hand
        self._indices: list[LiveIndex] = []
        self._tape = Tape(date.min)
        self._opening = asyncio.Lock()
        self._wanted = asyncio.Event()
        self._sent_second = 0
        self._sent: dict[str, LiveLevel] = {}

    async def run(self) -> None:
        """Follow the ledger on the side, since an opening takes too long to make a level wait for it."""
        await self._wanted.wait()
        seen = 0
        while not self._watch.stopped:
            if await self._watch.wait_past(seen, RETRY_SECONDS):
                try:
                    changes = self._watch.changes
                    await self.catch_up()
                    seen = changes
                except Exception:  # raised from here, it would take the feed's watch down with it
                    logger.exception("Live levels are still on an earlier opening.")
                    await asyncio.sleep(RETRY_SECONDS)

    async def catch_up(self) -> None:
        self._wanted.set()
        async with self._opening:
            ledger = self._for_readers()
            if (now := await to_thread.run_sync(edition, ledger)) != self._edition:
                day, self._indices = await to_thread.run_sync(self._open, ledger, now.head.position)
                self._edition = now
                if day and day != self._tape.day:
                    self._tape = Tape(day)

    def _open(self, ledger: Ledger, position: int) -> tuple[date | None, list[LiveIndex]]:
        with suppress(Refusal):  # a day that cannot open has no levels, and the status says why
            if openings := ledger.opening(as_of=position):
                return openings[0].date, live_indices(ledger.indices(as_of=position), openings)
        return None, []

    async def hear(self, prices: LivePrices) -> None:
        if prices.date != self._tape.day:
            await self.catch_up()
        if prices.date != self._tape.day:
            remedy = "Send prices of the status's next_day, once it can open"
            raise Refusal(f"{prices.date} is not the day in session", remedy, field="date")
        self._tape.hear(prices.trades, prices.quotes, prices.base_prices, self._clock())

    def levels(self) -> list[LiveLevel]:
        now = self._clock()
        return [index.level(self._tape, now) for index in self._indices]

    async def ticks(self) -> AsyncIterator[list[LiveLevel]]:
        """Every level at first, and then each second those that are due."""
        last_second = int(self._clock().timestamp())
        yield self.levels()
        while True:
            now = self._clock().timestamp()
            # A timer may fire a little early. The second that has begun since must not be slept through.
            await asyncio.sleep(1 - now % 1 if int(now) == last_second else 0)
            second = int(self._clock().timestamp())
            yield [
                self._to_send(index, second) for index in self._indices if index.is_due(last_second, second)
            ]
            last_second = second

    def _to_send(self, index: LiveIndex, second: int) -> LiveLevel:
        """Calculated once a second, so that every subscriber is told the same."""
        if second != self._sent_second:
            self._sent_second, self._sent = second, {}
        if index.index not in self._sent:
            self._sent[index.index] = index.level(self._tape, self._clock())
        return self._sent[index.index]
