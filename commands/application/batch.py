"""One transaction's work: each command is decided, and each event stamped, folded and appended."""

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date, datetime

from kijun.commands.application.catalogue import Request, parse
from kijun.commands.application.four_eyes.verdicts import Approve, repriced_day
from kijun.commands.application.four_eyes.waiting import overtaken_proposals
from kijun.commands.application.scrutiny import Acceptance, Scrutiny
from kijun.commands.application.withholding import Withholding
from kijun.commands.decisions.closing import Close
from kijun.commands.decisions.command import Command, Desk
from kijun.commands.decisions.facts.recording import record_action
from kijun.commands.decisions.lists.imports import Difference
from kijun.commands.log import checkpoint
from kijun.domain.basics.errors import Refusal
from kijun.domain.history import events
from kijun.domain.history.events import FORMAT, Entry, Event, Stamp
from kijun.domain.history.fold import evolve
from kijun.domain.rules.doubt import Doubt
from kijun.projections.ahead.effects import Effect, Effects
from kijun.projections.ahead.outlook import schedule
from kijun.projections.published.adjustments import Adjustment
from kijun.projections.published.levels import Level, levels

FACTS_BETWEEN_CHECKPOINTS = 200


@dataclass(frozen=True, slots=True)
class Actor:
    name: str
    authenticated: bool = False
    acceptance: Acceptance | None = None  # of the doubts that this actor's work raises
    # Asked under the write lock, first with none and then with each command. It refuses by raising.
    permit: Callable[[object], None] = lambda _: None


@dataclass(frozen=True, slots=True)
class Outcome:
    line: int
    type: str
    position: int | None  # of its first event, now or when it was first sent; none if it changed nothing
    repeated: bool


@dataclass(slots=True)
class Receipt:
    """What a batch did, or in a dry run would do."""

    position: int = 0
    hash: str = ""
    events: int = 0
    dry_run: bool = False
    proposal: int | None = None  # the batch waits for approval under this number
    commands: list[Outcome] = field(default_factory=list)
    published: list[date] = field(default_factory=list)
    levels: list[Level] = field(default_factory=list)  # of the last day published
    schedule: list[Adjustment] = field(default_factory=list)
    decisions: list[str] = field(default_factory=list)  # of margin screening
    taken: int | None = None  # rows of a file
    left: dict[str, int] = field(default_factory=dict)
    differences: list[Difference] = field(default_factory=list)  # between a list of securities and the ledger
    warnings: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)  # each is among the warnings too
    effects: list[Effect] = field(default_factory=list)  # counts, FFW and weight, before and after
    names: dict[str, str] = field(default_factory=dict)  # of the codes in `decisions`


