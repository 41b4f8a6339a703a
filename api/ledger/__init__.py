"""`Ledger`: the Python API. The command line and the service do nothing that it does not.

Each method is a function in the module of its topic. The class lists them, so this file shows the whole API.
"""

import copy
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Self

from kijun.adapters.sql.tokens import Token
from kijun.adapters.writers.signing import SignedFiles, check_folder
from kijun.commands.application.batch import Actor
from kijun.commands.decisions.command import Progress
from kijun.ledger import desk, doubts
from kijun.ledger.custody import access
from kijun.ledger.session import File, Session, named
from kijun.ledger.topics import topics

if TYPE_CHECKING:
    from kijun.ledger import exports, queries, readers, reviews
    from kijun.ledger.custody import backups, upkeep
    from kijun.ledger.files import calendars, family, figures, imports, profiles, trading
    from kijun.ledger.jobs import lists, notices, reports, take_over
else:
    exports, queries, readers, reviews = topics("kijun.ledger", "exports", "queries", "readers", "reviews")
    backups, upkeep = topics("kijun.ledger.custody", "backups", "upkeep")
    calendars, family, figures, imports, profiles, trading = topics(
        "kijun.ledger.files", "calendars", "family", "figures", "imports", "profiles", "trading"
    )
    lists, notices, reports, take_over = topics(
        "kijun.ledger.jobs", "lists", "notices", "reports", "take_over"
    )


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
        cls,
        db: str | Path | None = None,
        *,
        actor: str | None = None,
        progress: Progress | None = None,
        strict: bool = False,
    ) -> Self:
        """A new ledger, with the built-in calendar, rulebooks and presets as its first event."""
        from kijun.adapters.rules import opening_event

        with cls(db, actor, progress, create=True)._kept_unless_failed() as ledger:
            ledger._store.require_room()
            with ledger._store.writing():
                ledger._store.create_schema()
                ledger._app.begin(opening_event(), ledger._actor, strict=strict)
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
        from kijun.adapters.readers.exported_log import lines_of
        from kijun.ledger.custody.backups import restore

        with (
            lines_of(file) as lines,
            cls(db, actor, progress, create=True)._kept_unless_failed() as ledger,
        ):
            restore(ledger, file, lines)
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

    @staticmethod
    def check_export(folder: str | Path, key: str | Path) -> list[SignedFiles]:
        """Check each manifest in a folder against a public key, and each file against its manifest."""
        return check_folder(Path(folder), Path(key))

    accepting_doubts = doubts.accepting_doubts

    apply = desk.apply
    close = desk.close

    apply_file = imports.apply_file
    import_actions = imports.import_actions
    import_dividends = imports.import_dividends
    import_prices = trading.import_prices
    import_margin = trading.import_margin
    import_weights = figures.import_weights
    import_classes = family.import_classes
    import_family = family.import_family
    import_securities = figures.import_securities
    import_holidays = calendars.import_holidays
    import_calendar = calendars.import_calendar
    propose_ffw = figures.propose_ffw
    save_profile = profiles.save_profile
    reading_profiles = profiles.reading_profiles
    import_shares = lists.import_shares
    compare_securities = lists.compare_securities
    take_over = take_over.take_over

    import_turnover = reviews.import_turnover
    review = reviews.review
    adopt_review = reviews.adopt_review
    backcalc = reviews.backcalc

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
    proposed_commands = queries.proposed_commands
    margin_decisions = queries.margin_decisions
    margin_issues = queries.margin_issues
    margin_list = queries.margin_list
    margin_watch = queries.margin_watch

    pro_forma = reports.pro_forma
    returns = reports.returns
    judgements = reports.judgements

    announcement = notices.announcement
    correction_notice = notices.correction_notice
    announce = notices.announce

    export = exports.export
    backup = backups.backup
    events = readers.events
    withheld = readers.withheld
    reconcile = exports.reconcile

    verify = upkeep.verify
    rebuild = upkeep.rebuild
    upgrade = upkeep.upgrade

    issue_token = access.issue_token
    tokens = access.tokens
    revoke_token = access.revoke_token
    authenticate = access.authenticate
