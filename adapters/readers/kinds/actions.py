"""Commands from a spreadsheet: one a row, with a column for the type and one for each field."""

import re
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

from kijun.adapters.readers.formats.source import Source
from kijun.adapters.readers.kinds.commands import parse_json
from kijun.adapters.readers.kinds.dividends import is_undecided, parse_label
from kijun.adapters.readers.tables.batch import Row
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
from kijun.adapters.readers.tables.columns import Aside, Column, Layout, Measure
from kijun.adapters.readers.tables.remarks import is_marked_remark
from kijun.adapters.readers.tables.table import Table
from kijun.adapters.readers.vocabulary.action_names import (
    DATE_HEADERS,
    FIELD_HEADERS,
    JAPANESE_TYPES,
    JAPANESE_WORDS,
    REMARK_HEADERS,
    TYPE_HEADERS,
)
from kijun.adapters.readers.vocabulary.classes import Classed, Unknown, parse_sector, parse_size
from kijun.adapters.readers.vocabulary.markets import parse_kind, parse_market
from kijun.commands.application.catalogue import COMMANDS
from kijun.commands.application.fields import FieldKind
from kijun.domain.basics.errors import Refusal

_UNDECIDED = object()  # null in the command, where an empty cell leaves the field out
_FRACTION = re.compile(r"(\d+(?:\.\d+)?) ?/ ?(\d+(?:\.\d+)?)")
# 1月3日, 3-Jan, 2026/1/3, or the serial number of a day in this century.
_DATE = re.compile(r".*月.*|[A-Za-z]{3}-\d+|\d+-[A-Za-z]{3}.*|\d+[-/]\d+[-/]\d+.*|(3[7-9]|[45]\d)\d{3}")


class _Field(NamedTuple):
    name: str
    column: Column[object]
    only_for: tuple[str, ...] = ()  # the types or causes for which its header means this field


def read_actions(source: Source, fields: Mapping[str, FieldKind]) -> Iterator[tuple[int, dict[str, object]]]:
    """Each command with its line, as `read_commands` would give it: dates and fractions are text."""
    wanted = list(_fields(fields))
    columns = (*(field.column for field in wanted), *_REMARKS)
    by_cause = tuple(column for column in columns if column.name != "cause")
    table = Table(
        source, Layout((_TYPE,), columns, closed=True), Layout((_CAUSE_AS_TYPE,), by_cause, closed=True)
    )
    unread = dict.fromkeys(table.label_of(column) for column in _REMARKS if column in table)
    for row in table.rows():
        command: dict[str, object] = dict(row.get(_TYPE) or row[_CAUSE_AS_TYPE])
        try:
            unread |= dict.fromkeys(table.label_of(column) for column in _fill(command, row, wanted))
        except Refusal as refusal:
            source.tally.reject(refusal.at(source.name, row.line))
        else:
            yield row.line, command
    source.tally.note_unread(unread)


def _fields(kinds: Mapping[str, FieldKind]) -> Iterator[_Field]:
    """A sheet of several types may have a column for each one's own word for its date or its shares."""
    for name, kind in kinds.items():
        if name == _TYPE.name:
            continue
        parse = optional(_FIELD_PARSERS.get((name, kind), _PARSERS[kind]))
        headers, measure = FIELD_HEADERS.get(name, ""), "date" if kind == "date" else _MEASURES.get(name)
        if name == "shares":
            yield from (
                _Field(name, Column(each, parse, measure=measure)) for each in (name, *headers.split())
            )
        else:
            yield _Field(name, Column(name, parse, headers, measure=measure))
    for headers, uses in DATE_HEADERS.items() if "date" in kinds else ():
        yield _Field(
            "date", Column(headers.split()[0], optional(_PARSERS["date"]), headers, measure="date"), uses
        )


def _fill(command: dict[str, object], row: Row, fields: list[_Field]) -> Iterator[Column[object]]:
    """Put the row's cells into the command. Yields the columns that a desk keeps only for its own eyes."""
    for name, column, only_for in fields:
        if (value := row.get(column)) is None:
            continue
        type_ = str(command[_TYPE.name])
        if (only_for and not {type_, command.get("cause")} & set(only_for)) or _is_for_show(name, type_):
            yield column
            continue
        field = "date" if (name, type_) == ("delisting_date", "delist_security") else name
        if command.get(field, value) != value:
            problem = f"the row already gives {command[field]} as the {field}, but this cell says {value}"
            raise Refusal(problem, "Correct one of them", field=column.name)
        command[field] = None if value is _UNDECIDED else value


def _is_for_show(name: str, type_: str) -> bool:
    """A name beside the code, or the price of an offering, which the index takes at the market's."""
    if name == "name":
        return type_ in COMMANDS and name not in COMMANDS[type_].model_fields
    return (name, type_) == ("price", "change_shares")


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


def _in_english(field: str) -> Callable[[str], str]:
    return lambda text: JAPANESE_WORDS[field].get(narrow(text), text.strip())


def _known(parse: Callable[[str], Classed]) -> Callable[[str], str | None]:
    """What is not JPX's is passed on as it stands, for the command to refuse."""
    return lambda text: found.text if isinstance(found := parse(text), Unknown) else found


def _parse_kind(text: str) -> str:
    return text.strip() if text.isascii() else parse_kind(text)


def _words(text: str) -> list[str]:
    return [word for word in re.split(r"""[\s,;|、・\[\]"']+""", narrow(text)) if not is_none(word)]


_TYPE = Column("type", _parse_type, TYPE_HEADERS)
_CAUSE_AS_TYPE = Column("type", _parse_type, FIELD_HEADERS["cause"])
_REMARKS = tuple(Column(header, str) for header in REMARK_HEADERS.split())
_MEASURES: dict[str, Measure] = {
    **dict.fromkeys(("shares", "listed_shares", "unlisted_shares", "fixed_shares"), "shares"),
    **dict.fromkeys(("amount", "price", "base_price", "reference_price"), "price"),
    **dict.fromkeys(("ffw", "rate"), "proportion"),
    **dict.fromkeys(("market_cap", "base_market_cap"), "yen"),
}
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
    ("cause", "text"): _in_english("cause"),
    ("kind", "text"): _parse_kind,
    ("label", "text"): parse_label,
    ("month", "text"): _in_english("month"),
    ("sector", "text"): _known(parse_sector),
    ("size", "text"): _known(parse_size),
    ("ffw", "decimal"): parse_proportion,
    ("rate", "decimal"): parse_proportion,
    ("segment", "text"): _parse_segment,
    ("segments", "words"): lambda text: list(parse_market(text).segments),
}
