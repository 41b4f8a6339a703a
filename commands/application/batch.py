"""One transaction's work: each command is decided, and each event stamped, folded and appended."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from kijun.commands.application.catalogue import Request
from kijun.commands.application.four_eyes.proposals import approved
from kijun.commands.application.four_eyes.verdicts import Approve
from kijun.commands.application.four_eyes.waiting import overtaken_proposals
from kijun.commands.application.receipt import Clerk, Outcome, Receipt
from kijun.commands.application.scrutiny import Acceptance, Scrutiny
from kijun.commands.application.withholding import Withholding
from kijun.commands.decisions.closing import Close
from kijun.commands.decisions.command import Command, Desk
from kijun.commands.decisions.facts.recording import record_action
from kijun.commands.decisions.rechecks.recheck import Recheck
from kijun.commands.log import checkpoint
from kijun.commands.log.log import SHEETS
from kijun.domain.basics.errors import Refusal
from kijun.domain.history.events import DayPublished, Entry, Event, Stamp
from kijun.domain.history.fold import evolve

FACTS_BETWEEN_CHECKPOINTS = 200


@dataclass(frozen=True, slots=True)
class Actor:
    name: str
    authenticated: bool = False
    acceptance: Acceptance | None = None  # of the doubts that this actor's work raises
    # Asked under the write lock, first with none and then with each command. It refuses by raising.
    permit: Callable[[object], None] = lambda _: None


class Batch:
    def __init__(self, desk: Desk, actor: Actor, stamp: Stamp, saved_at: int) -> None:
        actor.permit(None)
        self.desk = desk
        self.permit = actor.permit
        self.stamp = stamp
        self.scrutiny = Scrutiny(desk, stamp.recorded_at)
        self._acceptance = actor.acceptance
        self.withholding = Withholding(desk, stamp.recorded_at)
        self._recheck = Recheck(desk)
        self._clerk = Clerk(desk)
        self.receipt = self._clerk.receipt
        self._saved_at = saved_at
        self._sheets = 0

    def run(self, line: int, request: Request, stamp: Stamp | None = None) -> None:
        """One command: unless it was sent before, decide it and record its events."""
        desk, body = self.desk, request.body
        if earlier := self._sent_before(request):
            self.receipt.commands.append(Outcome(line, body.type, earlier, repeated=True))
            return
        self.withholding.begin_command(body)
        if isinstance(body, Close):
            self.scrutiny.add(overtaken_proposals(desk.state, desk.log, body.through), line)

        first, counted = desk.state.position + 1, self.receipt.events
        for event in body.decide(desk) if isinstance(body, Command) else record_action(desk, body):
            is_first = desk.state.position < first and not event.changes_nothing
            self.record(event, _stamp_for(event, request, stamp or self.stamp, is_first=is_first), line)

        self._recheck.after_a_command()
        changed = self.receipt.events > counted
        if changed and request.envelope.id:
            desk.ids[request.envelope.id] = first
        self.receipt.commands.append(
            Outcome(line, body.type, first if changed else None, repeated=not changed)
        )
        if isinstance(body, Approve):
            self._carry_out(body.proposal)

    def _sent_before(self, request: Request) -> int | None:
        """The position of the command with the same id, which must be the same command."""
        command_id = request.envelope.id
        earlier = self.desk.position_of(command_id) if command_id else None
        if earlier and self.desk.log.entry(earlier).stamp.digest != request.digest():
            problem = f"{command_id} is already the id of a different command, at position {earlier}"
            raise Refusal(problem, "Give this one a new id, or amend that one", field="id")
        return earlier

    def _carry_out(self, proposal: int) -> None:
        for line, request, stamp in approved(self.desk, proposal, self.stamp):
            try:
                self.run(line, request, stamp)
            except Refusal as refusal:
                raise refusal.at(f"proposal {proposal}", line) from None

    def record_all(self, decided: Iterable[Event]) -> None:
        for event in decided:
            self.record(event, self.stamp)

    def record(self, event: Event, stamp: Stamp, line: int = 0) -> None:
        """Judge, stamp, fold and append one event."""
        state = self.desk.state
        self.scrutiny.see(event, line)
        self._recheck.see(event)
        entry = Entry(state.position + 1, self.withholding.stamped(event, stamp), event)
        evolve(state, entry)
        self.desk.log.append(entry)
        self._clerk.note(entry, line)
        self._sheets += isinstance(event, SHEETS)
        if checkpoint.is_kept_after(event, state):
            self._save(keep=True)

    def finish(self, *, dry_run: bool = False) -> Receipt:
        """Settle the doubts, write what is left, and complete the receipt. That spends the state."""
        receipt = self.receipt
        if receipt.events:
            self._recheck.after_the_batch()
            self._settle_doubts(dry_run=dry_run)
        self.desk.log.flush()
        unsaved = self.desk.state.position - self._saved_at
        if (
            receipt.events
            and unsaved
            and (receipt.published or unsaved - self._sheets >= FACTS_BETWEEN_CHECKPOINTS)
        ):
            self._save(keep=False)
        for action in self._clerk.actions:
            self.withholding.warn_if_early(action)
        return self._clerk.finish()

    def _settle_doubts(self, *, dry_run: bool) -> None:
        """A dry run is how one sees the doubts, so it is not refused for them."""
        self.receipt.doubts = doubts = self.scrutiny.doubts
        self.desk.warnings[:0] = map(str, doubts)
        if dry_run and not self._acceptance:
            if doubts and self.scrutiny.is_strict:
                self.desk.warnings.append("this ledger is strict, and takes this only with --accept-doubts")
        elif (accepted := self.scrutiny.settle(self._acceptance)) and self._acceptance:
            self.record(accepted, self.stamp.model_copy(update={"reason": self._acceptance.reason}))

    def _save(self, *, keep: bool) -> None:
        state, store = self.desk.state, self.desk.log.store
        store.checkpoints.save(checkpoint.LAYOUT, state.position, checkpoint.dump(state), keep=keep)
        self._saved_at = state.position


def _stamp_for(event: Event, request: Request, stamp: Stamp, *, is_first: bool) -> Stamp:
    """The batch's stamp, with what the command says of itself. Its id goes on its first event alone."""
    envelope = request.envelope
    # The reason for forcing a close is only for the days that needed it.
    needless = isinstance(event, DayPublished) and getattr(request.body, "force", False) and not event.forced
    said = {"reason": None if needless else envelope.reason, "notice": envelope.notice}
    if envelope.id and is_first:
        said |= {"id": envelope.id, "digest": request.digest()}
    return stamp.model_copy(update=said) if any(said.values()) else stamp
