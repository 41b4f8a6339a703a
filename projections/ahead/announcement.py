"""The day's announcement of coming changes: what the market may know, and no more."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Protocol

from kijun.domain.actions.desk import ResumeIndex, RetireIndex, SuspendIndex
from kijun.domain.actions.standing import ChangeParticulars
from kijun.domain.basics.calendar import ONE_DAY
from kijun.domain.basics.values import Day
from kijun.domain.closing.forecast import openings
from kijun.domain.history.state import Archive, State
from kijun.domain.worksheet.action import Action
from kijun.projections.ahead.announced import announce_on, as_announced
from kijun.projections.ahead.effects import Effects
from kijun.projections.tables.reader import Reader


class ArchiveReader(Archive, Reader, Protocol):
    """The log, both to calculate from and to read."""


@dataclass(frozen=True, slots=True)
class AnnouncedChange:
    date: date  # the first day whose level reflects it
    index: str | None
    code: str | None
    name: str | None
    change: str  # joins, leaves or changes; renamed, suspended, resumed or retired
    cause: str
    new: bool  # entered, revised or released from embargo since the close before the announcement's day
    shares_before: int | None = None
    shares_after: int | None = None
    ffw_before: Decimal | None = None
    ffw_after: Decimal | None = None
    factor_before: Decimal | None = None  # cap factor × transition factor
    factor_after: Decimal | None = None
    index_shares_change: Decimal | None = None


@dataclass(frozen=True, slots=True)
class Announcement:
    date: date
    until: Day | None
    changes: list[AnnouncedChange]


_OF_INDICES: dict[type[Action], str] = {
    SuspendIndex: "suspended",
    ResumeIndex: "resumed",
    RetireIndex: "retired",
}


def announcement(
    state: State, log: ArchiveReader, day: date, until: date | None, touched: set[int]
) -> Announcement:
    """`touched` holds the actions that were entered or revised since the last one. This spends `state`."""
    state = as_announced(state, log, day)
    eve = state.market.calendar.previous(day) + ONE_DAY
    new = touched | {c.position for c in state.agenda.pending.values() if announce_on(c.action) >= eve}
    changes, effects = list(_without_figures(state, new)), Effects(state)
    for opening in openings(state, log, until, estimate_caps=False):
        effects.watch(opening)
    for e, actions in zip(effects.found, effects.actions, strict=True):
        change = "joins" if e.shares_before is None else "leaves" if e.shares_after is None else "changes"
        terms = e.shares_before, e.shares_after, e.ffw_before, e.ffw_after, e.factor_before, e.factor_after
        figures = *terms, e.index_shares_change
        changes.append(
            AnnouncedChange(e.date, e.index, e.code, e.name, change, e.cause, bool(actions & new), *figures)
        )
    due = (each for each in changes if day <= each.date <= (until or date.max))
    return Announcement(day, until, sorted(due, key=lambda c: (c.date, c.code or "", c.index or "")))


def _without_figures(state: State, new: set[int]) -> Iterator[AnnouncedChange]:
    first = state.market.next_day() or date.min
    for case in (case for case in state.agenda.pending.values() if case.steps):
        action, day, is_new = case.action, max(min(case.steps).day, first), case.position in new
        if isinstance(action, SuspendIndex | ResumeIndex | RetireIndex):
            yield AnnouncedChange(
                day, action.index, None, None, _OF_INDICES[type(action)], action.type, is_new
            )
        elif isinstance(action, ChangeParticulars) and action.name:
            yield AnnouncedChange(day, None, action.code, action.name, "renamed", action.type, is_new)
