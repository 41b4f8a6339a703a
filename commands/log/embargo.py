"""The log as readers may see it: without the events that are under embargo, and without their effects.

Every query reads through a `Log`, so none needs embargo code of its own.
"""

from collections.abc import Collection, Iterable, Mapping
from datetime import date
from itertools import chain

from kijun.commands.log.log import Log
from kijun.commands.log.store import Store
from kijun.domain.basics.calendar import ONE_DAY
from kijun.domain.basics.errors import Refusal
from kijun.domain.history.events import Entry
from kijun.domain.history.state import State
from kijun.domain.history.unknowing import stand_ins, unknow
from kijun.projections.tables.reader import EVERYTHING, Between, Match, Page, R
from kijun.projections.tables.rows import EmbargoRow, StepRow

NEVER = date.max
"""The announcement day of what is for the desk alone."""

_AT_ONCE = 5000

Withheld = Mapping[int, date]
"""The day on which each withheld position is to be announced."""


def withheld_on(store: Store, today: date, *, through: date = NEVER) -> dict[int, date]:
    """By the whole log, whatever position a question is asked at: a later event can move an announcement."""
    dated = store.rows(EmbargoRow, None, until=Between(min(today, NEVER - ONE_DAY) + ONE_DAY, through))
    days = {row.event: date.fromisoformat(row.until or "") for row in dated}
    found = {event: day for event, day in days.items() if day == NEVER}
    reached = {event: day for event, day in days.items() if day != NEVER}
    for row in _where(store, EmbargoRow, "event", list(reached)):
        if row.supersedes:
            reached.pop(row.event, None)
    while reached:
        for event in _in_effect(store, reached):
            del reached[event]
        found |= reached
        followers, reached = _where(store, EmbargoRow, "follows", list(reached)), {}
        for row in followers:
            day = found[row.follows or 0]
            if day > reached.get(row.event, found.get(row.event, today)):
                reached[row.event] = day
    return found


def _in_effect(store: Store, events: Collection[int]) -> set[int]:
    """A publication shows what it applied, so an action that takes a step is announced by that."""
    rows = _where(store, EmbargoRow, "event", list(events))
    actions = {row.event: row.action for row in rows if row.action}
    steps = _where(store, StepRow, "action", list(set(actions.values())))
    last_step = {row.action: row.position for row in steps}
    return {event for event, action in actions.items() if last_step.get(action, 0) > event}


def _where(store: Store, table: type[R], column: str, values: list[int]) -> list[R]:
    parts = (values[at : at + _AT_ONCE] for at in range(0, len(values), _AT_ONCE))
    return list(chain.from_iterable(store.rows(table, None, EVERYTHING, **{column: part}) for part in parts))


class Embargoes:
    """`withheld_on`, worked out again only when the log or the day has moved."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._last: tuple[object, Withheld] = None, {}

    def on(self, today: date) -> Withheld:
        """Ask within a transaction."""
        key, last = (self._store.head(), today), self._last
        if last[0] != key:
            last = self._last = key, withheld_on(self._store, today)
        return last[1]


def refuse_writes(command: object) -> None:
    raise Refusal("the readers' view of a ledger records nothing", "Use the ledger itself")


class ReadersLog(Log):
    def __init__(self, whole: Log, withheld: Withheld) -> None:
        super().__init__(whole._events, whole.position)
        self.withheld = withheld
        self._whole = whole

    def state_at(self, position: int) -> State:
        # Taken back out, not left out of the replay, which has to give what was really published.
        state = self._whole.state_at(position)
        known = (each for each, day in self.withheld.items() if each <= position and day != NEVER)
        unknow(state, self._whole.entries(known), self.stream)
        state.proposals = {at: actor for at, actor in state.proposals.items() if at not in self.withheld}
        return state

    def _as_seen(self, entry: Entry) -> Iterable[Entry]:
        return stand_ins(entry) if entry.position in self.withheld else (entry,)

    def rows(self, table: type[R], page: Page = EVERYTHING, **where: Match) -> list[R]:
        wanted = None if page.limit is None else page.offset + page.limit
        asked = wanted
        while True:
            found = self._whole.rows(table, Page(0, asked, page.backwards), **where)
            shown = self._shown(reversed(found) if page.backwards else found)
            if not asked or not wanted or len(shown) >= wanted or len(found) < asked:
                break
            asked *= 4
        shown = shown[page.offset : wanted]
        return shown[::-1] if page.backwards else shown

    def latest(self, table: type[R], position: int, **where: Match) -> list[R]:
        return self._shown(self._whole.latest(table, position, **where))

    def _shown(self, rows: Iterable[R]) -> list[R]:
        return [row for row in rows if row[0] not in self.withheld]  # each row begins with its position

    def entries(self, positions: Iterable[int]) -> list[Entry]:
        return self._whole.entries(each for each in positions if each not in self.withheld)

    def stream(self, name: str) -> list[Entry]:
        return [entry for entry in self._whole.stream(name) if entry.position not in self.withheld]

    def last_of(self, stream: str) -> Entry | None:
        last = self._whole.last_of(stream)
        return next(reversed(self.stream(stream)), None) if last and last.position in self.withheld else last

    def revisions(self, actions: Iterable[int], before: int) -> dict[int, Entry]:
        found = {}
        for action, last in self._whole.revisions(actions, before).items():
            if last.position not in self.withheld:
                found[action] = last
            elif earlier := [e for e in self.stream(f"action/{action}") if action < e.position < before]:
                found[action] = earlier[-1]
        return found
