"""Answers as JSON: the command line's fields and digits, without its indentation."""

import json
from dataclasses import dataclass
from typing import Generic, TypeVar

from fastapi import Response

from kijun.adapters.writers.text import jsonable

T = TypeVar("T")

POSITION_HEADER = "Kijun-Position"


@dataclass(frozen=True)
class Page(Generic[T]):
    """Part of a list. `next` is the path of the rest, or null at the end."""

    items: list[T]
    next: str | None


def encoded(value: object) -> bytes:
    return json.dumps(jsonable(value), ensure_ascii=False, separators=(",", ":")).encode(errors="replace")


class Json(Response):
    media_type = "application/json"

    def render(self, content: object) -> bytes:
        return content if isinstance(content, bytes) else encoded(content)
