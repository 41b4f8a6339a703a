"""Tables with a row for each code and day, of any length and in any order, regrouped day by day."""

import pickle
import re
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from operator import lt
from tempfile import TemporaryFile
from typing import Any, BinaryIO

from kijun.adapters.readers.tables.batch import Batch
from kijun.adapters.readers.tables.cells import BadCell, narrow, parse_date
from kijun.adapters.readers.tables.columns import CODE, Column
from kijun.adapters.readers.tables.table import Precedence, Table, check_row_count, distinct

_HELD_ROWS = 50_000
_DATE_IN_TITLE = re.compile(
    r"(?:as (?:of|at)|\b基準日|\b日付):? *([a-z]+ \d\d?,? \d{4}|\d\d? [a-z]+ \d{4}|[^\s)]+)"
    r"|([^\s(]+?) *(?:申込み?)?(?:現在|時点)",
    re.IGNORECASE,
)


def days_of(
    table: Table,
    date_column: Column[date],
    given: date | None,
    precedence: Precedence | None = None,
    sole_code: str | None = None,
) -> Iterator[tuple[date, Batch]]:
    """Each day once, in ascending order, with its rows in order of code and no code twice.

    The last row may belong to the first day, so the whole table is read before a day is given.
    """
    sole_day = given if date_column in table else _sole_day(table, given)
    with TemporaryFile() as spill:
        shelf = _Shelf(spill, date_column)
        for batch in table.batches():
            batch.columns.setdefault(date_column, [sole_day] * len(batch.lines))
            batch.columns.setdefault(CODE, [sole_code] * len(batch.lines))
            shelf.add(batch)
        shelf.flush()
        for day, count in sorted(shelf.counts.items()):
            check_row_count(table.source, count)
            batch = shelf.take(day)
            if given and day != given:
                problem = f"the row is dated {day}, not {given}"
                raise table.source.refusal(problem, "Leave out --date", batch.lines[0])
            if (batch := _by_code(table, day, batch, precedence)).lines:
                yield day, batch


def _sole_day(table: Table, given: date | None) -> date:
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


def _by_code(table: Table, day: date, batch: Batch, precedence: Precedence | None) -> Batch:
    codes = batch[CODE]
    if all(map(lt, codes, codes[1:])):
        return batch
    if len(set(codes)) < len(codes):
        rows = list(batch.rows())
        kept = set(map(id, distinct(table.source, rows, lambda row: f"{row[CODE]} on {day}", precedence)))
        batch = batch.select([index for index, row in enumerate(rows) if id(row) in kept])
    return batch.sorted_by(CODE)


class _Shelf:
    """Rows by day, kept in a temporary file so that memory stays flat."""

    def __init__(self, spill: BinaryIO, date_column: Column[date]) -> None:
        self.counts: Counter[date] = Counter()
        self._spill = spill
        self._date_column = date_column
        self._columns: list[Column[Any]] = []
        self._offsets: dict[date, list[int]] = defaultdict(list)
        self._held = Batch()

    def add(self, batch: Batch) -> None:
        if len(self._held.lines) >= _HELD_ROWS:
            self.flush()
        self._held.extend(batch)

    def flush(self) -> None:
        held, self._held = self._held.sorted_by(self._date_column), Batch()
        days = held.columns.pop(self._date_column)
        self._columns = list(held.columns)
        start = 0
        while start < len(days):
            day, stop = days[start], bisect_right(days, days[start])
            self.counts[day] += stop - start
            self._offsets[day].append(self._spill.tell())
            pickle.dump([values[start:stop] for values in (held.lines, *held.columns.values())], self._spill)
            start = stop

    def take(self, day: date) -> Batch:
        batch = Batch()
        for offset in self._offsets[day]:
            self._spill.seek(offset)
            lines, *values = pickle.load(self._spill)
            batch.extend(Batch(lines, dict(zip(self._columns, values, strict=True))))
        return batch
