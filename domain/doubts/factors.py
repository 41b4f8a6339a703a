"""A factor given by hand, or a trading unit: a point misplaced, or a zero too many."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from kijun.domain.actions.admission import Admission
from kijun.domain.actions.members import SetCapFactor, SetTransitionFactor
from kijun.domain.actions.standing import ChangeParticulars
from kijun.domain.basics.numbers import CAP_PLACES, TRANSITION_PLACES, unscaled
from kijun.domain.doubts.measures import Known, apart
from kijun.domain.rules.doubt import Doubt
from kijun.domain.worksheet.action import Action

UNITS_UNIFIED = date(2018, 10, 1)
"""Since this day every domestic common stock trades in the same unit (売買単位の統一)."""


class FactorsAndUnits(Known):
    def doubts(self, action: Action, securities: tuple[int, ...]) -> Iterator[Doubt]:
        match action:
            case SetCapFactor():
                cap = self.market.indices[action.index].factors_of(securities[0]).cap
                yield from self._factor(action, unscaled(cap, CAP_PLACES))
            case SetTransitionFactor():
                transition = self.market.indices[action.index].factors_of(securities[0]).transition
                yield from self._factor(action, unscaled(transition, TRANSITION_PLACES))
            case Admission(kind="common"):
                yield from self._unit(action, action.unit)
            case ChangeParticulars(unit=int(unit)) if self.market.securities[securities[0]].kind == "common":
                yield from self._unit(action, unit)

    def _factor(self, action: SetCapFactor | SetTransitionFactor, before: Decimal) -> Iterator[Doubt]:
        """A misplaced point leaves a low factor. A phase-out may be entered ahead, down to its 0."""
        code, index, factor = action.code, action.index, action.factor
        if apart(factor, before, self.rules.factor_change) and min(factor, before) < self.rules.low_factor:
            text = f"a factor of {code} in {index} would go from {before} to {factor}"
            yield self.rules.doubt("factor_change", code, text, index=index, factor=factor, before=before)

    def _unit(self, action: Admission | ChangeParticulars, unit: int) -> Iterator[Doubt]:
        usual, day = self.rules.trading_unit, action.day(self.market)
        if day == date.min:  # a registration tells of the ledger's own time
            day = self.market.next_day() or self.today
        # A unit that is left out is the default, and nobody's slip.
        if unit != usual and day >= UNITS_UNIFIED and "unit" in action.model_fields_set:
            text = f"{action.code} would trade in units of {unit:,} shares, where {usual:,} is usual"
            yield self.rules.doubt("trading_unit", action.code, text, unit=unit)
