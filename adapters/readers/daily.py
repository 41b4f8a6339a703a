"""Tables with a row for each code and day, of any length and in any order, regrouped day by day."""

import pickle
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from itertools import groupby
from operator import lt
from tempfile import TemporaryFile
from typing import Any, BinaryIO

from kijun.adapters.readers.body import Batch
from kijun.adapters.readers.cells import BadCell, narrow, parse_date
from kijun.adapters.readers.columns import CODE, Column
from kijun.adapters.readers.table import Table, check_row_count, distinct, rows_of

_HELD_ROWS = 200_000
_DATE_IN_TITLE = re.compile(r"as of (\S+)|(\S+?) *(?:申込み?)?(?:現在|時点)", re.IGNORECASE)

_Lists = list[list[Any]]  # the lines, then each column


def days_of(table: Table, date_column: Column[date], given: date | None) -> Iterator[tuple[date, Batch]]:
    """Each day once, in ascending order, with its rows in order of code and no code twice.

    The last row may belong to the first day, so the whole table is read before a day is given.
    """
    only_day = given if date_column in table else sole_day(table, given)
    columns: list[Column[Any]] = []
    with TemporaryFile() as spill:
        shelf = _Shelf(spill)
        for batch in table.batches():
            days = batch.columns.pop(date_column, None) or [only_day] * len(batch.lines)
            columns = list(batch.columns)
            for day, run in _runs(days):
                if given and day != given:
                    problem = f"the row is dated {day}, not {given}"
                    raise table.source.refusal(problem, "Leave out --date", batch.lines[run.start])
                shelf.add(day, [values[run] for values in (batch.lines, *batch.columns.values())])
        for day, count in sorted(shelf.counts.items()):
            check_row_count(table.source, count)
            lines, *values = shelf.take(day)
            yield day, _by_code(table, day, Batch(lines, dict(zip(columns, values, strict=True))))


def sole_day(table: Table, given: date | None) -> date:
    """The day of a table without a date column: the one given, or the one that its title states."""
    stated = set()
    for title in table.titles:
        for match in _DATE_IN_TITLE.finditer(" ".join(map(narrow, title))):
            with suppress(BadCell):
                stated.add(parse_date((match[1] or match[2]).strip("()")))
    if given and stated and given not in stated:
        raise table.source.refusal(f"the title says {min(stated)}, not {given}", "Leave out --date")
    if not given and len(stated) != 1:
        raise table.source.refusal("the table has no date", "Add a date column, or give the day with --date")
    return given or stated.pop()


def _runs(days: list[Any]) -> Iterator[tuple[date, slice]]:
    start = 0
    for day, run in groupby(days):
        stop = start + len(list(run))
        yield day, slice(start, stop)
        start = stop


def _by_code(table: Table, day: date, batch: Batch) -> Batch:
    codes = batch[CODE]
    if all(map(lt, codes, codes[1:])):
        return batch
    if len(set(codes)) < len(codes):
        kept = distinct(table.source, rows_of(batch), lambda row: f"{row[CODE]} on {day}")
        batch = Batch(
            [row.line for row in kept], {each: [row[each] for row in kept] for each in batch.columns}
        )
    order = sorted(range(len(batch.lines)), key=batch[CODE].__getitem__)
    columns = {column: [values[index] for index in order] for column, values in batch.columns.items()}
    return Batch([batch.lines[index] for index in order], columns)


class _Shelf:
    """Rows by day. Beyond a fixed number they go to a temporary file, so memory stays flat."""

    def __init__(self, spill: BinaryIO) -> None:
        self.counts: dict[date, int] = defaultdict(int)
        self._spill = spill
        self._offsets: dict[date, list[int]] = defaultdict(list)
        self._held: dict[date, _Lists] = {}
        self._held_rows = 0

    def add(self, day: date, lists: list[Any]) -> None:
        _extend(self._held.setdefault(day, []), lists)
        self.counts[day] += len(lists[0])
        self._held_rows += len(lists[0])
        if self._held_rows > _HELD_ROWS:
            for held_day, held in self._held.items():
                self._offsets[held_day].append(self._spill.tell())
                pickle.dump(held, self._spill)
            self._held, self._held_rows = {}, 0

    def take(self, day: date) -> _Lists:
        whole: _Lists = []
        for offset in self._offsets[day]:
            self._spill.seek(offset)
            _extend(whole, pickle.load(self._spill))
        if day in self._held:
            _extend(whole, self._held.pop(day))
        return whole


def _extend(whole: _Lists, part: _Lists) -> None:
    if not whole:
        whole.extend([] for _ in part)
    for values, more in zip(whole, part, strict=True):
        values.extend(more)
