"""Answers already worked out. Each is given again for as long as what it was made from stays the same."""

import asyncio
from collections import OrderedDict
from collections.abc import Awaitable, Callable, Hashable
from datetime import date

from anyio import to_thread

from kijun.adapters.http.shared.questions import Answer, Question
from kijun.commands.log.chain import Head
from kijun.ledger import Ledger
from kijun.ledger.readers import Edition

CACHE_BYTES = 128 * 2**20
ENTRY_BYTES = 2**10  # what an entry costs beside its body
EDITIONS_KEPT = 100

Ask = Callable[[], Awaitable[Answer]]


class Editions:
    """Until the log or the day moves, each edition is worked out once."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._kept: dict[Hashable, asyncio.Task[Edition]] = {}

    async def of(self, question: Question, head: Head, today: date) -> Edition:
        key = head, today, question.scope
        if key not in self._kept:
            self._kept[key] = asyncio.create_task(self._work_out(key, question, today))
            if len(self._kept) > EDITIONS_KEPT:
                del self._kept[next(iter(self._kept))]
        return await asyncio.shield(self._kept[key])

    async def _work_out(self, key: Hashable, question: Question, today: date) -> Edition:
        try:
            return await to_thread.run_sync(question.edition, self._ledger, today)
        except Exception:
            self._kept.pop(key, None)
            raise


class Cache:
    """Keeps the answers used last. Those who wait for the same thing share one calculation."""

    def __init__(self, max_bytes: int = CACHE_BYTES) -> None:
        self._free_bytes = max_bytes
        self._kept: OrderedDict[Hashable, Answer] = OrderedDict()
        self._under_way: dict[Hashable, asyncio.Task[Answer]] = {}

    async def answer(self, question: Hashable, version: Hashable, position: int, ask: Ask) -> Answer:
        """An answer of `version`, or one from past `position`: `ask` looks at the log when its turn comes."""
        if (kept := self._kept.get(question)) and kept.version == version:
            self._kept.move_to_end(question)
            return kept
        answer = await self._shared(question, ask)
        began_too_early = answer.version != version and answer.position <= position
        return await self._shared(question, ask) if began_too_early else answer

    async def _shared(self, question: Hashable, ask: Ask) -> Answer:
        if question not in self._under_way:
            self._under_way[question] = asyncio.create_task(self._work_out(question, ask))
        return await asyncio.shield(self._under_way[question])

    async def _work_out(self, question: Hashable, ask: Ask) -> Answer:
        try:
            answer = await ask()
        finally:
            del self._under_way[question]
        self._forget(question)
        self._kept[question] = answer
        self._free_bytes -= answer.size_bytes + ENTRY_BYTES
        while self._free_bytes < 0:
            self._forget(next(iter(self._kept)))
        return answer

    def _forget(self, question: Hashable) -> None:
        if answer := self._kept.pop(question, None):
            self._free_bytes += answer.size_bytes + ENTRY_BYTES
