"""Commands from a program."""

from collections.abc import Iterable, Mapping
from typing import Any

from kijun.commands.application.receipt import Receipt
from kijun.ledger.session import Day, Session


def apply(
    self: Session, commands: Iterable[Mapping[str, Any]] | Mapping[str, Any], *, dry_run: bool = False
) -> Receipt:
    """Run one command or several, all or nothing. A refusal's `line` counts them from 1."""
    lines = [(0, commands)] if isinstance(commands, Mapping) else enumerate(commands, 1)
    return self._app.apply(self._actor, lambda _: lines, dry_run=dry_run)


def close(
    self: Session, through: Day, *, force: bool = False, reason: str | None = None, dry_run: bool = False
) -> Receipt:
    """Publish each business day up to `through`."""
    return apply(
        self, {"type": "close", "through": through, "force": force, "reason": reason}, dry_run=dry_run
    )
