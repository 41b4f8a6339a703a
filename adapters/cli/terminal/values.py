"""The kinds of value that are typed after an option. Their parsers are imported only when one is read."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from kijun.domain.basics.errors import Refusal

if TYPE_CHECKING:
    ParamType = click.ParamType[Any]
else:
    ParamType = click.ParamType  # generic only in the newest click


class Cell(ParamType):
    """A value that is spelled as freely as in a file."""

    def __init__(self, name: str, parser: str) -> None:
        self.name, self._parser = name, parser

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        from kijun.adapters.readers.tables import cells

        try:
            return getattr(cells, self._parser)(value) if isinstance(value, str) else value
        except ValueError as error:
            self.fail(str(error), param, ctx)


class Words(ParamType):
    """Text that a database can store and search for."""

    name = "text"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        if any("\ud800" <= character <= "\udfff" for character in value):
            self.fail("it is not valid text in this terminal's encoding", param, ctx)
        return str(value)


class Position(click.IntRange):
    """A whole number, or a position as receipts show it: @123."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        value = value.removeprefix("@") if isinstance(value, str) else value
        return super().convert(value, param, ctx)


class Structure(ParamType):
    """JSON, or the name of a file of JSON or TOML."""

    name = "json|file"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> object:
        from kijun.adapters.readers.formats.source import open_source
        from kijun.adapters.readers.formats.strict_toml import parse_toml
        from kijun.adapters.readers.formats.text import read_text
        from kijun.adapters.readers.kinds.commands import parse_json

        if value.lstrip().startswith(("{", "[")):
            return parse_json(value)
        with open_source(value) as source:
            text = "".join(read_text(source))
        try:
            return parse_toml(text) if Path(value).suffix.lower() == ".toml" else parse_json(text)
        except Refusal as refusal:
            raise refusal.at(source.name) from None


DATE, CODE, TEXT = Cell("date", "parse_date"), Cell("code", "parse_code"), Words()
NUMBER, WHOLE_NUMBER = Cell("number", "parse_decimal"), Cell("integer", "parse_integer")
PROPORTION = Cell("number", "parse_proportion")
POSITION = Position(0, 2**62)
STRUCTURE = Structure()
