"""The options that commands share, and the ledger that they name."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import TYPE_CHECKING, Any, TypeVar, cast

import click

from kijun.adapters.cli.doubts import as_accepted, minding_doubts
from kijun.adapters.cli.terminal.values import CODE, DATE, TEXT

if TYPE_CHECKING:
    from kijun.commands.application.receipt import Receipt
    from kijun.ledger import Ledger

F = TypeVar("F", bound=Callable[..., Any])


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
index_option = click.option(
    "--index", type=TEXT, multiple=True, help="Only this index; repeat it for several."
)
code_option = click.option("--code", type=CODE, multiple=True, help="Only this issue; repeat it for several.")
variant_option = click.option(
    "--variant",
    type=click.Choice(["price", "total", "net"]),
    multiple=True,
    help="Only this variant; repeat it for several.",
)
day_option = click.option("--date", type=DATE, help="The day. [default: the last]")
since_option = click.option("--since", type=DATE, help="From this day.")
until_option = click.option("--until", type=DATE, help="Up to this day.")
sign_option = click.option(
    "--sign", metavar="KEY.pem", help="Sign the manifest with this private Ed25519 key."
)
accept_option = click.option(
    "--accept-doubts", is_flag=True, help="Record what is in doubt; needs a --reason."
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
    def minded(*, accept_doubts: bool, **options: Any) -> None:
        minding_doubts(lambda: command(**options), accept=accept_doubts, reason=options["reason"])

    dry_run = click.option("--dry-run", is_flag=True, help="Show what would happen, and record nothing.")
    return cast(F, accept_option(dry_run(format_option(ledger_options(minded)))))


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


def write(form: str, call: "Callable[[Ledger], Receipt]") -> None:
    """Record something, and show its receipt once the ledger and its progress bar are put away."""
    from kijun.adapters.cli.terminal.output import show_receipt

    with ledger() as opened:
        receipt = call(opened)
    show_receipt(receipt, form)
