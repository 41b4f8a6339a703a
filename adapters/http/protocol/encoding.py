"""Answers as JSON or CSV, with the command line's fields and digits, and the choice between encodings."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, fields, is_dataclass
from decimal import Decimal
from functools import cache
from typing import Generic, TypeVar

from fastapi import Response

from kijun.adapters.writers.text import as_csv, jsonable
from kijun.domain.basics.numbers import plain

T = TypeVar("T")

POSITION_HEADER = "Kijun-Position"
JSON, CSV = "application/json", "text/csv"
ZIP = "application/octet-stream"  # the one binary type that client generators all know
_QUALITY = re.compile(r";\s*q=([01](?:\.[0-9]{0,3})?)")


@dataclass(frozen=True)
class Page(Generic[T]):
    """Part of a list. `next` is the path of the rest, or null at the end."""

    items: list[T]
    next: str | None


@dataclass(frozen=True)
class Archive:
    """Files to save, as one ZIP."""

    name: str
    content: bytes


@cache
def _columns(kind: type) -> dict[str, str]:
    """The attribute behind each column. That of a Python keyword, such as return, ends in an underscore."""
    return {field.name.removesuffix("_"): field.name for field in fields(kind)}


def _simpler(value: object) -> object:
    """One step of `jsonable`. Leaving the walk to the JSON encoder makes a long list far quicker."""
    if isinstance(value, Decimal):
        return plain(value)
    if is_dataclass(kind := type(value)):
        return {column: getattr(value, name) for column, name in _columns(kind).items()}
    return jsonable(value)


def encoded(value: object) -> bytes:
    text = json.dumps(value, ensure_ascii=False, separators=(",", ":"), default=_simpler)
    return text.encode(errors="replace")


def as_table(kind: type, rows: Sequence[object]) -> bytes:
    columns = _columns(kind)
    cells = ([getattr(row, name) for name in columns.values()] for row in rows)
    return as_csv(list(columns), cells).encode(errors="replace")


def quality(header: str, *names: str) -> float:
    """How much an Accept or Accept-Encoding header wants the first of `names` that it mentions."""
    wanted = {}
    for offer in header.lower().split(","):
        stated = _QUALITY.search(offer)
        wanted[offer.partition(";")[0].strip()] = float(stated[1]) if stated else 1.0
    return next((wanted[name] for name in names if name in wanted), 0.0)


def prefers_csv(accept: str) -> bool:
    csv = quality(accept, CSV)
    return csv > quality(accept, JSON) and csv >= quality(accept, JSON, "application/*", "*/*")


def takes_gzip(accept_encoding: str) -> bool:
    return quality(accept_encoding, "gzip") > 0


class Json(Response):
    media_type = JSON

    def render(self, content: object) -> bytes:
        return content if isinstance(content, bytes) else encoded(content)
