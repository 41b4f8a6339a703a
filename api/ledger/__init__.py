"""`Ledger`: the Python API. The command line and the service do nothing that it does not.

Each method is a function in the module of its topic. The class lists them, so this file shows the whole API.
"""

import copy
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

from kijun.adapters.readers.formats.source import open_source
from kijun.adapters.sql.tokens import Token
from kijun.commands.application.batch import Actor
from kijun.commands.audit import verification
from kijun.commands.decisions.command import Progress
from kijun.commands.log.backup import append_exported
from kijun.domain.basics.errors import Refusal
from kijun.ledger import access, desk, exports, imports, queries, upkeep
from kijun.ledger.incoming import File
from kijun.ledger.session import Session, named

LONGEST_EVENT = 2**28


class Ledger(Session):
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
                    append_exported(ledger._store, iter(lambda: source.content.readline(LONGEST_EVENT), b""))
                except Refusal as refusal:
                    raise refusal.at(source.name) from None
                verification.rebuild(ledger._app)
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

    apply = desk.apply
    close = desk.close

    apply_file = imports.apply_file
    import_actions = imports.import_actions
    import_dividends = imports.import_dividends
    import_prices = imports.import_prices
    import_margin = imports.import_margin
    import_weights = imports.import_weights
    import_securities = imports.import_securities
    import_holidays = imports.import_holidays
    import_calendar = imports.import_calendar
    propose_ffw = imports.propose_ffw

    head = queries.head
    status = queries.status
    indices = queries.indices
    securities = queries.securities
    levels = queries.levels
    constituents = queries.constituents
    opening = queries.opening
    adjustments = queries.adjustments
    schedule = queries.schedule
    explain = queries.explain
    corrections = queries.corrections
    history = queries.history
    log = queries.log
    proposals = queries.proposals
    margin_decisions = queries.margin_decisions
    margin_issues = queries.margin_issues
    margin_list = queries.margin_list
    margin_watch = queries.margin_watch

    export = exports.export
    backup = exports.backup
    events = exports.events
    reconcile = exports.reconcile

    verify = upkeep.verify
    rebuild = upkeep.rebuild
    upgrade = upkeep.upgrade

    issue_token = access.issue_token
    tokens = access.tokens
    revoke_token = access.revoke_token
    authenticate = access.authenticate
