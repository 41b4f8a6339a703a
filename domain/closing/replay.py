"""The published days again, as they would have gone had today's beliefs been held in time."""

from dataclasses import dataclass, field
from datetime import date

from kijun.domain.basics.arithmetic import ARITHMETIC, correctable
from kijun.domain.closing.calculation import close_day
from kijun.domain.closing.morning import take_steps
from kijun.domain.history.events import DayPublished
from kijun.domain.history.facts import Correction, struck
from kijun.domain.history.fold import evolve
from kijun.domain.history.state import Archive, State
from kijun.domain.worksheet.opening import Opening
from kijun.domain.worksheet.publication import Replayed


@dataclass(slots=True)
class Replay:
    timely: State
    levels: list[Replayed] = field(default_factory=list)
    prices: dict[date, dict[int, int]] = field(default_factory=dict)  # where they are not as published
    judged_bases: dict[int, str] = field(default_factory=dict)  # the index, by the position of its set_base

    def close(self, published: DayPublished, archive: Archive) -> None:
        day, opening = published.day, Opening(self.timely.market, published.day, archive)
        take_steps(opening, self.timely.agenda)
        again = close_day(opening, self.timely.agenda, force=True)
        self.levels += [
            Replayed(day, index.index, level.variant, level.level, index.market_cap, level.base_market_cap)
            for index in again.indices
            for level in index.levels
        ]
        for index, sheet in opening.sheets.items():
            if sheet.judged_bases:
                self.judged_bases |= {line.action: index for line in sheet.lines if line.kind == "base"}
        pairs = zip(published.publication.prices, again.prices, strict=False)
        self.prices[day] = {security: now for security, (was, now) in enumerate(pairs) if now != was}


def replay_with(state: State, corrections: list[Correction], archive: Archive) -> Replay:
    """Replay from the first day that these corrections affect. `state` itself stays as it is."""
    return replay_entangled(state, _entangled(state, corrections), archive)


def _entangled(state: State, corrections: list[Correction]) -> list[Correction]:
    """These, and each earlier correction that was not yet in the state where the replay starts."""
    start, last = min(each.since for each in corrections), max(each.day for each in corrections)
    while True:
        made = state.corrections_between(start, last)
        earliest = min(each.since for each in made)
        if earliest >= start:
            return made
        start = earliest


@correctable
def replay_entangled(state: State, corrections: list[Correction], archive: Archive) -> Replay:
    replay = Replay(archive.state_before(min(correction.since for correction in corrections)))
    timely, disbelieved = replay.timely, struck(corrections, state.corrections)
    waiting = [each for each in corrections if not (each.reverses or each.position in disbelieved)]
    for entry in archive.facts(timely.position, state.position):
        if isinstance(entry.event, DayPublished):
            waiting = believe(timely, entry.event.day, disbelieved, waiting)
            replay.close(entry.event, archive)
        else:
            evolve(timely, entry)
    believe(timely, date.max, disbelieved, waiting)
    return replay


def believe(timely: State, day: date, disbelieved: set[int], waiting: list[Correction]) -> list[Correction]:
    """Take out what was wrong, put in what was missing, and give back what must wait for a later day."""
    market, agenda = timely.market, timely.agenda
    for position in sorted(each for each in disbelieved if each in agenda.pending):
        agenda.withdraw(market, position)
    later = []
    for correction in waiting:
        if correction.since > day or max(correction.securities, default=-1) >= len(market.securities):
            later.append(correction)
        elif correction.action:
            agenda.enter(market, correction.as_timely())
        else:
            market.arithmetic = ARITHMETIC
            agenda.replan(market)
    return later
