"""Answers as CSV and JSON, with every digit in plain notation."""

import csv
import io
import json
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass
from datetime import date
from decimal import Decimal

from kijun.domain.basics.numbers import plain

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "＝", "＋", "－", "＠")


def jsonable(value: object) -> object:
    """Decimals become strings, so that no reader passes them through a float."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Decimal):
        return plain(value)
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Mapping):
        return {key: jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    if is_dataclass(value):
        return {field.name.removesuffix("_"): jsonable(getattr(value, field.name)) for field in fields(value)}
    return str(value)


def as_json(value: object) -> str:
    return json.dumps(jsonable(value), ensure_ascii=False, indent=1) + "\n"


def as_text(value: object) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, list | tuple):
        return " ".join(map(as_text, value))
    return "" if value is None else str(jsonable(value))


def as_csv(columns: Iterable[str], rows: Iterable[Iterable[object]], line_end: str = "\n") -> str:
    out = io.StringIO()
    writer = csv.writer(out, lineterminator=line_end)
    writer.writerow(columns)
    writer.writerows([_cell(value) for value in row] for row in rows)
    return out.getvalue()


def _cell(value: object) -> str:
    text = as_text(value)
    is_number = isinstance(value, int | Decimal)
    # A spreadsheet would run such text as a formula; the apostrophe keeps it text.
    return f"'{text}" if not is_number and text.lstrip(" ").startswith(_FORMULA_STARTS) else text
