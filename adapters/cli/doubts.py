"""Doubts on the command line: accepted by an option, or asked about at a terminal."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from kijun.adapters.cli.terminal.speech import tell
from kijun.adapters.language import chosen

if TYPE_CHECKING:
    from kijun.domain.rules.doubt import Doubted
    from kijun.ledger import Ledger

CONFIRMED = "confirmed at the terminal"
DOUBTS_SHOWN = 40
_ACCEPTANCE = "kijun.acceptance"


def as_accepted(ledger: "Ledger") -> "Ledger":
    """The ledger, accepting whatever this command line does."""
    if acceptance := click.get_current_context().meta.get(_ACCEPTANCE):
        reason, only = acceptance
        return ledger.accepting_doubts(reason, only=only)
    return ledger


def minding_doubts(write: Callable[[], None], *, accept: bool, reason: str | None) -> None:
    context = click.get_current_context()
    if accept and not reason:
        raise click.UsageError("--accept-doubts needs a --reason.")
    if accept:
        context.meta[_ACCEPTANCE] = reason, None
    if accept or not _can_ask(context):
        write()
    else:
        _write_after_asking(write, context, reason)


def is_terminal() -> bool:
    return bool(sys.stdin) and sys.stdin.isatty() and sys.stderr.isatty()


def _can_ask(context: click.Context) -> bool:
    """After a yes the command runs again, and a pipe cannot be read twice."""
    file = context.params.get("file")
    return is_terminal() and not context.params["dry_run"] and (file is None or Path(file).is_file())


def _write_after_asking(write: Callable[[], None], context: click.Context, reason: str | None) -> None:
    """The ledger is not locked while someone thinks. If it changes meanwhile, new doubts are asked anew."""
    from kijun.domain.rules.doubt import Doubted

    context.meta[_ACCEPTANCE] = CONFIRMED, ()
    while True:
        try:
            return write()
        except Doubted as doubted:
            context.meta[_ACCEPTANCE] = _ask(doubted, reason), doubted.doubts


def _ask(doubted: "Doubted", reason: str | None) -> str:
    """The reason for accepting them."""
    for doubt in doubted.doubts[:DOUBTS_SHOWN]:
        tell(f"Doubt: {doubt}.", err=True)
    if (more := len(doubted.doubts) - DOUBTS_SHOWN) > 0:
        tell(f"… and {more:,} more doubts; --dry-run --format json has them all.", err=True)
    if not click.confirm(chosen().message("Record it all the same?"), default=False, err=True):
        raise click.ClickException("nothing was recorded.")
    if doubted.strict:
        return str(click.prompt(chosen().message("Why is it right"), default=reason, err=True))
    return reason or CONFIRMED
