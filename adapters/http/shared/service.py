"""What the routes share: one ledger, and the things that are kept beside it."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from datetime import UTC, date, datetime
from typing import Annotated

from anyio import CapacityLimiter
from fastapi import Depends, Request

from kijun.adapters.http.running.rates import DEFAULT_RATE, Rates
from kijun.adapters.http.shared.cache import Cache, Editions
from kijun.adapters.http.shared.lookout import Lookout
from kijun.adapters.http.shared.ticker import Clock, Ticker
from kijun.adapters.http.shared.watch import HeadWatch
from kijun.adapters.http.shared.workers import Workers
from kijun.domain.basics.calendar import day_in_tokyo
from kijun.ledger import Ledger

WRITERS_AT_ONCE = 4


class Service:
    """With `open_reads` it is for this machine alone, and only writes need a token."""

    def __init__(
        self,
        ledger: Ledger,
        *,
        open_reads: bool,
        clock: Clock = lambda: datetime.now(UTC),
        workers: int = 1,
        rate: int = DEFAULT_RATE,
    ) -> None:
        self.ledger = ledger
        self.open_reads = open_reads
        self.clock = clock
        self.lookout, self.editions, self.cache = Lookout(ledger), Editions(ledger), Cache()
        self.workers, self.rates = Workers(ledger, workers), Rates(rate)
        self.watch = HeadWatch(self.for_readers)
        self.ticker = Ticker(self.for_readers, self.watch, clock)
        # Threads of their own, so that writers who wait for the ledger's lock cannot hold up readers.
        self.writers = CapacityLimiter(WRITERS_AT_ONCE)

    def today(self) -> date:
        return day_in_tokyo(self.clock())

    def for_readers(self) -> Ledger:
        return self.ledger.for_readers(on=self.today())

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        self.workers.start()
        try:
            async with asyncio.TaskGroup() as group:
                tasks = [group.create_task(self.watch.run()), group.create_task(self.ticker.run())]
                yield
                for task in tasks:
                    task.cancel()
        finally:
            self.workers.stop()


async def _service_of(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


TheService = Annotated[Service, Depends(_service_of)]
