"""Whether a piece of work changed a ledger, for a caller who must know even after the work has failed."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


@dataclass(slots=True)
class Commits:
    made: int = 0  # with those whose outcome is unknown


_watched: ContextVar[Commits | None] = ContextVar("commits", default=None)


@contextmanager
def watching() -> Iterator[Commits]:
    commits = Commits()
    before = _watched.set(commits)
    try:
        yield commits
    finally:
        _watched.reset(before)


def count(change: int) -> None:
    if commits := _watched.get():
        commits.made += change