class Batch:
    def __init__(self, desk: Desk, actor: Actor, now: datetime, saved_at: int) -> None:
        actor.permit(None)
        self.desk, self.permit = desk, actor.permit
        self._withholding = Withholding(desk, now)
        self.receipt = Receipt(warnings=desk.warnings)
        self.stamp = Stamp(
            format=FORMAT, actor=actor.name, recorded_at=now, authenticated=actor.authenticated or None
        )
        self.scrutiny = Scrutiny(desk, now)
        self._acceptance = actor.acceptance
        self._saved_at = saved_at
        self._forcing = False
        self._actions: dict[int, int] = {}  # the line behind each action that the batch touched
        self._unjudged: dict[str, int] = {}

    def run(self, line: int, request: Request, stamp: Stamp | None = None) -> None:
        desk, body, envelope = self.desk, request.body, request.envelope
        if envelope.id and (earlier := desk.position_of(envelope.id)):
            if desk.log.entry(earlier).stamp.digest != request.digest():
                problem = f"{envelope.id} is already the id of a different command, at position {earlier}"
                raise Refusal(problem, "Give this one a new id, or amend that one", field="id")
            self.receipt.commands.append(Outcome(line, body.type, earlier, repeated=True))
            return
        self._withholding.begin_command()
        self._forcing = getattr(body, "force", False)
        stamp, first = stamp or self.stamp, desk.state.position + 1
        if envelope.reason or envelope.notice:
            stamp = stamp.model_copy(update={"reason": envelope.reason, "notice": envelope.notice})
        if isinstance(body, Close):
            self.scrutiny.add(overtaken_proposals(desk.state, desk.log, body.through), line)
        for event in body.decide(desk) if isinstance(body, Command) else record_action(desk, body):
            if envelope.id and desk.state.position < first:
                desk.ids[envelope.id] = first
                self.record(
                    event, stamp.model_copy(update={"id": envelope.id, "digest": request.digest()}), line
                )
            else:
                self.record(event, stamp, line)
        changed = desk.state.position >= first
        self.receipt.commands.append(
            Outcome(line, body.type, first if changed else None, repeated=not changed)
        )
        if isinstance(body, Approve):
            self._carry_out(body.proposal)

    def _carry_out(self, proposal: int) -> None:
        proposed = self.desk.log.entry(proposal)
        assert isinstance(proposed.event, events.CommandsProposed)
        by = {"actor": proposed.stamp.actor, "authenticated": proposed.stamp.authenticated}
        stamp = self.stamp.model_copy(update=by | {"approved_by": self.stamp.actor})
        for line, text in enumerate(proposed.event.commands, 1):
            try:
                request = parse(json.loads(text))
                if day := repriced_day(self.desk, proposal, request.body):
                    remedy = "Reject it, and propose it again"
                    raise Refusal(f"the prices of {day} changed after this was proposed", remedy)
                self.run(line, request, stamp)
            except Refusal as refusal:
                raise refusal.at(f"proposal {proposal}", line) from None

    def record_all(self, decided: Iterable[Event]) -> None:
        for event in decided:
            self.record(event, self.stamp)

    def record(self, event: Event, stamp: Stamp, line: int = 0) -> None:
        state = self.desk.state
        if self._forcing and isinstance(event, events.DayPublished) and not event.forced:
            stamp = stamp.model_copy(update={"reason": None})  # it is for the days that needed force
        self.scrutiny.see(event, line)
        entry = Entry(state.position + 1, self._withholding.stamped(event, stamp), event)
        evolve(state, entry)
        self.desk.log.append(entry)
        self._note(entry, line)
        if checkpoint.is_kept_after(event, state):
            self._save(keep=True)

    def _note(self, entry: Entry, line: int) -> None:
        self.receipt.events += 1
        match event := entry.event:
            case events.ActionRecorded(action=action) if (
                action.type != "register_security" or self.desk.market.last_day
            ):
                self._actions[entry.position] = line
            case events.ActionReversed() | events.Recalculated():
                self._actions[entry.position] = line
            case events.ActionAmended() | events.ActionDeferred():
                self._actions[event.target] = line
            case events.DayPublished():
                self.receipt.published.append(event.day)
            case events.MarginDesignated() | events.MarginReleased():
                decision = event.topic.removeprefix("margin_")
                self.receipt.decisions.append(f"{event.day} {event.code} {decision} ({event.criterion})")
                self.receipt.names[event.code] = self.desk.market.securities[event.security].name
            case events.MarginScreened():
                for name in (name for issue in event.issues for name in issue.not_judged):
                    self._unjudged[name] = self._unjudged.get(name, 0) + 1

    def _save(self, *, keep: bool) -> None:
        state, store = self.desk.state, self.desk.log.store
        store.checkpoints.save(
            checkpoint.LAYOUT, state.position, checkpoint.dump(state, keep=keep), keep=keep
        )
        self._saved_at = state.position

    def _settle_doubts(self, *, dry_run: bool) -> None:
        """A dry run is how one sees the doubts, so it is not refused for them."""
        self.receipt.doubts = doubts = self.scrutiny.doubts
        self.desk.warnings[:0] = map(str, doubts)
        if dry_run and not self._acceptance:
            if doubts and self.scrutiny.is_strict:
                self.desk.warnings.append("this ledger is strict, and takes this only with --accept-doubts")
        elif (accepted := self.scrutiny.settle(self._acceptance)) and self._acceptance:
            self.record(accepted, self.stamp.model_copy(update={"reason": self._acceptance.reason}))

    def finish(self, *, dry_run: bool = False) -> Receipt:
        """Write what is left, then look ahead for the dates and amounts. That spends the state."""
        desk, receipt = self.desk, self.receipt
        if receipt.events:
            self._settle_doubts(dry_run=dry_run)
        desk.log.flush()
        unsaved = desk.state.position - self._saved_at
        if receipt.events and unsaved and (receipt.published or unsaved >= FACTS_BETWEEN_CHECKPOINTS):
            self._save(keep=False)
        head = desk.log.store.head()
        receipt.position, receipt.hash = head.position, head.hash
        if receipt.published:
            receipt.levels = levels(desk.log, since=receipt.published[-1])
        if self._unjudged:
            counts = ", ".join(f"{name} ({count:,})" for name, count in sorted(self._unjudged.items()))
            desk.warnings.append(f"not judged for want of data or of an average, in so many rows: {counts}")
        for action in self._actions:
            self._withholding.warn_if_early(action)
        if self._actions:
            effects = Effects(desk.state, self._actions)
            receipt.schedule, remarks = schedule(desk.state, desk.log, None, self._actions, effects.watch)
            receipt.effects = effects.found
            for remark in remarks:
                if remark.remedy:
                    raise Refusal(remark.text, remark.remedy, line=self._actions[remark.action or 0])
                desk.warnings.append(remark.text)
        receipt.warnings = list(dict.fromkeys(desk.warnings))
        return receipt
