"""Walking the log, trusting nothing that has not been checked."""

from collections import deque
from collections.abc import Iterator
from datetime import UTC, datetime

from kijun.commands.application.application import Application
from kijun.commands.application.four_eyes.audit import check_approval, is_automatic
from kijun.commands.log.chain import GENESIS, Link, hash_of, line_of
from kijun.commands.log.log import Log
from kijun.commands.log.mapper import decode
from kijun.domain.basics.errors import LedgerDamaged, Refusal
from kijun.domain.history import events
from kijun.domain.history.events import Entry, Event
from kijun.domain.history.state import State
from kijun.domain.margin.screening import next_to_screen, screen
from kijun.domain.reviews.adoption import adoption_again

PAGE = 500


class Replay:
    """From the log's start, or from the checkpoint at `after`, which something else must then check."""

    def __init__(self, app: Application, work: str, after: int = 0) -> None:
        self.app, self.work, self.after = app, work, after
        self.log = Log(app.events, max(after, 1))
        self.hash, self.days = app.store.head(after).hash if after else GENESIS, 0
        self._time = self.log.entry(after).stamp.recorded_at if after else datetime.min.replace(tzinfo=UTC)
        self._decisions: deque[Event] = deque()
        self._adoption: deque[Event] = deque()

    def entries(self, until: int) -> Iterator[tuple[Entry, State]]:
        position, state = self.after, self.log.state_at(self.after) if self.after else None
        while position < until and (page := self.app.store.links(position, min(PAGE, until - position))):
            for link in page:
                position += 1
                entry = self._checked(link, position)
                self.log.advance(entry)
                if state is None:
                    state = self.log.first_state()
                else:
                    check_approval(state, entry)
                    self._check_screening(state, entry)
                    self._check_review(state, entry)
                    self.log.replay(state, entry)
                if isinstance(entry.event, events.DayPublished):
                    self.days += 1
                    self.app.progress(self.work, position, until)
                yield entry, state
        if self._decisions or self._adoption or position < max(until, 1):
            raise LedgerDamaged(position + 1, "the log ends too early")

    def _checked(self, link: Link, position: int) -> Entry:
        if link.id != position:
            raise LedgerDamaged(position, "the event is missing")
        self.hash = hash_of(line_of(link, self.hash))
        if self.hash != link.hash or link.originator_version != position:
            raise LedgerDamaged(position, "the event does not match its hash")
        entry = decode(link)
        if entry.originator_id != link.originator_id:
            raise LedgerDamaged(position, "the event is filed under the wrong stream")
        if entry.stamp.recorded_at < self._time and entry.stamp.set_back_from != self._time:
            raise LedgerDamaged(position, "it is stamped earlier than the event before it")
        self._time = entry.stamp.recorded_at
        return entry

    def _check_screening(self, state: State, entry: Entry) -> None:
        event = entry.event
        if isinstance(event, events.MarginScreened) and not self._decisions:
            if event.day != next_to_screen(state):
                raise LedgerDamaged(entry.position, f"{event.day} is screened out of turn")
            self._decisions.extend(screen(state, event.day, self.log))
        expected = self._decisions.popleft() if self._decisions else None
        if (expected or is_automatic(event)) and expected != event:
            raise LedgerDamaged(entry.position, "the margin rows and prices do not give this screening")

    def _check_review(self, state: State, entry: Entry) -> None:
        event = entry.event
        if isinstance(event, events.ReviewAdopted) and not self._adoption:
            try:
                self._adoption.extend(adoption_again(state, Log(self.app.events, entry.position - 1), event))
            except Refusal as refusal:
                raise LedgerDamaged(entry.position, f"this review cannot be run ({refusal})") from refusal
        if self._adoption and self._adoption.popleft() != event:
            raise LedgerDamaged(entry.position, "the facts and trading values do not give this review")
