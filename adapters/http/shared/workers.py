"""Where answers are worked out: in this process, or in worker processes.

Only the calculations are shared out. One process keeps the socket, so there is one cache, one tape of live
prices and one count of each token's requests, however many workers there are.
"""

import asyncio
import gc
import multiprocessing
import os
import signal
import threading
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from datetime import date
from functools import cache
from pathlib import Path

from anyio import CapacityLimiter, to_thread

from kijun.adapters.http.protocol.problems import logger
from kijun.adapters.http.shared.questions import Answer, Question, Source
from kijun.domain.basics.errors import LedgerUnavailable
from kijun.ledger import Ledger
from kijun.ledger.readers import address


class Workers:
    def __init__(self, ledger: Ledger, count: int) -> None:
        self._ledger = ledger
        # A queue for each source, so that a look-up never waits behind a forecast. Python runs one thread at
        # a time, so more than one for each would only take turns from writers and live levels.
        self._threads = {source: CapacityLimiter(1) for source in Source}
        self._sizes = {Source.PUBLICATIONS: count // 2, Source.STATE: count - count // 2} if count > 1 else {}
        self._pools: dict[Source, ProcessPoolExecutor] = {}

    def start(self) -> None:
        for source in self._sizes:
            self._start(source)

    def _start(self, source: Source) -> None:
        size, context = self._sizes[source], multiprocessing.get_context("spawn")
        self._pools[source] = ProcessPoolExecutor(size, context, _settle_in, (gc.get_threshold()[0],))
        for _ in range(size):  # a pool starts a process only when it has work for it
            self._pools[source].submit(_warm_up, address(self._ledger))

    def stop(self) -> None:
        for pool in self._pools.values():
            pool.shutdown(cancel_futures=True)

    async def answer(self, question: Question, today: date) -> Answer:
        source = question.reading.source
        if not (pool := self._pools.get(source)):
            return await to_thread.run_sync(
                question.answer, self._ledger, today, limiter=self._threads[source]
            )
        try:
            return await asyncio.wrap_future(pool.submit(_answer, address(self._ledger), question, today))
        except BrokenProcessPool as error:
            if self._pools[source] is pool:
                logger.error("A worker process ended, and another takes its place.")
                self._start(source)
            raise LedgerUnavailable("A worker process ended. Try again.") from error


def _settle_in(collect_every: int) -> None:
    """Ctrl+C reaches every process, and must leave this one to finish its answer."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(collect_every)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)


@cache
def _opened(db: str | Path) -> Ledger:
    return Ledger.open(db, actor="service")


def _warm_up(db: str | Path) -> None:
    _opened(db).indices()


def _answer(db: str | Path, question: Question, today: date) -> Answer:
    return question.answer(_opened(db), today)
