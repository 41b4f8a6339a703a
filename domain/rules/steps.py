"""A step is one dated thing that an action does. This module states the order within a day."""

from collections.abc import Sequence
from datetime import date
from enum import IntEnum, auto
from typing import NamedTuple

from kijun.domain.basics.values import Day, Name, Record


class Phase(IntEnum):
    """The order of one day's opening, which makes the order of recording irrelevant."""

    STATUS = auto()  # listings, delistings and names: they decide whose prices count today
    LEAVE = auto()  # before anything is restated, so a leaver goes as it stood at the last close
    DIVIDEND = auto()  # per old share, and before the joiners, who were not held overnight
    SPIN_OFF = auto()  # the three ex-events are stated per old share, so the split comes last
    RIGHTS = auto()
    SPLIT = auto()
    SHARES = auto()  # from here on, amounts use the restated reference price
    PERIODIC_FFW = auto()
    EXTRAORDINARY_FFW = auto()  # after the periodic review, which it beats
    LIQUIDITY = auto()
    CAP_REVIEW = auto()
    JOIN = auto()  # a joiner comes with the day's shares and FFW already in force
    FACTOR = auto()  # after the joiners, which may have one; an amount is the same in either order
    TRUE_UP = auto()
    JUDGEMENT = auto()  # a base or a price set by hand replaces whatever came out


class Step(NamedTuple):
    day: date
    phase: Phase
    name: str
    indices: tuple[str, ...]  # none: the step is not about an index
    rule: str  # what set the day


class Override(Record):
    """An `adjust_on`: a day given by hand, for all of an action or for some indices or steps."""

    day: Day
    indices: tuple[Name, ...] | None = None
    steps: tuple[Name, ...] | None = None

    def covers(self, step: str, index: str) -> bool:
        # Later stages follow from the stage before, so they move only when named.
        named = step in self.steps if self.steps else not step.startswith("stage-")
        return named and (not self.indices or index in self.indices)


def overriding_day(overrides: Sequence[Override], step: str, index: str) -> date | None:
    return next((given.day for given in reversed(overrides) if given.covers(step, index)), None)
