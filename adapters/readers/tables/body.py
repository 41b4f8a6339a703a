"""The rows under a header: each is parsed, left out with a reason, or counted as bad."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from kijun.adapters.readers.formats import limits
from kijun.adapters.readers.formats.grid import Cells, ListedRows, TextRows
from kijun.adapters.readers.formats.source import Source
from kijun.adapters.readers.tables.batch import Batch
from kijun.adapters.readers.tables.cells import BadCell, narrow
from kijun.adapters.readers.tables.columns import Aside, Column
from kijun.adapters.readers.tables.header import Header
from kijun.adapters.readers.tables.remarks import has_figure, is_marked_remark
from kijun.domain.basics.errors import Refusal

EMPTY_ROW = "empty row"
TITLE_OR_FOOTER = "title or footer"
_OTHER_TABLE = "row of another table"
_REMARKS_KEPT = 1_000
_REMEMBERED_CELLS = 2**16


class _Memo(dict[str, object]):
    """A column's parsed cells. Dates and codes recur, so most cost a look-up and no call into Python."""

    def __init__(self, column: Column[object]) -> None:
        self._column = column

    def __missing__(self, text: str) -> object:
        if len(self) >= _REMEMBERED_CELLS:
            self.clear()
        value = self[text] = self._column.parse(text)
        return value

    def parse_all(self, cells: list[str]) -> list[object]:
        if cells and cells[0] == cells[-1] and cells.count(cells[0]) == len(cells):  # as dates mostly are
            return [self[cells[0]]] * len(cells)
        shortcut = self._column.shortcut
        return list((shortcut and shortcut(cells)) or map(self.__getitem__, cells))


def _parsed_by(column: Column[Any], parse: Callable[[str], object] | None) -> Column[Any]:
    return replace(column, parse=parse, shortcut=None) if parse else column


class Body:
    def __init__(
        self,
        source: Source,
        header: Header,
        places: dict[Column[Any], int],
        parser_for: Callable[[Column[Any]], Callable[[str], object] | None],
    ) -> None:
        self.remarks: list[tuple[int, Cells]] = []
        self._source = source
        self._header = header
        self._labels = header.labels
        self._readers = [
            (column, place, _Memo(_parsed_by(column, parser_for(column)))) for column, place in places.items()
        ]
        optional = {place for column, place in places.items() if column not in header.layout.required}
        needed = [
            p for p, label in enumerate(self._labels) if p not in optional and (label or p in places.values())
        ]
        self._fewest_cells = max(needed) + 1
        self._width: int | None = None  # set by the first data row, which may end in a separator
        self._footers: list[Refusal] = []  # lines of text, which are bad rows if data goes on after them
        self._after_data = True  # whether the row before was data, sound or not
        self._in_other_table = False

    def parse(self, text: TextRows) -> Batch:
        self._source.tally.seen += len(text.lines)
        if self._after_data and not self._footers and text.width == self._width == len(self._labels):
            try:
                return self._batch(text)
            except (BadCell, Aside):
                pass  # some row is not plain data, so look at each
        kept = [
            (line, row) for line, row in zip(text.lines, text.rows, strict=True) if self._keeps(line, row)
        ]
        if sum(self._source.tally.left.values()) + len(self._footers) > limits.ROWS:
            raise self._source.refusal(f"over {limits.ROWS:,} rows are not data", "Remove them")
        return self._batch(ListedRows([line for line, _ in kept], [self._padded(row) for _, row in kept]))

    def finish(self) -> None:
        self._accept_footers()
        if count := self._source.tally.left.get(_OTHER_TABLE):
            self._source.tally.notes.append(f"{count:,} rows stand under other headers, and were not read")

    def _batch(self, text: TextRows) -> Batch:
        columns = {column: memo.parse_all(text.column(place)) for column, place, memo in self._readers}
        return Batch(list(text.lines), columns)

    def _keeps(self, line: int, row: Cells) -> bool:
        try:
            self._check(line, row)
        except Aside as aside:
            self._source.tally.leave(aside.reason)
            return False
        except Refusal as refusal:
            self._leave(line, row, refusal)
            return False
        for footer in self._footers:
            self._source.tally.reject(footer)
        self._footers, self._after_data, self._in_other_table = [], True, False
        self._width = self._width or max(len(row), len(self._labels))
        return True

    def _check(self, line: int, row: Cells) -> None:
        cells, faults = self._padded(row), []
        for column, place, memo in self._readers:  # all of them, since an Aside outweighs a fault
            try:
                memo[cells[place]]
            except BadCell as fault:
                label = self._labels[place] or column.name
                faults.append(self._source.refusal(fault.problem, fault.remedy, line, label))
        too_long = len(row) > (self._width or len(row)) or any(map(narrow, row[len(self._labels) :]))
        if too_long or len(row) < self._fewest_cells:
            raise self._source.refusal(
                f"the header has {len(self._labels)} cells and this row has {len(row)}",
                "Quote any cell that holds a separator" if too_long else "Check that the row is not cut off",
                line,
            )
        if faults:
            raise faults[0]

    def _leave(self, line: int, row: Cells, refusal: Refusal) -> None:
        """Account for a row that is not sound data. Without a reason to leave it out, it is bad."""
        tally, excuse = self._source.tally, self._header.layout.excuse
        after_data, self._after_data = self._after_data, False
        if not any(map(narrow, row)):
            tally.leave(EMPTY_ROW)
        elif self._header.is_repeated_by(row):  # files joined end to end
            self._accept_footers()
            self._in_other_table = False
            tally.leave("repeated header")
        elif excuse and (reason := excuse(row)):
            tally.leave(reason)
        elif is_marked_remark(row) or not self._looks_like_data(row):
            self._take_as_remark(line, row, refusal, after_data=after_data)
        elif self._in_other_table and not (len(row) == self._width and self._header.fits(row)):
            tally.leave(_OTHER_TABLE)
        else:
            self._after_data = True
            tally.reject(refusal)

    def _take_as_remark(self, line: int, row: Cells, refusal: Refusal, *, after_data: bool) -> None:
        if len(self.remarks) < _REMARKS_KEPT:
            self.remarks.append((line, row))
        if is_marked_remark(row) or self._width is None:
            self._source.tally.leave(TITLE_OR_FOOTER)
            return
        self._footers.append(refusal.with_traceback(None))
        # A broker's statement goes on with totals and funds, each under a title and a header of its own.
        self._in_other_table |= not after_data and sum(map(bool, map(narrow, row))) > 1

    def _accept_footers(self) -> None:
        self._source.tally.leave(TITLE_OR_FOOTER, len(self._footers))
        self._footers = []

    def _looks_like_data(self, row: Cells) -> bool:
        if has_figure(row) or self._header.fits(row):
            return True
        # A command may be all words, so there two filled cells are enough.
        return self._header.layout.closed and self._header.is_filled_by(row)

    def _padded(self, row: Cells) -> Cells:
        return row + [""] * (len(self._labels) - len(row))
