"""A report's values, by XBRL element and context.

A context is a date, such as CurrentYearInstant, and perhaps a member after it, such as _Row1Member.
"""

import re
from collections import defaultdict
from collections.abc import Callable
from typing import TypeVar

from kijun.adapters.readers.formats.source import Source
from kijun.adapters.readers.tables.batch import Row
from kijun.adapters.readers.tables.cells import BadCell, is_none, narrow, parse_count
from kijun.adapters.readers.tables.columns import Column, Layout
from kijun.adapters.readers.tables.table import Table

T = TypeVar("T")

FILING = "FilingDateInstant"
USE_ANNUAL_REPORT = "Give the annual report's jpcrp CSV, or its zip, as it comes from EDINET"
PERIOD_ENDS = ("CurrentYearInstant", "InterimInstant", "CurrentQuarterInstant")


class Facts:
    """It remembers which rows were used."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._rows: dict[str, dict[str, Row]] = defaultdict(dict)
        self._used_lines: set[int] = set()
        for row in Table(source, Layout((_ELEMENT, _CONTEXT, _VALUE), _DESCRIPTIONS)).rows():
            self._rows[row[_ELEMENT]].setdefault(row[_CONTEXT], row)

    def contexts(self, element: str) -> list[str]:
        """Those in which the element has a value."""
        return [context for context, row in self._rows[element].items() if not is_none(row[_VALUE])]

    def instant(self, element: str) -> str | None:
        """The one date at which to read a table: the period's end if it can be, and an earlier one last."""
        stated = [context.partition("_")[0] for context in self.contexts(element)]
        return min(stated, key=lambda each: (each not in PERIOD_ENDS, each.startswith("Prior")), default=None)

    def members(self, element: str) -> list[str]:
        """The contexts of a table's rows. That of its total has no member."""
        start = f"{self.instant(element)}_"
        return [context for context in self.contexts(element) if context.startswith(start)]

    def value(self, element: str, context: str, parse: Callable[[str], T]) -> T:
        if (row := self._rows[element].get(context)) is None:
            raise self._source.refusal(f"the report has no {element} for {context}", USE_ANNUAL_REPORT)
        self._used_lines.add(row.line)
        try:
            return parse(row[_VALUE])
        except BadCell as fault:
            raise self._source.refusal(fault.problem, fault.remedy, row.line, element) from None

    def count(self, element: str, *contexts: str) -> int | None:
        """In the first of `contexts` that has a value."""
        stated = (context for context in contexts if context in self.contexts(element))
        return next((self.value(element, context, parse_count) for context in stated), None)

    def text(self, *elements: str) -> str:
        """All that the elements say, in any context."""
        return "。".join(
            self.value(each, context, str) for each in elements for context in self.contexts(each)
        )

    def leave_unused(self) -> None:
        self._source.tally.leave("not a holding", self._source.tally.taken - len(self._used_lines))


def _parse_element(text: str) -> str:
    if not (match := re.fullmatch(r"[\w-]+:(\S+)", narrow(text))):
        raise BadCell(text, "is not the ID of an XBRL element", USE_ANNUAL_REPORT)
    return match[1]


_ELEMENT = Column("要素ID", _parse_element, "ElementId")
_CONTEXT = Column("コンテキストID", narrow, "ContextId")
_VALUE = Column("値", str.strip, "Value")
# These only put element and context into words. A count is in single shares, whatever its table shows.
_DESCRIPTIONS = tuple(
    Column(name, str) for name in ("項目名", "相対年度", "連結・個別", "期間・時点", "ユニットID", "単位")
)
