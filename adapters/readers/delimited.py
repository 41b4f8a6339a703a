"""CSV, and the same with tabs or semicolons."""

import csv
from collections.abc import Sequence
from itertools import accumulate, islice

from kijun.adapters.readers.grid import BATCH_ROWS, Cells, Grid, TextRows
from kijun.adapters.readers.source import Source
from kijun.adapters.readers.text import read_lines

SEPARATORS = ",\t;"


def delimited_grid(source: Source, separator: str) -> Grid:
    # Strict, because a quotation mark left open would otherwise swallow the rows after it.
    reader = csv.reader(read_lines(source), delimiter=separator, skipinitialspace=True, strict=True)
    while True:
        first_line = reader.line_num + 1
        rows: list[Cells] = []
        try:
            rows.extend(islice(reader, BATCH_ROWS))
        except csv.Error:
            # The sound rows go first: their header tells whether this was the right separator at all.
            *lines, broken_line = _starting_lines(rows, first_line)
            yield TextRows(lines, rows)
            raise source.refusal(
                f"a quotation mark is out of place, or a cell is over {csv.field_size_limit():,} characters",
                "Close each quoted cell, and double any quotation mark inside it",
                broken_line,
            ) from None
        if not rows:
            return
        one_line_each = range(first_line, reader.line_num + 1)
        if len(one_line_each) == len(rows):
            yield TextRows(one_line_each, rows)
        else:
            yield TextRows(_starting_lines(rows, first_line)[:-1], rows)


def _starting_lines(rows: list[Cells], first_line: int) -> Sequence[int]:
    """The line on which each row starts, and the line after them. A quoted cell may span lines."""
    return list(accumulate((1 + "".join(row).count("\n") for row in rows), initial=first_line))
