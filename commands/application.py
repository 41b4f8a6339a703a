"""The application: lock, catch up, decide, append and project, all in one transaction."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from typing import Any

from kijun.commands import checkpoint
from kijun.commands.approvals import Verdict
from kijun.commands.batch import Actor, Batch, Receipt
from kijun.commands.catalogue import parse
from kijun.commands.command import Desk, Progress
from kijun.commands.log import EventLog, Log
from kijun.commands.store import Store
from kijun.domain.errors import Refusal
from kijun.domain.events import FORMAT, CommandsProposed, Entry, FileImported, LedgerOpened, Stamp
from kijun.projections.project import sortable
from kijun.projections.reader import LAST, Between
from kijun.projections.rows import JournalRow

Lines = Iterable[tuple[int, Mapping[str, Any]]]
Provenance = Callable[[], FileImported]
"""The record of a file, asked for once it has been read."""


class _RollBack(Exception):
    def __init__(self, receipt: Receipt) -> None:
        self.receipt = receipt


class Application:
    def __init__(self, store: Store, clock: Callable[[], datetime], progress: Progress) -> None:
        self.store = store
        self.events = EventLog(store)
        self.progress = progress
        self._clock = clock

    def begin(self, opened: LedgerOpened, actor: Actor) -> None:
        log = Log(self.events, 0)
        log.append(Entry(1, Stamp(format=FORMAT, actor=actor.name, recorded_at=self._clock()), opened))
        log.flush()

    @contextmanager
    def reading(self, as_of: int | datetime | None = None) -> Iterator[Log]:
        """The log as it was known at a position or a time."""
        with self.store.reading():
            head = self.store.head().position
            if isinstance(as_of, datetime):
                known = self.store.rows(JournalRow, head, LAST, recorded_at=Between(None, sortable(as_of)))
                if not known:
                    raise Refusal(f"the ledger did not exist at {as_of}", "Use a later time", field="as_of")
                as_of = known[0].position
            if as_of is not None and not 1 <= as_of <= head:
                raise Refusal(
                    f"there is no position {as_of}", f"The log runs from 1 to {head}", field="as_of"
                )
            yield Log(self.events, as_of or head)

    def transact(self, actor: Actor, work: Callable[[Batch], None], *, dry_run: bool = False) -> Receipt:
        """Do `work` whole or not at all. A dry run does all of it, and then rolls back."""
        try:
            with self.store.writing():
                head = self.store.head()
                log = Log(self.events, head.position)
                saved = self.store.checkpoints.positions(checkpoint.LAYOUT)
                # A clock that steps back must not make a later event look earlier.
                now = max(
                    [
                        self._clock(),
                        *(datetime.fromisoformat(row.recorded_at) for row in log.rows(JournalRow, LAST)),
                    ]
                )
                desk = Desk(log.state_at(head.position), log, actor.name, self.progress)
                batch = Batch(desk, actor, now, max(saved, default=0))
                work(batch)
                receipt = batch.finish()
                if dry_run or receipt.proposal == 0:
                    raise _RollBack(replace(receipt, position=head.position, hash=head.hash, dry_run=dry_run))
                return receipt
        except _RollBack as rolled_back:
            return rolled_back.receipt

    def apply(
        self,
        actor: Actor,
        commands: Callable[[Desk], Lines],
        provenance: Provenance | None = None,
        *,
        dry_run: bool = False,
    ) -> Receipt:
        """Run a batch of commands. Under four eyes it is only tried, and then recorded as a proposal."""
        proposed: list[str] = []

        def work(batch: Batch) -> None:
            needs_approval, verdicts = batch.desk.state.four_eyes, False
            for line, fields in commands(batch.desk):
                try:
                    request = parse(fields)
                    verdicts = verdicts or isinstance(request.body, Verdict)
                    if needs_approval and not isinstance(request.body, Verdict):
                        proposed.append(request.as_json())
                    if verdicts and proposed:
                        raise Refusal(
                            "a verdict cannot share a batch with commands that need one", "Send it alone"
                        )
                    batch.run(line, request)
                except Refusal as refusal:
                    raise refusal.at(None, line) from None
            if batch.receipt.events and proposed:
                batch.receipt.proposal = 0
            elif batch.receipt.events and provenance:
                batch.record_all([provenance()])

        tried = self.transact(actor, work, dry_run=dry_run)
        if tried.proposal is None or dry_run:
            return replace(tried, proposal=None)
        receipt = self.transact(actor, lambda batch: _propose(batch, proposed, provenance))
        return replace(receipt, schedule=tried.schedule, warnings=tried.warnings)


def _propose(batch: Batch, commands: list[str], provenance: Provenance | None) -> None:
    event, desk = CommandsProposed(commands=commands), batch.desk
    same = (entry.position for entry in desk.log.entries(desk.state.proposals) if entry.event == event)
    if not (position := next(same, None)):
        position = desk.state.position + 1
        batch.record_all([event, *([provenance()] if provenance else [])])
    batch.receipt.proposal = position
