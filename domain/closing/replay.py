"""A correction's replay: the levels and prices that the published days should have had."""

from dataclasses import dataclass, field
from datetime import date

from kijun.domain.basics.arithmetic import correctable
from kijun.domain.closing.hindsight import Hindsight, close_again
from kijun.domain.history.events import DayPublished
from kijun.domain.history.facts import Correction
from kijun.domain.history.state import Archive, State
from kijun.domain.worksheet.publication import Replayed


@dataclass(slots=True)
class Replay:
    timely: State
    levels: list[Replayed] = field(default_factory=list)
    prices: dict[date, dict[int, int]] = field(default_factory=dict)  # where they are not as published
    judged_bases: dict[int, str] = field(default_factory=dict)  # the index, by the position of its set_base

    def close(self, published: DayPublished, archive: Archive) -> None:
        day = published.day
        opening, again = close_again(self.timely, day, archive)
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


@correctable
def replay_with(state: State, corrections: list[Correction], archive: Archive) -> Replay:
    """Replay from the first day that these corrections affect. `state` itself stays as it is."""
    hindsight = Hindsight(state, archive, *span_of(corrections))
    replay = Replay(hindsight.state)
    for published in hindsight.closes():
        replay.close(published, archive)
    hindsight.believe(date.max)
    # A ledger that is read before its upgrade has moved on only in memory, which no replay meets.
    replay.timely.market.arithmetic = max(replay.timely.market.arithmetic, state.market.arithmetic)
    return replay


def with_waiting_corrections(state: State, archive: Archive) -> State:
    """The state as it will be once the waiting corrections are made. With none, it is `state` itself."""
    waiting = state.pending_corrections()
    return replay_with(state, waiting, archive).timely if waiting else state


def span_of(corrections: list[Correction]) -> tuple[date, date]:
    """The first day that any affects, and the last on which any is made."""
    return min(each.since for each in corrections), max(each.day for each in corrections)
