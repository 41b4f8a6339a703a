"""The published days run again on the facts now believed, as if every correction had come in time."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date

from kijun.domain.basics.arithmetic import correctable
from kijun.domain.closing.calculation import close_day
from kijun.domain.closing.morning import take_steps
from kijun.domain.history.events import ActionRecorded, DayPublished, Entry
from kijun.domain.history.facts import Correction, struck
from kijun.domain.history.fold import evolve
from kijun.domain.history.state import Archive, State
from kijun.domain.worksheet.action import Action, ExAction
from kijun.domain.worksheet.opening import Opening
from kijun.domain.worksheet.publication import Publication


def entangled(now: State, since: date, due_by: date) -> tuple[date, list[Correction]]:
    """The corrections due from `since` on, and the day to start from, which any of them may move back."""
    corrections = now.corrections_between(since, due_by)
    while (earliest := min((each.since for each in corrections), default=since)) < since:
        since, corrections = earliest, now.corrections_between(earliest, due_by)
    return since, corrections


@correctable
def with_its_ex_date(now: State, correction: Correction) -> Correction:
    """Spell out the published ex-date of a late fact, since its replay may meet an older calendar."""
    action = correction.action
    if (
        isinstance(action, ExAction)
        and not action.ex_date
        and now.market.is_published(day := action.day(now.market))
    ):
        return replace(correction, action=action.model_copy(update={"ex_date": day}))
    return correction


class Hindsight:
    """From `since`, a published day, or from an earlier one that a correction reaches back to."""

    def __init__(
        self,
        now: State,
        archive: Archive,
        since: date,
        due_by: date = date.max,
        ignores: Callable[[Action], bool] = lambda _: False,
    ) -> None:
        self._archive, self._until, self._ignores = archive, now.position, ignores
        since, corrections = entangled(now, since, due_by)
        self._disbelieved = struck(corrections, now.corrections)
        late = (c for c in corrections if not (c.reverses or c.position in self._disbelieved))
        self._late = [with_its_ex_date(now, each) for each in late]
        self.state = archive.state_before(since)

    def closes(self) -> Iterator[DayPublished]:
        """Each as it was published, once `state` has what was known before it. The caller closes it again."""
        for entry in self._archive.facts(self.state.position, self._until):
            if isinstance(entry.event, DayPublished):
                self.believe(entry.event.day)
                yield entry.event
            else:
                self._learn(entry)

    def days(self) -> Iterator[date]:
        """The same for a caller that needs no publication, and so need not pay for decoding one."""
        for each in self._archive.facts_and_days(self.state.position, self._until):
            if isinstance(each, date):
                self.believe(each)
                yield each
            else:
                self._learn(each)

    def _learn(self, entry: Entry) -> None:
        if not (isinstance(entry.event, ActionRecorded) and self._ignores(entry.event.action)):
            evolve(self.state, entry)

    def believe(self, day: date) -> None:
        """Take out what was wrong, and put in what was missing by `day`."""
        market, agenda = self.state.market, self.state.agenda
        for position in sorted(each for each in self._disbelieved if each in agenda.pending):
            agenda.withdraw(market, position)
        later = []
        for correction in self._late:
            if correction.since > day or max(correction.securities, default=-1) >= len(market.securities):
                later.append(correction)
            elif correction.action:
                if not self._ignores(correction.action):
                    agenda.enter(market, correction.as_timely())
            elif correction.arithmetic:
                market.arithmetic = max(market.arithmetic, correction.arithmetic)
                agenda.replan(market)
        self._late = later


def close_again(state: State, day: date, archive: Archive) -> tuple[Opening, Publication]:
    """No guard stops it, since nobody is there to waive one."""
    opening = Opening(state.market, day, archive)
    take_steps(opening, state.agenda)
    return opening, close_day(opening, state.agenda, force=True)


def believed_closes(now: State, archive: Archive, since: date) -> Iterator[State]:
    """One state, as it stands at each close in turn."""
    hindsight = Hindsight(now, archive, since)
    for day in hindsight.days():
        close_again(hindsight.state, day, archive)
        yield hindsight.state
