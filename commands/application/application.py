"""The application: lock, catch up, decide, append and project, all in one transaction."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import datetime
from typing import Any

from kijun.commands.application.batch import Actor, Batch
from kijun.commands.application.catalogue import parse
from kijun.commands.application.clock import position_at, stamp_time
from kijun.commands.application.four_eyes.proposals import Draft, same_proposal
from kijun.commands.application.receipt import Receipt
from kijun.commands.application.upgrade import UpgradedLog, remake_checkpoints, upgrade_events
from kijun.commands.decisions.built_ins import BuiltIns
from kijun.commands.decisions.command import Desk, Progress
from kijun.commands.log import checkpoint
from kijun.commands.log.log import EventLog, Log
from kijun.commands.log.store import Store
from kijun.domain.basics.errors import LedgerDamaged, Refusal
from kijun.domain.history.events import (
    FORMAT,
    CommandsProposed,
    Entry,
    FileImported,
    LedgerOpened,
    Stamp,
    StrictSet,
)
from kijun.projections.tables.reader import LAST
from kijun.projections.tables.rows import JournalRow

Lines = Iterable[tuple[int, Mapping[str, Any]]]
Work = Callable[[Batch], None]
Provenance = Callable[[], FileImported]
"""The record of a file, asked for once it has been read."""


def no_work(batch: Batch) -> None:
    """Stands in where a caller has nothing to add to a batch."""


class _RollBack(Exception):
    """Ends a transaction that was only a trial, or that has nothing to record."""


class Application:
    def __init__(
        self, store: Store, clock: Callable[[], datetime], progress: Progress, built_ins: BuiltIns
    ) -> None:
        self.store = store
        self.events = EventLog(store)
        self.progress = progress
        self._clock = clock
        self._built_ins = built_ins

    def begin(self, opened: LedgerOpened, actor: Actor, *, strict: bool = False) -> None:
        log = Log(self.events, 0)
        stamp = Stamp(format=FORMAT, actor=actor.name, recorded_at=self._clock())
        log.append(Entry(1, stamp, opened))
        if strict:
            log.append(Entry(2, stamp, StrictSet(strict=True)))
        log.flush()

    @contextmanager
    def reading(self, as_of: int | datetime | None = None) -> Iterator[Log]:
        """The log as it was known at a position or a time."""
        with self.store.reading():
            head = self.store.head().position
            if isinstance(as_of, datetime):
                as_of = position_at(self.store, as_of, now=self._clock())
            if as_of is not None and not 1 <= as_of <= head:
                raise Refusal(
                    f"there is no position {as_of}", f"The log runs from 1 to {head}", field="as_of"
                )
            yield (
                UpgradedLog(self.events, head, self._built_ins)
                if as_of in (None, head)
                else Log(self.events, as_of)
            )

    def transact(self, actor: Actor, work: Work, *, dry_run: bool = False) -> Receipt:
        """Do `work` whole or not at all. A dry run does all of it, and then rolls back."""
        return self._transact(actor, work, dry_run)

    def apply(
        self,
        actor: Actor,
        commands: Callable[[Desk], Lines],
        provenance: Provenance | None = None,
        *,
        dry_run: bool = False,
        record_first: Work = no_work,
        record_last: Work = no_work,
    ) -> Receipt:
        """Run a batch of commands. Under four eyes it is only tried, and then recorded as a proposal.

        `record_first` and `record_last` record data that nobody has to approve, such as prices, before and
        after the commands. It is kept only together with them, or with their proposal.
        """
        proposed: list[str] = []
        trials: list[Batch] = []

        def work(batch: Batch) -> None:
            trials.append(batch)
            record_first(batch)
            proposed.extend(_run(batch, commands(batch.desk)))
            record_last(batch)
            if batch.receipt.events and provenance:
                batch.record_all([provenance()])

        tried = self._transact(actor, work, dry_run, is_proposal=lambda: bool(proposed))
        if not proposed:
            return tried
        if dry_run:
            return replace(
                tried, warnings=[*tried.warnings, "under four eyes this would first be a proposal"]
            )

        def propose(batch: Batch) -> None:
            record_first(batch)
            record_last(batch)
            _propose(batch, proposed, provenance, trials[0])

        receipt = self.transact(actor, propose)
        unnumbered = [replace(line, action=None) for line in tried.schedule]  # approval gives the positions
        return replace(receipt, schedule=unnumbered, effects=tried.effects, warnings=tried.warnings)

    def upgrade(self, actor: Actor, *, dry_run: bool = False) -> Receipt:
        """Do now, and by itself, what the next write would do first."""

        def work(batch: Batch) -> None:
            batch.record_all(upgrade_events(batch.desk, self._built_ins, look_again=True))

        return self._transact(actor, work, dry_run, upgrade_first=False)

    def _transact(
        self,
        actor: Actor,
        work: Work,
        dry_run: bool,
        is_proposal: Callable[[], bool] = lambda: False,
        *,
        upgrade_first: bool = True,
    ) -> Receipt:
        with suppress(_RollBack), self.store.writing():
            head = self.store.head()
            self.store.move_to_this_format()
            batch = self._batch(actor, head.position)
            if upgrade_first:
                batch.record_all(upgrade_events(batch.desk, self._built_ins))
                batch.receipt.events = 0  # the receipt is for the user's own work
            upgraded = batch.desk.state.position
            work(batch)
            has_recorded = batch.desk.state.position > upgraded
            receipt = batch.finish(dry_run=dry_run)
            is_trial = dry_run or is_proposal()
            if is_trial or not has_recorded:  # work that changes nothing is no cause to upgrade
                receipt = replace(receipt, position=head.position, hash=head.hash, dry_run=is_trial)
                raise _RollBack
        return receipt

    def _batch(self, actor: Actor, head: int) -> Batch:
        # Decisions consult the read models: without the journal's ids, a retry would be applied twice.
        last = self.store.rows(JournalRow, None, LAST)
        if (projected := last[0].position if last else 0) != head or not last:
            problem = "the log and its journal do not end together; `kijun verify` says why"
            raise LedgerDamaged(min(projected, head) + 1, problem)
        now, set_back_from, warnings = stamp_time(self.store, self._clock(), last[0])
        log = Log(self.events, head)
        remake_checkpoints(log)
        saved = self.store.checkpoints.positions(checkpoint.LAYOUT)
        desk = Desk(log.state_at(head), log, actor.name, self.progress)
        desk.warnings.extend(warnings)
        stamp = Stamp(
            format=FORMAT,
            actor=actor.name,
            recorded_at=now,
            authenticated=actor.authenticated or None,
            set_back_from=set_back_from,
        )
        return Batch(desk, actor, stamp, max(saved, default=0))


def _run(batch: Batch, lines: Lines) -> list[str]:
    """Run commands, and return those that need approval: none, if the batch changes nothing."""
    draft, recorded = Draft(batch.desk), batch.receipt.events
    for line, fields in lines:
        try:
            request = parse(fields)
            batch.permit(request.body)
            draft.add(request)
            unapproved, before = draft.is_switched_on, batch.receipt.events
            batch.run(line, request)
            if unapproved and batch.receipt.events > before:
                raise Refusal("this needs approval, as it follows set_four_eyes", "Send it in another batch")
        except Refusal as refusal:
            raise refusal.at(None, line) from None
    return draft.commands if batch.receipt.events > recorded else []


def _propose(batch: Batch, commands: list[str], provenance: Provenance | None, trial: Batch) -> None:
    batch.scrutiny.add(trial.receipt.doubts)
    batch.withholding.wait_for(trial.withholding)
    event = CommandsProposed(commands=commands)
    batch.receipt.proposal = same_proposal(batch.desk, event)
    if batch.receipt.proposal is None:
        batch.receipt.proposal = batch.desk.state.position + 1
        batch.record_all([event, *([provenance()] if provenance else [])])
