"""A whole table in one JSON object, in the orientations that pandas writes."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

Rows = list[list[object]]  # the header first

# The headers of a frame's index, which has no name of its own in JSON.
DATE_INDEX = "date index"
OTHER_INDEX = "row label"
_MOMENT = re.compile(r"\d{4}-\d\d-\d\d.*|\d{12,13}")


def frames(members: Mapping[str, Any]) -> Iterator[Rows]:
    """Each table that the object may stand for. Only the headers can tell "columns" from "index"."""
    values = list(members.values())
    if isinstance(members.get("columns"), list) and _all(list, members.get("data")):
        yield _indexed(members["columns"], members["data"], members.get("index"))
    elif values and _all(list, values) and len(set(map(len, values))) == 1:
        yield [list(members), *map(list, zip(*values, strict=True))]
    elif values and _all(dict, values):
        inner = list({key: None for value in values for key in value})
        yield _indexed(list(members), [[value.get(key) for value in values] for key in inner], inner)
        yield _indexed(inner, [[value.get(key) for key in inner] for value in values], list(members))


def _all(kind: type, values: object) -> bool:
    return isinstance(values, list) and all(isinstance(value, kind) for value in values)


def _indexed(header: Sequence[object], rows: Rows, index: object) -> Rows:
    if not isinstance(index, list) or len(index) != len(rows) or _counts_rows(index):
        return [list(header), *rows]
    name = DATE_INDEX if all(_MOMENT.fullmatch(str(label)) for label in index) else OTHER_INDEX
    return [[name, *header], *([label, *row] for label, row in zip(index, rows, strict=True))]


def _counts_rows(index: list[object]) -> bool:
    return all(str(label) == str(number) for number, label in enumerate(index))
