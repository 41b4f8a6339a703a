"""One watch on the log, for every subscriber. It polls: other processes write, and embargoes run out."""

import asyncio
from collections.abc import Callable
from contextlib import suppress

from anyio import to_thread

from kijun.domain.basics.errors import KijunError
from kijun.ledger import Ledger
from kijun.ledger.readers import Edition, edition

POLL_SECONDS = 0.1


class HeadWatch:
    def __init__(self, for_readers: Callable[[], Ledger]) -> None:
        self.changes = 0  # how often readers' edition has changed
        self.stopped = False
        self._for_readers = for_readers
        self._edition: Edition | None = None
        self._moved = asyncio.Event()

    async def run(self) -> None:
        while True:
            with suppress(KijunError):  # requests report an outage; the watch has to outlast it
                now = await to_thread.run_sync(edition, self._for_readers())
                if now != self._edition:
                    self._edition, self.changes = now, self.changes + 1
                    self._wake()
            await asyncio.sleep(POLL_SECONDS)

    async def wait_past(self, changes: int, seconds: float) -> bool:
        """Whether there is a further change within so many seconds."""
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                while self.changes <= changes and not self.stopped:
                    await self._moved.wait()
        return self.changes > changes

    def stop(self) -> None:
        """End every subscription, so that the server need not wait for them."""
        self.stopped = True
        self._wake()

    def _wake(self) -> None:
        self._moved.set()
        self._moved = asyncio.Event()
