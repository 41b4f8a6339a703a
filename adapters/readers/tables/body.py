"""The rows under a header: each is parsed, left out with a reason, or refused."""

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


class Body:
    def __init__(self, source: Source, header: Header, places: dict[Column[Any], int]) -> None:
        self._source = source
        self._header = header
        self._labels = header.labels
        self._readers = [(column, place, _Memo(column)) for column, place in places.items()]
        optional = {place for column, place in places.items() if column not in header.layout.required}
        needed = [place for place, label in enumerate(self._labels) if label and place not in optional]
        self._fewest_cells = max(needed) + 1
        self._width: int | None = None  # set by the first data row, which may end in a separator
        self._footer: Refusal | None = None  # what to say if data goes on after it

    def parse(self, text: TextRows) -> Batch:
        self._source.tally.seen += len(text.lines)
        if self._footer is None and text.width == self._width == len(self._labels):
            try:
                return self._batch(text)
            except (BadCell, Aside):
                pass  # some row is not plain data, so look at each
        kept = [
            (line, row) for line, row in zip(text.lines, text.rows, strict=True) if self._keeps(line, row)
        ]
        if sum(self._source.tally.left.values()) > limits.ROWS:
            raise self._source.refusal(f"over {limits.ROWS:,} rows are not data", "Remove them")
        return self._batch(ListedRows([line for line, _ in kept], [self._padded(row) for _, row in kept]))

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
            self._source.tally.leave(self._excuse(row, refusal))
            return False
        if self._footer:
            raise self._footer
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

    def _excuse(self, row: Cells, refusal: Refusal) -> str:
        """Why a row that is not sound data may be left out. Without a reason, it is refused."""
        if not any(map(narrow, row)):
            return EMPTY_ROW
        if self._header.is_repeated_by(row):
            self._footer = None  # files joined end to end
            return "repeated header"
        if not is_marked_remark(row):
            if self._looks_like_data(row):
                raise refusal
            if self._width is not None:
                self._footer = self._footer or refusal
        return TITLE_OR_FOOTER

    def _looks_like_data(self, row: Cells) -> bool:
        if has_figure(row) or self._header.fits(row):
            return True
        # A command may be all words, so there two filled cells are enough.
        return self._header.layout.closed and self._header.is_filled_by(row)

    def _padded(self, row: Cells) -> Cells:
        return row + [""] * (len(self._labels) - len(row))
