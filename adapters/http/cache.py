"""Answers already worked out. Each belongs to one log position, so none ever goes stale."""

import asyncio
import hashlib
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass

from anyio import CapacityLimiter, to_thread

from kijun.adapters.http.encoding import encoded

CACHE_BYTES = 128 * 2**20
ENTRY_BYTES = 2**10  # what an entry costs beside its body
# Python runs one thread at a time, so more of them would only take turns from writers and live levels.
ANSWERS_AT_ONCE = 2


@dataclass(frozen=True, slots=True)
class Answer:
    body: bytes
    etag: str


def _answer(ask: Callable[[], object]) -> Answer:
    body = encoded(ask())
    return Answer(body, f'"{hashlib.sha256(body).hexdigest()[:32]}"')


class Cache:
    """Keeps the answers used last. Those who ask the same thing at once share one calculation."""

    def __init__(self, max_bytes: int = CACHE_BYTES) -> None:
        self._free_bytes = max_bytes
        self._kept: OrderedDict[Hashable, Answer] = OrderedDict()
        self._under_way: dict[Hashable, asyncio.Task[Answer]] = {}
        self._threads = CapacityLimiter(ANSWERS_AT_ONCE)

    async def answer(self, question: Hashable, ask: Callable[[], object]) -> Answer:
        if question in self._kept:
            self._kept.move_to_end(question)
            return self._kept[question]
        if question not in self._under_way:
            self._under_way[question] = asyncio.create_task(self._work_out(question, ask))
        return await asyncio.shield(self._under_way[question])

    async def _work_out(self, question: Hashable, ask: Callable[[], object]) -> Answer:
        try:
            answer = await to_thread.run_sync(_answer, ask, limiter=self._threads)
        finally:
            del self._under_way[question]
        self._kept[question] = answer
        self._free_bytes -= len(answer.body) + ENTRY_BYTES
        while self._free_bytes < 0:
            _, oldest = self._kept.popitem(last=False)
            self._free_bytes += len(oldest.body) + ENTRY_BYTES
        return answer
