"""The agenda: every action that still has steps to take, indexed by the day of each step."""

from collections.abc import Iterable, MutableMapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from kijun.domain.actions import AnyAction
from kijun.domain.basics.arithmetic import correctable
from kijun.domain.basics.calendar import month_start
from kijun.domain.market.market import DEFAULT, ENTRY_MEMORY_MONTHS, Market
from kijun.domain.rules.steps import Step
from kijun.domain.worksheet.action import NO_INDEX, Case, Plan


@dataclass(slots=True, kw_only=True)
class Pending(Case):
    action: AnyAction
    key: str | None = None


@dataclass(slots=True)
class Agenda:
    pending: MutableMapping[int, Pending] = field(default_factory=dict)
    # The look-ups are saved with it, so that a day reads only the actions that it needs.
    # They are dicts and not sets, whose order would differ between a live ledger and its replay.
    by_day: dict[date, dict[int, None]] = field(default_factory=dict)
    by_key: dict[str, int] = field(default_factory=dict)
    by_security: dict[int, dict[int, bool]] = field(default_factory=dict)  # true where it shapes membership

    def _file(self, case: Pending) -> None:
        position = case.position
        self.pending[position] = case
        for step in case.steps:
            self.by_day.setdefault(step.day, {})[position] = None
        for security in case.securities:
            self.by_security.setdefault(security, {})[position] = case.action.shapes_membership
        if case.key:
            self.by_key[case.key] = position

    def _unfile(self, case: Pending) -> None:
        del self.pending[case.position]
        for step in case.steps:
            _strike(self.by_day, step.day, case.position)
        for security in case.securities:
            _strike(self.by_security, security, case.position)
        if case.key and self.by_key.get(case.key) == case.position:
            del self.by_key[case.key]

    def _plan(self, market: Market, case: Pending) -> None:
        """Work out the steps that are left, and file the action under their days."""
        if case.position in self.pending:
            self._unfile(case)
        plan = Plan(market, case)
        case.action.plan(plan)
        case.steps = plan.steps()
        case.key = case.action.key(market, case) if case.steps or not case.done else None
        self._file(case)

    def same_fact(self, key: str | None) -> Pending | None:
        return self.pending[self.by_key[key]] if key in self.by_key else None

    def involving(self, security: int) -> list[Pending]:
        return [self.pending[position] for position in sorted(self.by_security.get(security, ()))]

    def enter(self, market: Market, case: Pending) -> None:
        """Take in a new action, or one whose `adjust_on` has changed."""
        case.action.enter(market, case)
        self._plan(market, case)
        if case.action.shapes_membership:
            self.reconsider(market, case.securities)
        if case.action.changes_rules:
            self.replan(market)

    def withdraw(self, market: Market, position: int) -> None:
        """Drop the steps that are left. An action that has taken none leaves no trace."""
        if case := self.pending.get(position):
            self._unfile(case)
            if not case.done:
                case.action.retract(market, case)
            if case.action.shapes_membership:
                self.reconsider(market, case.securities)
            if case.action.changes_rules:
                self.replan(market)

    def amend(self, market: Market, amended: Pending) -> None:
        if earlier := self.pending.get(amended.position):
            self._unfile(earlier)
            if not earlier.done:
                earlier.action.retract(market, earlier)
            amended.done, amended.counted = earlier.done, earlier.counted
            if amended.overrides == earlier.action.overrides():
                amended.overrides = earlier.overrides  # deferrals stand, unless a new adjust_on replaces them
            self.enter(market, amended)
            self.reconsider(market, earlier.securities)

    def reconsider(self, market: Market, securities: Iterable[int]) -> None:
        """Plan again the actions that shape these securities' membership."""
        filed = (self.by_security.get(security, {}).items() for security in securities)
        for position in sorted({position for each in filed for position, shapes in each if shapes}):
            self._plan(market, self.pending[position])

    def replan(self, market: Market) -> None:
        """Date every pending step again, after a change of calendar, rulebook or indices."""
        cases = [self.pending[position] for position in sorted(self.pending)]
        for case in cases:
            if case.done:
                redate(market, case)
            else:
                case.action.enter(market, case)
        # Filed afresh, so that a checkpoint does not depend on how often this has run.
        self.pending, self.by_day, self.by_key, self.by_security = {}, {}, {}, {}
        for case in cases:
            self._plan(market, case)

    def admit_indices(self, market: Market, indices: Sequence[str]) -> None:
        """Plan for new indices. Each starts from the default view, so what that has taken counts as taken."""
        for case in self.pending.values():
            forget_earlier_definitions(market, case, indices)
            taken = {step: day for step, day in case.done.items() if step.endswith(f"/{DEFAULT}")}
            for index in indices if taken else ():
                case.done |= {step.removesuffix(DEFAULT) + index: day for step, day in taken.items()}
        self.replan(market)

    def due(self, day: date) -> list[tuple[Step, Pending]]:
        """The steps up to `day`, in the order of taking. Any from earlier days concern no published level."""
        positions = {position for when, filed in self.by_day.items() if when <= day for position in filed}
        due = [(step, case) for case in map(self.pending.__getitem__, positions) for step in case.steps]
        return sorted(
            (e for e in due if e[0].day <= day), key=lambda e: (e[0][:2], e[1].action.rank(), e[1].position)
        )

    def tick_off(self, market: Market, taken: list[tuple[Step, Pending]], day: date) -> None:
        for _, case in sorted({case.position: case for _, case in taken}.items()):
            left = tuple(step for step in case.steps if step.day > day)
            if left and case.action.has_lapsed(market, case):
                left = ()
            self._unfile(case)
            # Membership actions linger: a later stage, or an index defined next week, may still need them.
            if not (left or case.action.shapes_membership):
                continue
            for step in case.steps:
                if step.day <= day:
                    case.done |= {f"{step.name}/{index}": day for index in step.indices or (NO_INDEX,)}
            if case.action.shapes_membership:
                self._plan(market, case)
            else:
                case.steps = left
                self._file(case)

    def forget_old(self, market: Market, today: date) -> None:
        horizon = month_start(today, -ENTRY_MEMORY_MONTHS)
        for case in [case for case in self.pending.values() if not case.steps]:
            if max(case.done.values(), default=case.action.day(market)) < horizon:
                self._unfile(case)


@correctable
def redate(market: Market, case: Pending) -> None:
    """Let an action that has begun note its days again. An earlier arithmetic did not."""
    case.action.redate(market, case)


@correctable
def forget_earlier_definitions(market: Market, case: Pending, indices: Sequence[str]) -> None:
    """Forget the steps that an action took in indices which have now been defined again, from nothing."""
    case.done = {step: day for step, day in case.done.items() if step.partition("/")[2] not in indices}


def _strike(lookup: dict[Any, dict[int, Any]], key: object, position: int) -> None:
    if (filed := lookup.get(key)) is not None:
        filed.pop(position, None)
        if not filed:
            del lookup[key]
