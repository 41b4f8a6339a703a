"""What a batch tells its sender: what it recorded and published, and what it will do on days to come."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date

from kijun.commands.decisions.command import Desk
from kijun.commands.decisions.lists.differences import Difference
from kijun.domain.basics.errors import Refusal
from kijun.domain.history import events
from kijun.domain.history.events import Entry
from kijun.domain.rules.doubt import Doubt
from kijun.projections.ahead.effects import Effect, Effects
from kijun.projections.ahead.outlook import schedule
from kijun.projections.published.adjustments import Adjustment
from kijun.projections.published.levels import Level, levels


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


class Clerk:
    """Fills in a receipt as the events go by."""

    def __init__(self, desk: Desk) -> None:
        self.receipt = Receipt(warnings=desk.warnings)
        self.actions: dict[int, int] = {}  # the line behind each action that the batch touched
        self._desk = desk
        self._only_kept = 0
        self._unjudged: Counter[str] = Counter()

    def note(self, entry: Entry, line: int) -> None:
        receipt, market = self.receipt, self._desk.market
        if entry.event.changes_nothing:
            self._only_kept += 1
            return
        receipt.events += 1
        match event := entry.event:
            case events.ActionRecorded() if event.action.type == "register_security" and not market.last_day:
                pass  # the first list moves no index
            case events.ActionRecorded() | events.ActionReversed() | events.Recalculated():
                self.actions[entry.position] = line
            case events.ActionAmended() | events.ActionDeferred():
                self.actions[event.target] = line
            case events.DayPublished():
                receipt.published.append(event.day)
            case events.MarginDesignated() | events.MarginReleased():
                released = isinstance(event, events.MarginReleased)
                receipt.decisions.append(
                    f"{event.day} {event.code} {'released' if released else 'designated'} ({event.criterion})"
                )
                receipt.names[event.code] = market.securities[event.security].name
            case events.MarginScreened():
                self._unjudged.update(name for issue in event.issues for name in issue.not_judged)

    def finish(self) -> Receipt:
        """Once everything is written. Looking ahead spends the state."""
        desk, receipt = self._desk, self.receipt
        head = desk.log.store.head()
        receipt.position, receipt.hash = head.position, head.hash
        if receipt.events:  # by themselves, such events leave a receipt saying that nothing changed
            receipt.events += self._only_kept
        if receipt.published:
            receipt.levels = levels(desk.log, since=receipt.published[-1])
        if self._unjudged:
            counts = ", ".join(f"{name} ({count:,})" for name, count in sorted(self._unjudged.items()))
            desk.warnings.append(f"not judged for want of data or of an average, in so many rows: {counts}")
        if self.actions:
            self._look_ahead()
        receipt.warnings = list(dict.fromkeys(desk.warnings))
        return receipt

    def _look_ahead(self) -> None:
        """Give each action's dates and amounts, and refuse one that would stop a close."""
        desk, effects = self._desk, Effects(self._desk.state, self.actions)
        self.receipt.schedule, remarks = schedule(desk.state, desk.log, None, self.actions, effects.watch)
        self.receipt.effects = effects.found
        for remark in remarks:
            if remark.remedy:
                raise Refusal(remark.text, remark.remedy, line=self.actions[remark.action or 0])
            desk.warnings.append(remark.text)
