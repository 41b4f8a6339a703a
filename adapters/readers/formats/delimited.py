"""CSV, and the same with tabs or semicolons."""

import csv
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from itertools import chain, islice

from kijun.adapters.readers.formats.grid import BATCH_ROWS, Cells, Grid, ListedRows, TextRows
from kijun.adapters.readers.formats.source import Source
from kijun.adapters.readers.formats.text import read_lines

SEPARATORS = ",\t;"


def delimited_grid(source: Source, separator: str) -> Grid:
    remaining, line = read_lines(source), 1
    while texts := list(islice(remaining, BATCH_ROWS)):
        if plain := _plain_rows(texts, separator, line):
            yield plain
            line += len(texts)
        else:
            line = yield from _csv_rows(source, chain(texts, remaining), separator, line)


@dataclass(frozen=True)
class _PlainRows:
    """Rows of one width as a single list, so that a column is a slice and no row need be built."""

    lines: range
    width: int
    cells: Cells  # each row's, followed by a line feed

    @property
    def rows(self) -> list[Cells]:
        return [list(row) for row in zip(*map(self.column, range(self.width)), strict=True)]

    def column(self, place: int) -> Cells:
        return self.cells[place : -1 : self.width + 1]


def _plain_rows(texts: list[str], separator: str, first_line: int) -> _PlainRows | None:
    text = "".join(texts)
    if '"' in text:
        return None
    cells = text.replace("\n", f"{separator}\n{separator}").split(separator)
    plain = _PlainRows(range(first_line, first_line + len(texts)), texts[0].count(separator) + 1, cells)
    return plain if plain.column(plain.width) == ["\n"] * len(texts) else None


def _csv_rows(
    source: Source, texts: Iterator[str], separator: str, first_line: int
) -> Generator[TextRows, None, int]:
    """One batch, in which a quoted cell may span lines. Returns the number of the line after it."""
    # Strict, because a quotation mark left open would otherwise swallow the rows after it.
    reader = csv.reader(texts, delimiter=separator, skipinitialspace=True, strict=True)
    lines, rows = [first_line], []
    try:
        for row in islice(reader, BATCH_ROWS):
            rows.append(row)
            lines.append(first_line + reader.line_num)
    except csv.Error:
        # The sound rows go first: their header tells whether this was the right separator at all.
        yield ListedRows(lines[:-1], rows)
        raise source.refusal(
            f"a quotation mark is out of place, or a cell is over {csv.field_size_limit():,} characters",
            "Close each quoted cell, and double any quotation mark inside it",
            lines[-1],
        ) from None
    yield ListedRows(lines[:-1], rows)
    return lines[-1]
