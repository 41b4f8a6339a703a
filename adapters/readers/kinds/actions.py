"""Commands from a spreadsheet: one a row, with a column for the type and one for each field."""

import re
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal

from kijun.adapters.readers.formats.source import Source
from kijun.adapters.readers.kinds.commands import parse_json
from kijun.adapters.readers.kinds.dividends import is_undecided
from kijun.adapters.readers.tables.cells import (
    BadCell,
    is_none,
    narrow,
    optional,
    parse_boolean,
    parse_code,
    parse_date,
    parse_decimal,
    parse_integer,
    parse_proportion,
)
from kijun.adapters.readers.tables.columns import Aside, Column, Layout
from kijun.adapters.readers.tables.remarks import is_marked_remark
from kijun.adapters.readers.tables.table import Table
from kijun.adapters.readers.vocabulary.action_names import FIELD_HEADERS, JAPANESE_TYPES, TYPE_HEADERS
from kijun.adapters.readers.vocabulary.markets import parse_market
from kijun.commands.application.fields import FieldKind
from kijun.domain.basics.errors import Refusal

_UNDECIDED = object()  # null in the command, where an empty cell leaves the field out
_FRACTION = re.compile(r"(\d+(?:\.\d+)?) ?/ ?(\d+(?:\.\d+)?)")
# 1月3日, 3-Jan, 2026/1/3, or the serial number of a day in this century.
_DATE = re.compile(r".*月.*|[A-Za-z]{3}-\d+|\d+-[A-Za-z]{3}.*|\d+[-/]\d+[-/]\d+.*|(3[7-9]|[45]\d)\d{3}")


def read_actions(source: Source, fields: Mapping[str, FieldKind]) -> Iterator[tuple[int, dict[str, object]]]:
    """Each command with its line, as `read_commands` would give it: dates and fractions are text."""
    columns = tuple(
        Column(name, optional(_FIELD_PARSERS.get((name, kind), _PARSERS[kind])), FIELD_HEADERS.get(name, ""))
        for name, kind in fields.items()
        if name != _TYPE.name
    )
    for row in Table(source, Layout((_TYPE,), columns, closed=True)).rows():
        command: dict[str, object] = dict(row[_TYPE])
        for column in columns:
            if (value := row.get(column)) is not None:
                if command.get(column.name, value) != value:
                    problem = f"the type means {command[column.name]}, but the cell says {value}"
                    raise source.refusal(problem, "Correct one of them", row.line, column.name)
                command[column.name] = None if value is _UNDECIDED else value
        yield row.line, command


def _parse_type(text: str) -> dict[str, str]:
    """The type, with any field that a Japanese name implies."""
    word = narrow(text)
    if word.startswith("#"):
        raise Aside("comment")
    if word in JAPANESE_TYPES:
        return JAPANESE_TYPES[word]
    name = re.sub(r"[- ]", "_", word.lower())
    if name == _TYPE.name or is_marked_remark([word]) or not re.fullmatch(r"[a-z]+(_[a-z]+){0,3}", name):
        raise BadCell(text, "is not a type of command", "Write a type from the template, such as split")
    return {_TYPE.name: name}


def _parse_ratio(text: str) -> Decimal | str:
    spelling = narrow(text)
    if match := _FRACTION.fullmatch(spelling):
        return f"{match[1]}/{match[2]}"
    if _DATE.fullmatch(spelling):
        cause = "looks like a fraction that a spreadsheet turned into a date"
        raise BadCell(text, cause, "Format the column as text and enter the ratio again, like 1/3")
    if re.search("[:対→]", spelling):
        raise BadCell(text, "could be read either way round", "Write the ratio as one number, like 2 or 1/3")
    return parse_decimal(text)


def _parse_json(text: str) -> object:
    try:
        return parse_json(text)
    except Refusal as refusal:
        raise BadCell(text, f"cannot be read: {refusal.problem}", refusal.remedy) from None


def _parse_segment(text: str) -> str:
    if len(segments := parse_market(text).segments) != 1:
        raise BadCell(text, "is not one market segment", "Write one, such as prime")
    return segments[0]


def _words(text: str) -> list[str]:
    return [word for word in re.split(r"""[\s,;|、・\[\]"']+""", narrow(text)) if not is_none(word)]


_TYPE = Column("type", _parse_type, TYPE_HEADERS)
_PARSERS: dict[FieldKind, Callable[[str], object]] = {
    "text": str.strip,
    "code": parse_code,
    "codes": lambda text: [parse_code(word) for word in _words(text)],
    "words": _words,
    "date": lambda text: parse_date(text).isoformat(),
    "integer": parse_integer,
    "decimal": parse_decimal,
    "ratio": _parse_ratio,
    "boolean": parse_boolean,
    "json": _parse_json,
}
_FIELD_PARSERS: dict[tuple[str, FieldKind], Callable[[str], object]] = {
    ("amount", "decimal"): lambda text: _UNDECIDED if is_undecided(text) else parse_decimal(text),
    ("ffw", "decimal"): parse_proportion,
    ("rate", "decimal"): parse_proportion,
    ("segment", "text"): _parse_segment,
    ("segments", "words"): lambda text: list(parse_market(text).segments),
}
