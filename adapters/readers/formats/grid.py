"""What every file format is turned into: numbered rows of text, a batch at a time."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from operator import itemgetter
from typing import Protocol

# Enough to spread the cost of a batch, and too few to wake the garbage collector.
BATCH_ROWS = 500

Cells = list[str]


class TextRows(Protocol):
    @property
    def lines(self) -> Sequence[int]: ...

    @property
    def rows(self) -> list[Cells]: ...

    @property
    def width(self) -> int | None:
        """The number of cells in a row, if all rows agree."""

    def column(self, place: int) -> Cells: ...


Grid = Iterator[TextRows]


@dataclass(frozen=True)
class ListedRows:
    lines: Sequence[int]
    rows: list[Cells]

    @property
    def width(self) -> int | None:
        widths = set(map(len, self.rows))
        return widths.pop() if len(widths) == 1 else None

    def column(self, place: int) -> Cells:
        return list(map(itemgetter(place), self.rows))


def grid_of(numbered_rows: Iterable[tuple[int, Cells]]) -> Grid:
    remaining = iter(numbered_rows)
    while batch := list(islice(remaining, BATCH_ROWS)):
        yield ListedRows([line for line, _ in batch], [row for _, row in batch])
