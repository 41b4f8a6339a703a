"""What the application needs of a database."""

from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from typing import Protocol

from eventsourcing.persistence import ApplicationRecorder

from kijun.commands.log.chain import Head, Link
from kijun.projections.tables.reader import EVERYTHING, Match, Page, R
from kijun.projections.tables.rows import Row


class Checkpoints(Protocol):
    """Saved states. They are a cache: each can be made again from the log."""

    def latest(self, layout: int, at_most: int) -> tuple[int, bytes] | None: ...

    def positions(self, layout: int) -> set[int]: ...

    def save(self, layout: int, position: int, state: bytes, *, keep: bool) -> None:
        """Save a state, and drop all but the last few of those that were not saved to `keep`."""


class Store(Protocol):
    @property
    def recorder(self) -> ApplicationRecorder: ...

    @property
    def checkpoints(self) -> Checkpoints: ...

    def writing(self) -> AbstractContextManager[object]:
        """A transaction that holds the ledger's one write lock."""

    def reading(self) -> AbstractContextManager[object]:
        """A transaction that sees one unchanging ledger."""

    def move_to_this_format(self) -> None:
        """Give an older ledger the tables that it lacks, and mark it so that an older release says so."""

    def scanning(self) -> AbstractContextManager[object]:
        """Around a long read up to a known position. Later commits may come into sight meanwhile."""

    def head(self, at_most: int | None = None) -> Head: ...

    def position_of(self, hash: str) -> int | None: ...

    def links(self, after: int, limit: int) -> list[Link]: ...

    def links_at(self, positions: Sequence[int]) -> list[Link]: ...

    def last_positions(self, streams: Sequence[str], at_most: int) -> dict[str, int]: ...

    def add(self, rows: Iterable[Row]) -> None: ...

    def rows(
        self, table: type[R], at_most: int | None, page: Page = EVERYTHING, **where: Match
    ) -> list[R]: ...

    def latest(self, table: type[R], at_most: int, **where: Match) -> list[R]: ...

    def clear_read_models(self) -> None:
        """Empty the read models and the checkpoints, within a transaction that fills them again."""
