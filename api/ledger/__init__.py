"""`Ledger`: the Python API. The command line and the service do nothing that it does not."""

import copy
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, Self

from kijun.ledger.exports import Exports
from kijun.ledger.imports import Imports
from kijun.ledger.incoming import File
from kijun.ledger.session import Day, named
from kijun.adapters.readers.formats.source import open_source
from kijun.adapters.sql.tokens import Token, Tokens
from kijun.commands.audit import verification as audit
from kijun.commands.log import backup
from kijun.commands.application.batch import Actor, Receipt
from kijun.commands.decisions.command import Progress
from kijun.domain.basics.errors import Refusal

LONGEST_EVENT = 2**28


class Ledger(Imports, Exports):
    """An open ledger, safe to share between threads. Get one from `create`, `open` or `restore`.

    `db` is a SQLite path or a PostgreSQL URL; by default KIJUN_DB, else kijun.db.
    `actor` names who acts; by default KIJUN_ACTOR, else the login name.
    """

    @classmethod
    def open(
        cls, db: str | Path | None = None, *, actor: str | None = None, progress: Progress | None = None
    ) -> Self:
        """An existing ledger: a SQLite path or a PostgreSQL URL, by default KIJUN_DB or kijun.db."""
        with cls(db, actor, progress, create=False)._kept_unless_failed() as ledger:
            ledger._store.require_ledger()
        return ledger

    @classmethod
    def create(
        cls, db: str | Path | None = None, *, actor: str | None = None, progress: Progress | None = None
    ) -> Self:
        """A new ledger, with the built-in calendar, rulebooks and presets as its first event."""
        from kijun.adapters.rules import opening_event

        with cls(db, actor, progress, create=True)._kept_unless_failed() as ledger:
            ledger._store.require_room()
            with ledger._store.writing():
                ledger._store.create_schema()
                ledger._app.begin(opening_event(), ledger._actor)
        return ledger

    @classmethod
    def restore(
        cls,
        file: File,
        db: str | Path | None = None,
        *,
        actor: str | None = None,
        progress: Progress | None = None,
    ) -> Self:
        """A new ledger from a `backup`, with the same hashes. Every day is calculated again on the way."""
        with (
            open_source(file) as source,
            cls(db, actor, progress, create=True)._kept_unless_failed() as ledger,
        ):
            ledger._store.require_room()
            source.content.seek(0)
            with ledger._store.writing():
                ledger._store.create_schema()
                try:
                    backup.append_exported(
                        ledger._store, iter(lambda: source.content.readline(LONGEST_EVENT), b"")
                    )
                except Refusal as refusal:
                    raise refusal.at(source.name) from None
                audit.rebuild(ledger._app)
        return ledger

    @contextmanager
    def _kept_unless_failed(self) -> Iterator[Self]:
        try:
            yield self
        except BaseException:
            self.disconnect()
            raise

    def acting_as(self, actor: str) -> Self:
        """The same ledger, with another name on what it records."""
        return self._as(named(actor))

    def acting_for(self, token: Token) -> Self:
        """The same ledger, recording the owner of a token from `authenticate` as an authenticated actor."""
        return self._as(Actor(token.owner, authenticated=True))

    def _as(self, actor: Actor) -> Self:
        other = copy.copy(self)
        other._actor = actor
        return other

    def apply(
        self, commands: Iterable[Mapping[str, Any]] | Mapping[str, Any], *, dry_run: bool = False
    ) -> Receipt:
        """Run one command or several, all or nothing. A refusal's `line` counts them from 1."""
        lines = [(0, commands)] if isinstance(commands, Mapping) else enumerate(commands, 1)
        return self._app.apply(self._actor, lambda _: lines, dry_run=dry_run)

    def close(
        self, through: Day, *, force: bool = False, reason: str | None = None, dry_run: bool = False
    ) -> Receipt:
        """Publish each business day up to `through`."""
        return self.apply(
            {"type": "close", "through": through, "force": force, "reason": reason}, dry_run=dry_run
        )

    def verify(self, *, expect_head: str | None = None, workers: int = 1) -> audit.Verification:
        """Check the whole ledger. `LedgerDamaged` names the first position that differs.

        Several `workers` are processes, so the calling script needs its `if __name__ == "__main__"`.
        """
        if expect_head is not None and (
            len(expect_head) != 64 or set(expect_head.lower()) - set("0123456789abcdef")
        ):
            raise Refusal("that is not a hash", "Give all 64 hexadecimal digits", field="expect_head")
        if workers <= 1:
            return audit.verify(self._app, expect_head and expect_head.lower())
        from kijun.ledger.workers import on_processes

        return audit.verify(
            self._app, expect_head and expect_head.lower(), partial(on_processes, self._db, workers)
        )

    def rebuild(self) -> audit.Verification:
        """Make the read models and checkpoints again, from the log alone."""
        return audit.rebuild(self._app)

    def issue_token(self, owner: str, roles: Collection[str]) -> tuple[Token, str]:
        """A bearer token for the service, and its secret, which is not kept."""
        if not owner.strip():
            raise Refusal("a token needs an owner", "Name who will use it", field="owner")
        return Tokens(self._store.database).issue(named(owner).name, roles, self._actor.name)

    def tokens(self) -> list[Token]:
        """Every token, revoked or not, without its secret."""
        return Tokens(self._store.database).all()

    def revoke_token(self, id: str) -> None:
        """From now on the token is refused, and its open streams get nothing more."""
        Tokens(self._store.database).revoke(id)

    def authenticate(self, secret: str) -> Token | None:
        """The token that has this secret, unless it is revoked."""
        return Tokens(self._store.database).find(secret)
