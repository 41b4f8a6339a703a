"""The one table reader: a file in any format, read by the columns that a layout names."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple

from kijun.adapters.readers.formats import limits
from kijun.adapters.readers.formats.detection import candidate_grids
from kijun.adapters.readers.formats.grid import Grid, ListedRows, TextRows
from kijun.adapters.readers.formats.source import Source
from kijun.adapters.readers.tables.batch import Batch, Row
from kijun.adapters.readers.tables.body import EMPTY_ROW, TITLE_OR_FOOTER, Body
from kijun.adapters.readers.tables.cells import BadCell, narrow
from kijun.adapters.readers.tables.columns import Column, Layout
from kijun.adapters.readers.tables.header import Header, best_header, counts_in_multiples
from kijun.adapters.readers.tables.remarks import has_figure
from kijun.domain.basics.wording import quoted


class _Candidate(NamedTuple):
    sheet: str | None
    header: Header
    head: TextRows
    rest: Grid


class Table:
    """The table in `source` under the first of `layouts` that it fits. Its rows can be read once."""

    def __init__(self, source: Source, *layouts: Layout) -> None:
        self.source = source
        _, header, head, rest = _locate(source, layouts)
        self.layout = header.layout
        self.titles = head.rows[: header.span.start]
        self._places = _places(source, header, head)
        self._body = Body(source, header, self._places)
        below = header.span.stop
        self._grid = chain([ListedRows(head.lines[below:], head.rows[below:])], rest)
        for line, title in zip(head.lines, self.titles, strict=False):
            # One cell that fits may be chance, such as the date of a report.
            if len(self.layout.required) > 1 and header.fits(title):
                raise source.refusal("a data row stands above the header", "Move the header up", line)
            source.tally.seen += 1
            source.tally.leave(TITLE_OR_FOOTER if any(map(narrow, title)) else EMPTY_ROW)

    def __contains__(self, column: Column[object]) -> bool:
        return column in self._places

    def batches(self) -> Iterator[Batch]:
        """For tables of any length."""
        yield from map(self._body.parse, self._grid)
        if not self.source.tally.taken:
            self.source.tally.notes.append("the table has no data rows")

    def rows(self) -> Iterator[Row]:
        """For tables that will be held in memory."""
        for batch in self.batches():
            check_row_count(self.source, self.source.tally.taken)
            yield from batch.rows()


def check_row_count(source: Source, count: int) -> None:
    if count > limits.ROWS:
        raise source.refusal(f"over {limits.ROWS:,} rows would be held at once", "Split the file")


def distinct(source: Source, rows: Iterable[Row], subject: Callable[[Row], Hashable]) -> list[Row]:
    """One row for each subject. An exact repeat is left out; rows that disagree are refused."""
    firsts: dict[Hashable, Row] = {}
    for row in rows:
        first = firsts.setdefault(subject(row), row)
        if first != row:
            differing = next(column for column in row.values if row[column] != first[column])
            problem = f"{subject(row)} is also on line {first.line}, with a different {differing.name}"
            raise source.refusal(problem, "Keep the row that is right", row.line, differing.name)
        if first is not row:
            source.tally.leave("repeated row")
    return list(firsts.values())


def _locate(source: Source, layouts: tuple[Layout, ...]) -> _Candidate:
    grids = candidate_grids(source)
    misses = []
    for sheet, grid in grids:
        head = next(grid, ListedRows([], []))
        for layout in layouts:
            candidate = _Candidate(sheet, best_header(head.rows, layout), head, grid)
            if not candidate.header.missing:
                if others := [quoted(name) for name, _ in grids if name and name != sheet]:
                    source.tally.notes.append(f"only sheet {sheet!r} was read, not {', '.join(others)}")
                return candidate
            misses.append(candidate.header)
    column = max(misses, key=lambda header: header.merit).missing[0] if misses else layouts[-1].required[0]
    raise source.refusal(
        f"there is no header with a column for {column.name}",
        f"Head that column {' or '.join([column.name, *column.synonyms.split()[:2]])}",
    )


def _places(source: Source, header: Header, head: TextRows) -> dict[Column[Any], int]:
    line, labels = head.lines[header.span.start], header.labels
    if any(len(row) > limits.COLUMNS for row in head.rows[header.span.start : header.span.stop]):
        raise source.refusal(f"the table has over {limits.COLUMNS:,} columns", "Remove the unused ones", line)
    units = [row for row in head.rows[header.span.stop :][:1] if not has_figure(row) and not header.fits(row)]
    places = {}
    for column, (place, *others) in header.places.items():
        if others:
            problem = f"columns {place + 1} and {others[0] + 1} could both be the {column.name}"
            raise source.refusal(problem, "Rename or remove one of them", line, labels[place])
        if any(counts_in_multiples("".join(row[place : place + 1])) for row in header.rows + units):
            problem = "the column counts in thousands or millions"
            raise source.refusal(problem, "Give it in single shares or yen", line, labels[place])
        if "%" in narrow(labels[place]) and not column.percent:
            remedy = "Take % out of the header, and write each cell like 0.75 or 75%"
            raise source.refusal("0.75 could mean 75% or 0.75% here", remedy, line, labels[place])
        places[column] = place
    if header.layout.closed:
        for place in sorted(set(range(len(labels))) - set(places.values())):
            places[Column(f"column {place + 1}", _refuse_any_data)] = place
    return places


def _refuse_any_data(text: str) -> None:
    if narrow(text):
        raise BadCell(text, "is in a column that is not known", "Correct the header, or remove the column")
