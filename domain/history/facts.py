"""Which facts are believed. A fact keeps one identity through all its versions, also after it takes effect.

A fact is known by names, such as "the split of this security that goes ex on this day". A deferral or a
holiday gives it a further name, and takes none away, so a later version finds it under either day.
"""

from collections.abc import Iterable, Mapping, MutableMapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple

from kijun.domain.actions import AnyAction
from kijun.domain.actions.dividends import EstimateDividend
from kijun.domain.actions.shares import Merge
from kijun.domain.history.agenda import Pending
from kijun.domain.market.market import Market
from kijun.domain.rules.steps import Override
from kijun.domain.worksheet.action import Action, ExAction

SAME_DIVIDEND = timedelta(days=31)
"""A dividend that is taken later than this could be mistaken for the next one, so it keeps one name."""


@dataclass(slots=True)
class Correction:
    """A change of belief about published days, which is fixed forward."""

    position: int
    since: date  # the first day that it affects
    day: date  # the correction day
    action: AnyAction | None = None  # a late fact, or a later version of one
    securities: tuple[int, ...] = ()
    reverses: int | None = None
    replaces: int | None = None  # the version before
    overrides: tuple[Override, ...] = ()  # the days by hand that it takes over from that version
    arithmetic: int | None = None  # of a recalculation: the one in force when it was recorded

    @property
    def cause(self) -> str:
        if self.action:
            return f"late_{self.action.type}"
        return "reversal" if self.reverses else "recalculation"

    def as_timely(self) -> Pending:
        assert self.action
        return Pending(
            position=self.position, securities=self.securities, overrides=self.overrides, action=self.action
        )


class Named(NamedTuple):
    position: int
    names: tuple[str, ...]


@dataclass(slots=True)
class Facts:
    versions: MutableMapping[int, list[Named]] = field(default_factory=dict)  # by security, oldest first
    reversed_by: dict[int, int] = field(default_factory=dict)
    replaced_by: dict[int, int] = field(default_factory=dict)  # by a correction
    due: dict[date, list[int]] = field(default_factory=dict)  # every correction, by its day

    def note(self, market: Market, case: Pending) -> None:
        """Remember a version under the names that it has now, beside any that it had."""
        if not is_lasting(case):
            return
        versions = self.versions.setdefault(case.securities[-1], [])
        known = next((each.names for each in versions if each.position == case.position), ())
        named = Named(case.position, tuple(dict.fromkeys((*known, *names(market, case)))))
        versions[:] = sorted([*(each for each in versions if each.position != case.position), named])

    def forget(self, case: Pending) -> None:
        """For a version that never took effect."""
        if case.securities and (versions := self.versions.get(case.securities[-1])):
            versions[:] = [each for each in versions if each.position != case.position]

    def last_version(self, security: int, name: str | None) -> int | None:
        """The end of the chain of the fact with this name, believed or not."""
        named = (each.position for each in reversed(self.versions.get(security, ())) if name in each.names)
        position = next(named, None)
        return position and self.chain_end(position)

    def chain_end(self, position: int) -> int:
        while position in self.replaced_by:
            position = self.replaced_by[position]
        return position

    def correction_of(self, position: int) -> int | None:
        """The later version that is believed in place of this one."""
        found = None
        while position in self.replaced_by:
            position = self.replaced_by[position]
            found = found if position in self.reversed_by else position
        return found

    def is_struck(self, position: int) -> bool:
        return position in self.reversed_by or self.correction_of(position) is not None

    def file(self, correction: Correction) -> None:
        self.due.setdefault(correction.day, []).append(correction.position)
        if correction.reverses:
            self.reversed_by[correction.reverses] = correction.position
        if correction.replaces:
            self.replaced_by[correction.replaces] = correction.position

    def unfile(self, correction: Correction) -> None:
        self.due[correction.day].remove(correction.position)
        if not self.due[correction.day]:
            del self.due[correction.day]
        self.reversed_by.pop(correction.reverses or 0, None)
        self.replaced_by.pop(correction.replaces or 0, None)


def is_lasting(case: Pending) -> bool:
    """Whether a second entry would be applied a second time, so that the first must be remembered."""
    action = case.action
    if isinstance(action, EstimateDividend):
        return bool(case.overrides)  # otherwise the market's own record of the dividend knows it
    return action.fixed_forward or (isinstance(action, Merge) and action.absorbed is not None)


def names(market: Market, case: Pending) -> list[str]:
    """Its key, and for what goes ex the same key under each day that it has been moved to."""
    action = case.action
    spellings: list[Action] = [action]
    if isinstance(action, ExAction):
        days = [market.calendar.roll_forward(override.day) for override in case.overrides]
        if isinstance(action, EstimateDividend):
            days = [day for day in days if day - action.day(market) <= SAME_DIVIDEND]
        spellings += [action.model_copy(update={"ex_date": day}) for day in days]
    return [key for each in spellings if (key := each.key(market, case))]


def struck(made: Iterable[Correction], every: Mapping[int, Correction]) -> set[int]:
    """What is no longer believed once these corrections are made: the reversed, and all earlier versions."""
    made = list(made)
    reversed_ = {each.reverses for each in made if each.reverses}
    replaced: set[int] = set()
    for correction in made:
        earlier = None if correction.position in reversed_ else correction.replaces
        while earlier:
            replaced.add(earlier)
            earlier = every[earlier].replaces if earlier in every else None
    return reversed_ | replaced
