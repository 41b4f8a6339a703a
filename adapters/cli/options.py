"""The options that commands share, and the ledger that they name."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import TYPE_CHECKING, Any, TypeVar, cast

import click

from kijun.adapters.cli.doubts import as_accepted, minding_doubts

if TYPE_CHECKING:
    from kijun.ledger import Ledger

    ParamType = click.ParamType[Any]
else:
    ParamType = click.ParamType  # generic only in the newest click

F = TypeVar("F", bound=Callable[..., Any])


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


DATE, CODE, TEXT = Cell("date", "parse_date"), Cell("code", "parse_code"), Words()
NUMBER, WHOLE_NUMBER = Cell("number", "parse_decimal"), Cell("integer", "parse_integer")
PROPORTION = Cell("number", "parse_proportion")
POSITION = Position(0, 2**62)


def _remember(ctx: click.Context, param: click.Parameter, value: str | None) -> None:
    if value is not None:
        ctx.meta[f"kijun.{param.name}"] = value


def ledger_options(command: F) -> F:
    """`--db` and `--actor`, which may stand before or after the command's name."""
    for name, metavar, text in (
        ("--actor", "NAME", "Who acts. [env: KIJUN_ACTOR; default: the login name]"),
        ("--db", "LEDGER", "A SQLite path or a PostgreSQL URL. [env: KIJUN_DB; default: kijun.db]"),
    ):
        command = click.option(name, metavar=metavar, help=text, expose_value=False, callback=_remember)(
            command
        )
    return command


def format_option(command: F) -> F:
    choice = click.Choice(["table", "csv", "json"])
    return click.option(
        "--format", "form", type=choice, default="table", help="CSV and JSON carry every digit."
    )(command)


as_of_option = click.option(
    "--as-of", metavar="WHEN", help="What was known at a log position, or at a time (Tokyo's by default)."
)
index_option = click.option("--index", type=TEXT, help="Only this index.")
code_option = click.option("--code", type=CODE, help="Only this issue.")
day_option = click.option("--date", type=DATE, help="The day. [default: the last]")
since_option = click.option("--since", type=DATE, help="From this day.")
until_option = click.option("--until", type=DATE, help="Up to this day.")
variant_option = click.option(
    "--variant", type=click.Choice(["price", "total", "net"]), help="Only this variant."
)


def query_options(command: F) -> F:
    return as_of_option(format_option(ledger_options(command)))


def write_options(command: F) -> F:
    """For a command that has no `--reason` of its own."""

    @wraps(command)
    def without_reason(*, reason: str | None, **options: object) -> None:
        if reason and not click.get_current_context().params["accept_doubts"]:
            raise click.UsageError("--reason goes with --accept-doubts here.")
        command(**options)

    reason = click.option("--reason", type=TEXT, help="Why the doubts are accepted.")
    return cast(F, reason(reasoned_write_options(without_reason)))


def reasoned_write_options(command: F) -> F:
    """For a command with its own `--reason`, which is then also the reason for accepting its doubts."""

    @wraps(command)
    def write(*, accept_doubts: bool, **options: Any) -> None:
        minding_doubts(lambda: command(**options), accept=accept_doubts, reason=options["reason"])

    accept = click.option("--accept-doubts", is_flag=True, help="Record what is in doubt; needs a --reason.")
    dry_run = click.option("--dry-run", is_flag=True, help="Show what would happen, and record nothing.")
    return cast(F, accept(dry_run(format_option(ledger_options(write)))))


@contextmanager
def ledger(way: str = "open", *arguments: str, **options: bool) -> Iterator["Ledger"]:
    """The ledger that the options name, by `Ledger.open`, `create` or `restore`."""
    from kijun.adapters.cli.terminal.progress import progress_bar
    from kijun.ledger import Ledger

    meta = click.get_current_context().meta
    with (
        progress_bar() as progress,
        getattr(Ledger, way)(
            *arguments, meta.get("kijun.db"), actor=meta.get("kijun.actor"), progress=progress, **options
        ) as opened,
    ):
        yield as_accepted(opened)
