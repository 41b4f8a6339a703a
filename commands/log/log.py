"""The log as one transaction sees it: read up to a position, and appended to at that position."""

from collections import OrderedDict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import Any, TypeVar

from eventsourcing.application import Application
from eventsourcing.persistence import ApplicationRecorder, InfrastructureFactory, Mapper, Notification
from eventsourcing.popo import POPOFactory
from eventsourcing.utils import Environment

from kijun.commands.log import checkpoint
from kijun.commands.log.mapper import EntryMapper, decode
from kijun.commands.log.store import Store
from kijun.domain.basics.errors import LedgerDamaged
from kijun.domain.closing.publishing import replay
from kijun.domain.history.events import (
    TOPICS,
    DayPublished,
    Entry,
    Event,
    LedgerOpened,
    MarginRecorded,
    PricesRecorded,
    TradingValuesRecorded,
    TurnoverRecorded,
)
from kijun.domain.history.fold import first_state
from kijun.domain.history.state import State
from kijun.domain.market.margin_records import MarginRow
from kijun.domain.market.prices import PriceSheet
from kijun.domain.market.reckoning import Reckoning
from kijun.domain.worksheet.publication import Publication
from kijun.projections.tables.project import project
from kijun.projections.tables.reader import EVERYTHING, Match, Page, R

E = TypeVar("E", bound=Event)
PAGE = 250
DAYS_AT_HAND = 70  # sheets and publications kept decoded: a margin average, with room to spare
_BY_DAY = (PricesRecorded, DayPublished, MarginRecorded)
SHEETS = (PricesRecorded, TradingValuesRecorded, TurnoverRecorded)  # no state depends on them
_FACTS = [topic for topic, kind in TOPICS.items() if kind not in SHEETS]


class EventLog(Application[str]):
    """The event store, on Kijun's own mapper and recorder."""

    log_section_size = PAGE

    def __init__(self, store: Store) -> None:
        self.store = store
        super().__init__()

    def construct_factory(self, env: Environment) -> InfrastructureFactory[Any]:
        # The process's environment must not be able to switch on a cipher, snapshots or another database.
        return POPOFactory(Environment())

    def construct_mapper(self) -> Mapper[str]:
        return EntryMapper()

    def construct_recorder(self) -> ApplicationRecorder:
        return self.store.recorder


