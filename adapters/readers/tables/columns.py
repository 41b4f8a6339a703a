"""How a reader says what it wants from a table, and the columns that many kinds of file share."""

import tomllib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Generic, Literal, TypeVar

from kijun.adapters.readers.formats.grid import Cells
from kijun.adapters.readers.tables.cells import parse_code_beside_name, parse_date

T_co = TypeVar("T_co", covariant=True)

Measure = Literal["shares", "yen", "price", "proportion", "weight", "date"]
"""What a column counts, and so which of a file's units bear on it. A weight's unit shows in its total."""


@dataclass(frozen=True, eq=False)
class Column(Generic[T_co]):
    name: str  # our own header
    parse: Callable[[str], T_co]  # raises BadCell or Aside
    synonyms: str = ""  # other people's headers, best first, with spaces between
    shortcut: Callable[[list[str]], Sequence[T_co] | None] | None = None  # parses many cells, if it can
    measure: Measure | None = None
    any_will_do: bool = False  # of two columns with this header the first is read, and neither is refused


@dataclass(frozen=True)
class Layout:
    """The columns of a kind of file. At least one required column must refuse an empty cell."""

    required: tuple[Column[object], ...]
    optional: tuple[Column[object], ...] = ()
    closed: bool = False  # whether data in any other column is refused
    last_resort: bool = False  # whether any sheet that fits another layout comes first
    excuse: Callable[[Cells], str | None] | None = None  # why a row that does not parse is not a bad one

    @property
    def columns(self) -> tuple[Column[object], ...]:
        return self.required + self.optional


class Aside(Exception):
    """Raised by a parser when its cell shows that the row is sound but not wanted."""

    def __init__(self, reason: str) -> None:
        self.reason = reason


def known_column(
    name: str,
    parse: Callable[[str], T_co],
    measure: Measure | None = None,
    shortcut: Callable[[list[str]], Sequence[T_co] | None] | None = None,
) -> Column[T_co]:
    """A column whose synonyms are in headers.toml."""
    return Column(name, parse, synonyms_of(name), shortcut, measure)


def synonyms_of(name: str) -> str:
    return " ".join(header.replace(" ", "") for header in _headers()[name])


@cache
def _headers() -> dict[str, list[str]]:
    return tomllib.loads(files(__package__).joinpath("headers.toml").read_text("utf-8"))


CODE = known_column("code", parse_code_beside_name)
DATE = known_column("date", parse_date, "date")
NAME = Column("name", str.strip, synonyms_of("name"), any_will_do=True)
