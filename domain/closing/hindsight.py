"""The published days run again on the facts now believed, as if every correction had come in time."""

from collections.abc import Callable, Iterator
from datetime import date

from kijun.domain.closing.calculation import close_day
from kijun.domain.closing.morning import take_steps
from kijun.domain.closing.replay import believe
from kijun.domain.history.events import DayPublished, Event
from kijun.domain.history.facts import struck
from kijun.domain.history.fold import evolve
from kijun.domain.history.state import Archive, State
from kijun.domain.worksheet.opening import Opening


class Hindsight:
    """From `since`, a published day, or from an earlier one that a correction reaches back to."""

    def __init__(self, now: State, archive: Archive, since: date) -> None:
        self._archive, self._until = archive, now.position
        corrections = now.corrections_between(since, date.max)
        while (earliest := min((each.since for each in corrections), default=since)) < since:
            since, corrections = earliest, now.corrections_between(earliest, date.max)
        self._disbelieved = struck(corrections, now.corrections)
        self._late = [c for c in corrections if not (c.reverses or c.position in self._disbelieved)]
        self.state = archive.state_before(since)

    def days(self, ignores: Callable[[Event], bool] = lambda _: False) -> Iterator[date]:
        """Each day, once `state` has what was known before it. The caller closes it."""
        for entry in self._archive.facts(self.state.position, self._until):
            if isinstance(entry.event, DayPublished):
                self._late = believe(self.state, entry.event.day, self._disbelieved, self._late)
                yield entry.event.day
            elif not ignores(entry.event):
                evolve(self.state, entry)


def believed_closes(now: State, archive: Archive, since: date) -> Iterator[State]:
    """One state, as it stands at each close in turn."""
    hindsight = Hindsight(now, archive, since)
    for day in hindsight.days():
        opening = Opening(hindsight.state.market, day, archive)
        take_steps(opening, hindsight.state.agenda)
        close_day(opening, hindsight.state.agenda, force=True)
        yield hindsight.state
