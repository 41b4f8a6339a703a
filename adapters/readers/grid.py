"""What every file format is turned into: numbered rows of text, a batch at a time."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

# Enough to spread the cost of a batch, and too few to wake the garbage collector.
BATCH_ROWS = 500

Cells = list[str]


class TextRows(NamedTuple):
    lines: Sequence[int]
    rows: list[Cells]


Grid = Iterator[TextRows]


def grid_of(numbered_rows: Iterable[tuple[int, Cells]]) -> Grid:
    remaining = iter(numbered_rows)
    while batch := list(islice(remaining, BATCH_ROWS)):
        yield TextRows([line for line, _ in batch], [row for _, row in batch])