class Log:
    """Serves as the domain's `Archive` and the projections' `Reader`."""

    forecast = None  # every day in it has really closed

    def __init__(self, events: EventLog, position: int) -> None:
        self.position = position
        self.store = events.store
        self.withheld: Mapping[int, date] = {}  # what a `ReadersLog` leaves out
        self.reckoning = Reckoning()
        self._events = events
        self._unwritten: list[Entry] = []
        self._unwritten_days = 0
        self._at_hand: OrderedDict[str, Entry] = OrderedDict()
        self._corrected: dict[int, bytes] = {}

    def append(self, entry: Entry) -> None:
        self._unwritten.append(entry)
        self.advance(entry)
        self._unwritten_days += isinstance(entry.event, _BY_DAY)
        if len(self._unwritten) >= PAGE or self._unwritten_days >= DAYS_AT_HAND // 4:
            self.flush()

    def advance(self, entry: Entry) -> None:
        self.position = entry.position
        if isinstance(entry.event, _BY_DAY):
            self._keep_at_hand(entry)

    def flush(self) -> None:
        entries, self._unwritten, self._unwritten_days = self._unwritten, [], 0
        if entries:
            recordings = self._events.events.put(entries)
            assert recordings[-1].notification.id == entries[-1].position, (
                "the log moved under the write lock"
            )
            self.store.add(row for entry in entries for row in project(entry))

    def _keep_at_hand(self, entry: Entry) -> None:
        self._at_hand[entry.originator_id] = entry
        self._at_hand.move_to_end(entry.originator_id)
        if len(self._at_hand) > DAYS_AT_HAND:
            self._at_hand.popitem(last=False)

    def last_of(self, stream: str) -> Entry | None:
        """The last version of one day's prices, publication or margin rows."""
        if stream not in self._at_hand:
            if any(
                entry.originator_id == stream for entry in self._unwritten if isinstance(entry.event, _BY_DAY)
            ):
                self.flush()
            found = self._events.recorder.select_events(stream, lte=self.position, desc=True, limit=1)
            if not found:
                return None
            self._keep_at_hand(decode(found[0]))
        return self._at_hand[stream]

    def _last_event(self, stream: str, kind: type[E]) -> E | None:
        entry = self.last_of(stream)
        return entry.event if entry and isinstance(entry.event, kind) else None

    def price_sheet(self, day: date) -> PriceSheet | None:
        return event.sheet if (event := self._last_event(f"prices/{day}", PricesRecorded)) else None

    def publication(self, day: date) -> Publication | None:
        return event.publication if (event := self._last_event(f"publication/{day}", DayPublished)) else None

    def margin_rows(self, day: date) -> dict[str, MarginRow] | None:
        return event.rows if (event := self._last_event(f"margin/{day}", MarginRecorded)) else None

    def facts(self, after: int, until: int) -> Iterator[Entry]:
        for stored in self._stored_facts(after, until):
            yield from self._as_seen(decode(stored))

    def facts_and_days(self, after: int, until: int) -> Iterator[Entry | date]:
        # The day is in the stream's name. No read model may be asked, since a rebuild has none yet.
        for stored in self._stored_facts(after, until):
            if stored.topic == DayPublished.topic:
                yield date.fromisoformat(str(stored.originator_id).removeprefix("publication/"))
            else:
                yield from self._as_seen(decode(stored))

    def _stored_facts(self, after: int, until: int) -> Iterator[Notification]:
        self.flush()
        while after < until and (
            page := self._events.notification_log.select(after + 1, PAGE, until, _FACTS)
        ):
            yield from page
            after = page[-1].id

    def _as_seen(self, entry: Entry) -> Iterable[Entry]:
        return (entry,)

    def state_before(self, day: date) -> State:
        published = self.last_of(f"publication/{day}")
        assert published, f"{day} is not published"
        return self.state_at(published.position - 1)

    def state_at(self, position: int) -> State:
        """A fresh state: the nearest checkpoint, and the facts since."""
        self.flush()
        saved = [(at, data) for at, data in self._corrected.items() if at <= position]
        saved += filter(None, [self.store.checkpoints.latest(checkpoint.LAYOUT, position)])
        state = checkpoint.load(*max(saved)) if saved else self.first_state()
        for entry in self.facts(state.position, position):
            self.replay(state, entry)
        state.position = position
        return state

    def first_state(self) -> State:
        first = self.entries([1])
        if not first or not isinstance(first[0].event, LedgerOpened):
            raise LedgerDamaged(1, "the log does not begin with the opening of a ledger")
        return first_state(first[0])

    def replay(self, state: State, entry: Entry) -> None:
        replay(state, entry, self)
        # Without this, each correction would replay all those before it where checkpoints are missing.
        if isinstance(entry.event, DayPublished) and entry.event.publication.replayed:
            self._corrected = dict(list(self._corrected.items())[-7:]) | {
                entry.position: checkpoint.dump(state)
            }

    def rows(self, table: type[R], page: Page = EVERYTHING, **where: Match) -> list[R]:
        self.flush()
        return self.store.rows(table, self.position, page, **where)

    def latest(self, table: type[R], position: int, **where: Match) -> list[R]:
        return self.store.latest(table, min(position, self.position), **where)

    def entry(self, position: int) -> Entry:
        (entry,) = self.entries([position])
        return entry

    def entries(self, positions: Iterable[int]) -> list[Entry]:
        self.flush()
        return [
            decode(link) for link in self.store.links_at(sorted(p for p in positions if p <= self.position))
        ]

    def stream(self, name: str) -> list[Entry]:
        self.flush()
        return [decode(stored) for stored in self._events.recorder.select_events(name, lte=self.position)]

    def last_versions(self, streams: Sequence[str]) -> dict[str, Event]:
        self.flush()
        found = self.store.last_positions(streams, self.position)
        return {entry.originator_id: entry.event for entry in self.entries(found.values())}

    def revisions(self, actions: Iterable[int], before: int) -> dict[int, Entry]:
        streams = {f"action/{action}": action for action in actions}
        last = self.store.last_positions(list(streams), before - 1)
        revised = {
            position: streams[stream] for stream, position in last.items() if position != streams[stream]
        }
        return {revised[entry.position]: entry for entry in self.entries(revised)}
