"""Answers already worked out. Each belongs to one head of the log, and is given again only for that head."""

import asyncio
import hashlib
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Self

from anyio import CapacityLimiter, to_thread

from kijun.commands.log.chain import Head

CACHE_BYTES = 64 * 2**20
ENTRY_BYTES = 2**10  # what an entry costs beside its body


@dataclass(frozen=True, slots=True)
class Answer:
    head: Head
    body: bytes
    etag: str

    @classmethod
    def of(cls, head: Head, body: bytes) -> Self:
        return cls(head, body, f'"{hashlib.sha256(body).hexdigest()[:32]}"')


class Cache:
    """Keeps the answers used last. Those who wait for the same thing share one calculation."""

    def __init__(self, max_bytes: int = CACHE_BYTES) -> None:
        self._free_bytes = max_bytes
        self._kept: OrderedDict[Hashable, Answer] = OrderedDict()
        self._under_way: dict[Hashable, asyncio.Task[Answer]] = {}
        # Python runs one thread at a time, so more would only take turns from writers and live levels.
        self._thread = CapacityLimiter(1)

    async def answer(self, question: Hashable, head: Head, ask: Callable[[], Answer]) -> Answer:
        """An answer no older than `head`. `ask` looks at the log when its turn comes, which may be later."""
        if (kept := self._kept.get(question)) and kept.head == head:
            self._kept.move_to_end(question)
            return kept
        answer = await self._shared(question, ask)
        began_too_early = answer.head.position < head.position
        return await self._shared(question, ask) if began_too_early else answer

    async def _shared(self, question: Hashable, ask: Callable[[], Answer]) -> Answer:
        if question not in self._under_way:
            self._under_way[question] = asyncio.create_task(self._work_out(question, ask))
        return await asyncio.shield(self._under_way[question])

    async def _work_out(self, question: Hashable, ask: Callable[[], Answer]) -> Answer:
        try:
            answer = await to_thread.run_sync(ask, limiter=self._thread)
        finally:
            del self._under_way[question]
        self._forget(question)
        self._kept[question] = answer
        self._free_bytes -= len(answer.body) + ENTRY_BYTES
        while self._free_bytes < 0:
            self._forget(next(iter(self._kept)))
        return answer

    def _forget(self, question: Hashable) -> None:
        if answer := self._kept.pop(question, None):
            self._free_bytes += len(answer.body) + ENTRY_BYTES
