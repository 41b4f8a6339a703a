"""A table as JSON: a list of objects, an API answer that holds such a list, one object a line, or a frame."""

import json
import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import chain, islice

from kijun.adapters.readers.formats import limits
from kijun.adapters.readers.formats.grid import Grid, grid_of
from kijun.adapters.readers.formats.json.frames import Rows, frames
from kijun.adapters.readers.formats.json.strict import decode_value, malformed, repeated_key, skip_space
from kijun.adapters.readers.formats.source import Source
from kijun.adapters.readers.formats.text import read_text
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.numbers import plain

_LIST_OF_OBJECTS = re.compile(r"\[\s*\{")

_LIST_OF_LISTS = re.compile(r"\s*\[\s*\[")

_Records = Iterator[tuple[int, dict[str, object]]]


def json_grids(source: Source) -> list[Grid]:
    """Each table that the document may stand for: none, if it says that it has no rows."""
    document = _Document(source)
    if _LIST_OF_LISTS.match(next(read_text(source))):
        return [grid_of(document.lists())]
    first = [record for _, record in islice(document.records(), 2)]
    if len(first) == 1 and not document.lists_rows:
        if _is_empty_answer(first[0]):
            return []
        if tables := list(frames(first[0])):
            return list(map(_frame_grid, tables))
    return [_records_grid(source)] if first else []


def _is_empty_answer(members: dict[str, object]) -> bool:
    """Such as {"data": []}. An error message, which may have an empty list beside it, is not one."""
    return [] in members.values() and not any(
        value for key, value in members.items() if key not in ("schema", "columns")
    )


def _frame_grid(rows: Rows) -> Grid:
    """A frame's rows have no lines of their own, so they are numbered as in a spreadsheet."""
    return grid_of((line, list(map(_text, row))) for line, row in enumerate(rows, start=1))


def _records_grid(source: Source) -> Grid:
    """The keys as a header, then a row for each object. Two passes, as any object may bring a new key."""
    keys: dict[str, object] = {}
    document = _Document(source)
    for line, record in document.records():
        keys |= record
        if len(keys) > limits.COLUMNS:
            problem = f"the objects have over {limits.COLUMNS:,} different keys"
            raise source.refusal(problem, "Give one object for each row", line)
    if document.has_next_page:
        source.tally.notes.append("the answer ends with a pagination_key, so it lacks its later pages")
    records = _Document(source).records()
    rows = ((line, [_text(record.get(key)) for key in keys]) for line, record in records)
    yield from grid_of(chain([(1, list(keys))], rows))


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, Decimal):
        return plain(value)
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=plain)


class _Document:
    """Walks the outer brackets itself, so that only one row at a time is decoded and held."""

    def __init__(self, source: Source) -> None:
        self.has_next_page = False
        self.lists_rows = False
        self._name = source.name
        self._pieces = read_text(source)
        self._text = ""
        self._position = 0
        self._line = 1

    def records(self) -> _Records:
        try:
            while start := self._peek():
                yield from self._list() if start == "[" else self._answer_or_record()
        except Refusal as refusal:
            raise refusal.at(self._name, self._line) from None

    def lists(self) -> Iterator[tuple[int, list[str]]]:
        """The rows of a document that is a list of lists."""
        try:
            for line in self._items("[", "]"):
                if not isinstance(row := self._value(), list):
                    raise Refusal("the list holds something other than rows", "Give one list for each row")
                yield line, list(map(_text, row))
            if self._peek():
                raise malformed("more follows the end of the value")
        except Refusal as refusal:
            raise refusal.at(self._name, self._line) from None

    def _list(self) -> _Records:
        self.lists_rows = True
        for line in self._items("[", "]"):
            record = self._value()
            if not isinstance(record, dict):
                raise Refusal("the list holds something other than objects", "Give one object for each row")
            yield line, record

    def _answer_or_record(self) -> _Records:
        line, holds_rows = self._line, False
        members: dict[str, object] = {}
        for _ in self._items("{", "}"):
            key = str(self._value())
            if key in members:
                raise repeated_key(key)
            self._expect(":")
            if self._peek() and _LIST_OF_OBJECTS.match(self._text, self._position):
                holds_rows = True
                yield from self._list()
            else:
                members[key] = self._long_value()
        self.has_next_page = bool(members.get("pagination_key"))
        if not holds_rows:
            yield line, members

    def _items(self, opening: str, closing: str) -> Iterator[int]:
        """Stop at the start of each item between the brackets, and give its line."""
        self._expect(opening)
        while self._peek() != closing:
            yield self._line
            if self._peek() != closing:
                self._expect(",")
        self._expect(closing)

    def _value(self) -> object:
        value, end = decode_value(self._text, self._position)
        self._advance(end)
        return value

    def _long_value(self) -> object:
        """A member may be a whole column, so one that seems cut off is tried again with more in hand."""
        try:
            return self._value()
        except Refusal:
            self._text += "".join(islice(self._pieces, limits.JSON_MEMBER_CHARACTERS // limits.BLOCK_BYTES))
            return self._value()

    def _expect(self, character: str) -> None:
        if self._peek() != character:
            raise malformed(f"expecting {character!r}" if self._peek() else "it is cut off")
        self._advance(self._position + 1)

    def _peek(self) -> str:
        """The next character that is not space, with the longest row allowed in hand after it."""
        while True:
            self._advance(skip_space(self._text, self._position))
            in_hand = len(self._text) - self._position
            if in_hand > limits.LINE_CHARACTERS or (piece := next(self._pieces, None)) is None:
                return self._text[self._position : self._position + 1]
            self._text, self._position = self._text[self._position :] + piece, 0

    def _advance(self, position: int) -> None:
        self._line += self._text.count("\n", self._position, position)
        self._position = position
