"""What every request must know from the database: where the log ends, and whether its token still stands.

Nothing here is ever stale, because a request waits for a look that begins after it came. All that came during
one look share the next, so the busier the service is, the less each of them costs.
"""

import asyncio
from dataclasses import dataclass

from anyio import to_thread

from kijun.adapters.sql.tokens import Token
from kijun.commands.log.chain import Head
from kijun.ledger import Ledger
from kijun.ledger.readers import head_and_tokens


@dataclass(frozen=True, slots=True)
class Sight:
    head: Head
    token: Token | None


class Lookout:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._turn = asyncio.Lock()
        self._secrets: set[str] = set()  # of those who wait for the next look
        self._next: asyncio.Task[tuple[Head, dict[str, Token]]] | None = None

    async def look(self, secret: str | None = None) -> Sight:
        if secret is not None:
            self._secrets.add(secret)
        self._next = self._next or asyncio.create_task(self._look_for_all())
        head, tokens = await asyncio.shield(self._next)
        return Sight(head, tokens.get(secret or ""))

    async def _look_for_all(self) -> tuple[Head, dict[str, Token]]:
        async with self._turn:
            secrets, self._secrets, self._next = self._secrets, set(), None
            return await to_thread.run_sync(head_and_tokens, self._ledger, secrets)
