"""A limit on each token's requests, so that one runaway program cannot take the service from the others."""

import time
from collections.abc import Callable
from http import HTTPStatus

from kijun.adapters.http.protocol.problems import Denial

DEFAULT_RATE = 1000
BURST_SECONDS = 5


class Rates:
    """A token may save up `BURST_SECONDS` of its requests. A rate of 0 is no limit."""

    def __init__(self, per_second: int, clock: Callable[[], float] = time.monotonic) -> None:
        self._per_second, self._clock = per_second, clock
        self._allowances: dict[str, tuple[float, float]] = {}  # requests left, and when

    def spend(self, token_id: str) -> None:
        if not self._per_second:
            return
        now, most = self._clock(), self._per_second * BURST_SECONDS
        left, then = self._allowances.get(token_id, (most, now))
        left = min(most, left + (now - then) * self._per_second)
        if left < 1:
            problem = f"this token has made over {self._per_second:,} requests a second"
            raise Denial(HTTPStatus.TOO_MANY_REQUESTS, problem, "Wait a second, or follow the feed's stream")
        self._allowances[token_id] = left - 1, now
