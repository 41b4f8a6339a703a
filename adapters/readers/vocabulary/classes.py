"""An issue's sector (33業種) and size class (規模区分), by code or by name."""

import tomllib
from collections.abc import Callable, Sequence
from importlib.resources import files
from typing import NamedTuple

from kijun.adapters.readers.formats.source import Source
from kijun.adapters.readers.tables.batch import Row
from kijun.adapters.readers.tables.cells import is_none, narrow
from kijun.adapters.readers.tables.columns import Aside, Column, synonyms_of
from kijun.adapters.readers.tables.header import label_key
from kijun.domain.basics.wording import quoted, some

_NAMES = tomllib.loads(files(__package__).joinpath("classes.toml").read_text("utf-8"))
_UNCLASSED = ("9999", "その他", "other", "others")  # as J-Quants marks funds
_STRANGERS_ALLOWED = 0.1


class Unknown(NamedTuple):
    """A name from another scheme. It is no fault of its row, since most indices need no class."""

    text: str


Classed = str | Unknown | None


def classes_in(source: Source, rows: Sequence[Row], column: Column[Classed]) -> list[str | None]:
    """Each row's class. Another publisher's scheme shares some names with JPX's, so it is dropped whole."""
    found = [row.get(column) for row in rows]
    if strangers := [each.text for each in found if isinstance(each, Unknown)]:
        names = some([quoted(text) for text in dict.fromkeys(strangers)])
        if len(strangers) > _STRANGERS_ALLOWED * sum(each is not None for each in found):
            source.tally.notes.append(
                f"the {column.name} column is not read, as it is not JPX's: it has {names}"
            )
            return [None] * len(rows)
        source.tally.notes.append(f"these are no {column.name} of JPX's, and are not read: {names}")
    return [each if isinstance(each, str) else None for each in found]


def set_index_aside(text: str) -> None:
    """KABU+ lists the Nikkei 225 and TOPIX among the stocks, and only their sector tells them apart."""
    if narrow(text) == "株価指数":
        raise Aside("index row")


def _key(text: str) -> str:
    key = label_key(narrow(text).removesuffix(".0").replace("&", "and"))
    return key.removeprefix("topix").removesuffix("業").lstrip("0")


def _parser(names: dict[str, list[str]]) -> Callable[[str], Classed]:
    classes = {_key(name): own for own, others in names.items() for name in (own, *others)}

    def parse(text: str) -> Classed:
        set_index_aside(text)
        if is_none(text) or _key(text) in _UNCLASSED:
            return None
        return classes.get(_key(text)) or Unknown(text.strip())

    return parse


parse_sector, parse_size = _parser(_NAMES["sectors"]), _parser(_NAMES["sizes"])
SECTOR = Column("sector", parse_sector, synonyms_of("sector"), any_will_do=True)
SIZE = Column("size", parse_size, synonyms_of("size"), any_will_do=True)
