"""One watch on the head of the log, for every subscriber. It polls, because other processes write too."""

import asyncio
from contextlib import suppress

from anyio import to_thread

from kijun.domain.basics.errors import LedgerUnavailable
from kijun.ledger import Ledger

POLL_SECONDS = 0.1


class HeadWatch:
    def __init__(self, ledger: Ledger) -> None:
        self.position = 0
        self.stopped = False
        self._ledger = ledger
        self._moved = asyncio.Event()

    async def run(self) -> None:
        while True:
            with suppress(LedgerUnavailable):  # requests report an outage; the watch has to outlast it
                position = (await to_thread.run_sync(self._ledger.head)).position
                if position != self.position:
                    self.position = position
                    self._wake()
            await asyncio.sleep(POLL_SECONDS)

    async def wait_past(self, position: int, seconds: float) -> bool:
        """Whether the log goes past `position` within so many seconds."""
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                while self.position <= position and not self.stopped:
                    await self._moved.wait()
        return self.position > position

    def stop(self) -> None:
        """End every subscription, so that the server need not wait for them."""
        self.stopped = True
        self._wake()

    def _wake(self) -> None:
        self._moved.set()
        self._moved = asyncio.Event()
