"""A workbook of notices with a sheet for each kind, as the template has. Every sheet is read."""

import csv
import io
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

from kijun.adapters.readers.formats.excel.workbook import is_workbook, sheet_grids
from kijun.adapters.readers.formats.grid import Grid
from kijun.adapters.readers.formats.source import Source
from kijun.adapters.readers.formats.tally import BAD_ROW, Tally
from kijun.adapters.readers.kinds.actions import read_actions
from kijun.adapters.readers.tables.header import label_key
from kijun.adapters.readers.vocabulary.action_names import TYPE_HEADERS
from kijun.commands.application.fields import FieldKind
from kijun.commands.application.lines import SHEET_LINES, SheetLine, row_of
from kijun.commands.application.receipt import Receipt
from kijun.domain.basics.errors import Refusal

_TYPE_LABELS = {label_key(label) for label in ("type", *TYPE_HEADERS.split())}


class ActionSheets:
    """Gives each sheet a range of lines of its own, and finds the sheet and row again when they are shown."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._names: list[str] = []

    def commands(self, fields: Mapping[str, FieldKind]) -> Iterator[tuple[int, dict[str, object]]]:
        source, self._names = self._source, []  # after a refused row, the file is read again
        sheets = {name: _rows(grid) for name, grid in sheet_grids(source)} if is_workbook(source) else {}
        tables = {name: rows for name, rows in sheets.items() if _has_types(rows)}
        if len(tables) < 2:
            yield from read_actions(source, fields)
            return
        for name in (name for name, rows in sheets.items() if rows and name not in tables):
            source.tally.notes.append(f"sheet {name!r} has no column for the type, and was not read")
        for name, rows in tables.items():
            before = len(self._names) * SHEET_LINES
            self._names.append(name)
            sheet = replace(source, name=f"{source.name} [{name}]", content=_as_text(rows))
            for row, command in read_actions(sheet, fields):
                line = SheetLine(before + row)
                line.sheet = name
                yield line, command
            _add(sheet.tally, source.tally)

    def numbered(self, receipt: Receipt) -> Receipt:
        """With each command's row in its own sheet."""
        receipt.commands = [replace(each, line=row_of(each.line)) for each in receipt.commands]
        return receipt

    def in_its_sheet(self, refusal: Refusal) -> Refusal:
        """The ledger's refusal of a command, at that command's sheet and row."""
        if not (self._names and refusal.line):
            return refusal
        sheet, line = divmod(refusal.line, SHEET_LINES)
        file = f"{self._source.name} [{self._names[sheet]}]"
        return Refusal(refusal.problem, refusal.remedy, field=refusal.field, file=file, line=line)


def _add(part: Tally, whole: Tally) -> None:
    whole.seen += part.seen
    whole.left = dict(Counter(whole.left) + Counter(part.left) - Counter({BAD_ROW: len(part.faults)}))
    for fault in part.faults:
        whole.reject(fault)
    whole.notes += part.notes if part.taken else []  # most of the template's sheets stay empty


def _rows(grid: Grid) -> list[list[str]]:
    return [row for batch in grid for row in batch.rows]


def _has_types(rows: list[list[str]]) -> bool:
    return any(label_key(cell) in _TYPE_LABELS for row in rows for cell in row)


def _as_text(rows: list[list[str]]) -> io.BytesIO:
    """A line for each row, so that a line's number stays the row's."""
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows(
        [" ".join(cell.splitlines()) for cell in row] for row in rows
    )
    return io.BytesIO(text.getvalue().encode("utf-8-sig"))
