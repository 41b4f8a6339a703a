"""The one table reader: a file in any format, read by the columns that a layout names."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple

from kijun.adapters.readers.formats import limits
from kijun.adapters.readers.formats.grid import ListedRows
from kijun.adapters.readers.formats.source import Source
from kijun.adapters.readers.tables.batch import Batch, Row
from kijun.adapters.readers.tables.body import EMPTY_ROW, TITLE_OR_FOOTER, Body
from kijun.adapters.readers.tables.cells import narrow
from kijun.adapters.readers.tables.columns import Column, Layout
from kijun.adapters.readers.tables.locate import Reshape, locate, places_of
from kijun.adapters.readers.tables.remarks import has_figure, is_marked_remark
from kijun.adapters.readers.tables.units import Units


class Table:
    """The table in `source` under the first of `layouts` that it fits. Its rows can be read once."""

    def __init__(self, source: Source, *layouts: Layout, reshape: Reshape | None = None) -> None:
        self.source = source
        header, head, rest = found = locate(source, layouts, reshape)
        self.layout, self.labels = header.layout, header.labels
        self.titles = head.rows[: header.span.start]
        self._places = places_of(source, found)
        source.tally.columns_read |= {self.labels[place] for place in self._places.values()}
        self._first = ListedRows(head.lines[header.span.stop :], head.rows[header.span.stop :])
        self._grid = chain([self._first], rest)
        for line, title in zip(head.lines, self.titles, strict=False):
            source.tally.seen += 1
            # One cell that fits may be chance, such as the date of a report.
            if len(self.layout.required) > 1 and header.fits(title):
                source.reject("a data row stands above the header", "Move the header up", line)
            else:
                source.tally.leave(TITLE_OR_FOOTER if any(map(narrow, title)) else EMPTY_ROW)

        under = next(iter(self._first.rows), [])
        is_of_units = not (has_figure(under) or header.fits(under) or is_marked_remark(under))
        self._units = Units(source, header, self._places)
        self._units.read_header(under if is_of_units else [], head.lines[header.span.start])
        self._units.read_remarks(zip(head.lines, self.titles, strict=False), in_time=True)
        self._body = Body(source, header, self._places, self._units.parser)

    def __contains__(self, column: Column[object]) -> bool:
        return column in self._places

    def label_of(self, column: Column[object]) -> str:
        return self.labels[self._places[column]]

    def batches(self) -> Iterator[Batch]:
        """For tables of any length."""
        yield from map(self._body.parse, self._grid)
        self._body.finish()
        self._units.read_remarks(self._body.remarks, in_time=False)
        if not self.source.tally.taken:
            self.source.tally.notes.append("the table has no data rows")
        else:
            self.source.tally.note_unread(self._unread())

    def rows(self) -> Iterator[Row]:
        """For tables that will be held in memory."""
        for batch in self.batches():
            check_row_count(self.source, self.source.tally.taken)
            yield from batch.rows()

    def _unread(self) -> list[str]:
        """The other columns' labels. One without a label counts if its first rows hold anything."""
        read, rows = set(self._places.values()), self._first.rows
        return [
            label or f"column {place + 1}"
            for place, label in enumerate(self.labels)
            if place not in read and (label or any(narrow("".join(row[place : place + 1])) for row in rows))
        ]


class Precedence(NamedTuple):
    """Which of two rows about one subject counts, where the kind of file says so."""

    rank: Callable[[Row], Any]  # the highest wins
    reason: str  # for leaving the others


def check_row_count(source: Source, count: int) -> None:
    if count > limits.ROWS:
        raise source.refusal(f"over {limits.ROWS:,} rows would be held at once", "Split the file")


def distinct(
    source: Source,
    rows: Iterable[Row],
    subject: Callable[[Row], Hashable],
    precedence: Precedence | None = None,
) -> list[Row]:
    """One row for each subject. An exact repeat is left out; rows that disagree are bad, and none counts."""
    groups: dict[Hashable, list[Row]] = defaultdict(list)
    for row in rows:
        groups[subject(row)].append(row)
    kept = []
    for name, group in groups.items():
        if precedence and group[1:]:
            best = max(map(precedence.rank, group))
            source.tally.leave(precedence.reason, sum(precedence.rank(row) != best for row in group))
            group = [row for row in group if precedence.rank(row) == best]
        first, *others = group
        disagreeing = [row for row in others if row != first]
        source.tally.leave("repeated row", len(others) - len(disagreeing))
        for row in disagreeing:
            differing = next(column for column in row.values if row[column] != first[column])
            problem = f"{name} is also on line {first.line}, with a different {differing.name}"
            source.reject(problem, "Keep the row that is right", row.line, differing.name)
        if disagreeing:
            source.tally.leave("contradicted by a bad row")
        else:
            kept.append(first)
    return kept
