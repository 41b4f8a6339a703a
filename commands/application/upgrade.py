"""Bringing an older ledger up to this release. Its first write does that, in the same transaction."""

from collections.abc import Iterator
from dataclasses import replace

from kijun.commands.decisions.built_ins import BuiltIns, adoption
from kijun.commands.decisions.command import Desk
from kijun.commands.log import checkpoint
from kijun.commands.log.log import EventLog, Log
from kijun.domain.basics.arithmetic import ARITHMETIC
from kijun.domain.history.events import ArithmeticMoved, Event
from kijun.domain.history.fold import evolve
from kijun.domain.history.state import State
from kijun.projections.tables.reader import FIRST
from kijun.projections.tables.rows import DayRow


def upgrade_events(desk: Desk, built_ins: BuiltIns, *, look_again: bool = False) -> Iterator[Event]:
    """What the ledger lacks. `look_again` also finds what a newer library of holidays has brought."""
    if desk.market.arithmetic < ARITHMETIC:
        yield ArithmeticMoved(arithmetic=ARITHMETIC)
    if look_again or desk.state.edition < built_ins.edition:
        yield from adoption(desk, built_ins)


class UpgradedLog(Log):
    """For reading: the state at the head is what the next write would start from, and nothing is recorded."""

    def __init__(self, events: EventLog, head: int, built_ins: BuiltIns) -> None:
        super().__init__(events, head)
        self._built_ins = built_ins

    def state_at(self, position: int) -> State:
        state = super().state_at(position)
        if position == self.position:
            for event in upgrade_events(Desk(state, self, actor=""), self._built_ins):
                evolve(state, replace(self.entry(1), position=position, event=event))
        return state


def remake_checkpoints(log: Log) -> None:
    """Those of an older layout are of no use, and without any, each command would replay the whole log."""
    checkpoints = log.store.checkpoints
    if checkpoints.positions(checkpoint.LAYOUT) or not log.rows(DayRow, FIRST):
        return
    state = log.first_state()
    for entry in log.facts(state.position, log.position):
        log.replay(state, entry)
        if checkpoint.is_kept_after(entry.event, state) and entry.position < log.position:
            checkpoints.save(checkpoint.LAYOUT, entry.position, checkpoint.dump(state), keep=True)
    state.position = log.position
    checkpoints.save(checkpoint.LAYOUT, log.position, checkpoint.dump(state), keep=True)
