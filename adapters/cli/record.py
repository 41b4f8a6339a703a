"""`kijun record`: a subcommand for each command, made from its model so that the two cannot drift apart."""

import inspect
import re
from typing import TYPE_CHECKING, Any

import click

from kijun.adapters.cli.desk import send
from kijun.adapters.cli.options import reasoned_write_options
from kijun.adapters.cli.terminal.completion import completing
from kijun.adapters.cli.terminal.values import (
    CODE,
    DATE,
    NUMBER,
    PROPORTION,
    STRUCTURE,
    WHOLE_NUMBER,
    ParamType,
)

if TYPE_CHECKING:
    from kijun.commands.application.fields import Field

AT_THE_TOP_LEVEL = ("close", "approve", "reject")
UNDECIDED = ("undecided", "null", "未定")


class _Several(ParamType):
    """Values between commas or spaces."""

    def __init__(self, each: ParamType) -> None:
        self.name, self._each = f"{each.name},…", each

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> list[Any]:
        return [self._each.convert(word, param, ctx) for word in re.split(r"[,、\s]+", value) if word]


class _Amount(ParamType):
    name = "number|undecided"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> object:
        return UNDECIDED[0] if value in UNDECIDED else NUMBER.convert(value, param, ctx)


def _option(command: str, field: "Field") -> click.Option:
    name = f"--{field.name.replace('_', '-')}"
    if field.kind == "boolean":
        return click.Option([f"{name}/--no-{name[2:]}"], default=None, help=field.help)
    if (command, field.name) == ("estimate_dividend", "amount"):
        return click.Option([name], type=_Amount(), required=True, help="Yen a share, or undecided (未定).")
    word = click.Choice(field.choices) if field.choices else DATE if field.of_dates else click.STRING
    types: dict[str, ParamType] = {
        "code": CODE,
        "codes": _Several(CODE),
        "words": _Several(word),
        "date": DATE,
        "integer": WHOLE_NUMBER,
        "decimal": PROPORTION if field.name in ("ffw", "rate") else NUMBER,
        "json": STRUCTURE,
    }
    long_choice = len(field.choices) > 3 or field.kind == "words"
    text = (
        f"{field.help} One of: {', '.join(field.choices)}." if long_choice and field.choices else field.help
    )
    metavar = ("WORD" if field.kind == "text" else "WORD,…") if long_choice and field.choices else None
    return click.Option(
        [name], type=types.get(field.kind, word), required=field.required, help=text, metavar=metavar
    )


def _subcommand(command: str) -> click.Command:
    from kijun.commands.application.catalogue import COMMANDS
    from kijun.commands.application.fields import fields_of

    name, model = command.replace("_", "-"), COMMANDS[command]

    @click.command(
        name,
        params=[_option(command, field) for field in fields_of(command)],
        help=inspect.getdoc(model),
        epilog=f"\b\nExample:\n  kijun record {name} {model.example}",
    )
    @reasoned_write_options
    def run(dry_run: bool, form: str, **options: object) -> None:
        given = {field: value for field, value in options.items() if value is not None}
        if given.get("amount") == UNDECIDED[0]:
            given["amount"] = None
        send({"type": command, **given}, form, dry_run)

    return completing(run)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        from kijun.commands.application.catalogue import COMMANDS

        return [name.replace("_", "-") for name in COMMANDS if name not in AT_THE_TOP_LEVEL]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        known = cmd_name.replace("_", "-") in self.list_commands(ctx)
        return _subcommand(cmd_name.replace("-", "_")) if known else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        from kijun.commands.application.fields import commands_by_job

        width = max(map(len, self.list_commands(ctx)))
        for job, names in commands_by_job().items():
            commands = (_subcommand(name) for name in names if name not in AT_THE_TOP_LEVEL)
            with formatter.section(job):
                formatter.write_dl(
                    [(f"{each.name:<{width}}", each.get_short_help_str(120)) for each in commands]
                )


@click.group(cls=_Commands)
def record() -> None:
    """Enter one notice or decision.

    Give what the notice says; Kijun answers with each index's adjustment date and estimated amount.
    """
