"""Shell completion of the indices and codes that the ledger holds."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click
from click.shell_completion import CompletionItem

from kijun.adapters.cli.terminal.values import ParamType
from kijun.domain.basics.errors import KijunError

if TYPE_CHECKING:
    from kijun.ledger import Ledger

Words = Callable[["Ledger"], dict[str, str]]
"""Each word that may be meant, with the name to show beside it."""


def _indices(ledger: "Ledger") -> dict[str, str]:
    return {each.index: each.name for each in ledger.indices()}


def _codes(ledger: "Ledger") -> dict[str, str]:
    return {each.code: each.name for each in ledger.securities()}


_BY_PARAMETER: dict[str, Words] = {
    **dict.fromkeys(("index", "parent", "adjust_indices"), _indices),
    **dict.fromkeys(("code", "codes", "absorbed", "spun_off_from", "replaces", "members"), _codes),
}


class _Completed(ParamType):
    """Another type, with completion."""

    def __init__(self, plain: ParamType, words: Words) -> None:
        self.name, self._plain, self._words = plain.name, plain, words

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return self._plain.convert(value, param, ctx)

    def shell_complete(
        self, ctx: click.Context, param: click.Parameter, incomplete: str
    ) -> list[CompletionItem]:
        from kijun.ledger import Ledger

        try:
            with Ledger.open(ctx.meta.get("kijun.db")) as ledger:
                words = self._words(ledger)
        except KijunError:  # an error in the middle of a half-typed line would help nobody
            return []
        earlier, comma, begun = incomplete.rpartition(",")
        return [
            CompletionItem(earlier + comma + word, help=name)
            for word, name in words.items()
            if word.startswith(begun)
        ]


def completing(command: click.Command) -> click.Command:
    """The same command, and those under it, with completion wherever a parameter names an index or a code."""
    for param in command.params:
        if param.name in _BY_PARAMETER and not isinstance(param.type, _Completed):
            param.type = _Completed(param.type, _BY_PARAMETER[param.name])
    for each in command.commands.values() if isinstance(command, click.Group) else ():
        completing(each)
    return command
