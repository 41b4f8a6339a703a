"""What the routes share: one ledger, and the things that are kept beside it."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from datetime import UTC, datetime
from typing import Annotated

from anyio import CapacityLimiter
from fastapi import Depends, Request

from kijun.adapters.http.shared.cache import Cache
from kijun.adapters.http.shared.ticker import Clock, Ticker
from kijun.adapters.http.shared.watch import HeadWatch
from kijun.ledger import Ledger

WRITERS_AT_ONCE = 4


class Service:
    """With `open_reads` it is for this machine alone, and only writes need a token."""

    def __init__(self, ledger: Ledger, *, open_reads: bool, clock: Clock = lambda: datetime.now(UTC)) -> None:
        self.ledger = ledger
        self.open_reads = open_reads
        # Two queues, so that a look-up in the read models never waits behind a forecast from the state.
        self.row_answers, self.state_answers = Cache(), Cache()
        self.watch = HeadWatch(ledger)
        self.ticker = Ticker(ledger, self.watch, clock)
        # Threads of their own, so that writers who wait for the ledger's lock cannot hold up readers.
        self.writers = CapacityLimiter(WRITERS_AT_ONCE)

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        async with asyncio.TaskGroup() as group:
            tasks = [group.create_task(self.watch.run()), group.create_task(self.ticker.run())]
            yield
            for task in tasks:
                task.cancel()


async def _service_of(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


TheService = Annotated[Service, Depends(_service_of)]
