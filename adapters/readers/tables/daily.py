"""Tables with a row for each code and day, of any length and in any order, regrouped day by day."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from operator import lt
from tempfile import TemporaryFile

from kijun.adapters.readers.tables.batch import Batch
from kijun.adapters.readers.tables.cells import BadCell, narrow, parse_date
from kijun.adapters.readers.tables.columns import CODE, Column
from kijun.adapters.readers.tables.shelf import DayShelf
from kijun.adapters.readers.tables.table import Precedence, Table, check_row_count, distinct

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
        shelf = DayShelf(spill, date_column)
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
