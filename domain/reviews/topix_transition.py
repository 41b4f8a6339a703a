"""What the decisions of a TOPIX review mean in each year: the phase-out, its retest, and the years after."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from kijun.domain.actions.reviews import Outcome, ReviewOutcome
from kijun.domain.basics.numbers import FULL_TRANSITION, TRANSITION_PLACES, rounded, scaled, trimmed, unscaled
from kijun.domain.market.security import Security
from kijun.domain.membership.results import lineage
from kijun.domain.reviews.brief import Brief, Result
from kijun.domain.reviews.survey import Survey

_LEAVE = Outcome(membership="leave")


def is_retest(brief: Brief) -> bool:
    return brief.reference_day.year == brief.rules.topix.transition.retest_year


def being_phased_out(brief: Brief, market: Survey) -> set[int]:
    """By the first review's actions; or, where its steps were entered by hand, by their factors."""
    then, halfway = market.then, scaled(_factor_before_retest(brief), TRANSITION_PLACES)
    scheduled = {
        heir.id
        for case in then.agenda.pending.values()
        if isinstance(action := case.action, ReviewOutcome) and action.index == brief.index.id
        if action.later_factors and case.steps
        for heir in lineage(then.market, case.subject(then.market), action.reference_day)
    }
    lowered = {member for member, factors in market.index.factors.items() if factors.transition <= halfway}
    return (scheduled | lowered) & market.index.shares.keys()


def _phasing_out(brief: Brief) -> dict[date, Decimal]:
    """The transition factor (移行係数) from each step of the first review's phase-out."""
    rules, calendar = brief.rules, brief.state.market.calendar
    transition = rules.topix.transition
    first = rules.effective_day(calendar, date(transition.year, brief.reference_day.month, 1))
    return {
        calendar.month_end(first, (step - 1) * transition.months_between_steps): trimmed(
            rounded(1 - Fraction(step, transition.steps), TRANSITION_PLACES)
        )
        for step in range(1, transition.steps + 1)
    }


def _factor_before_retest(brief: Brief) -> Decimal:
    return min(
        (f for day, f in _phasing_out(brief).items() if day <= brief.reference_day), default=Decimal(1)
    )


def result_of(brief: Brief, market: Survey, security: Security, decision: str) -> Result:
    """What a decision states for an issue: whether it is to be a member, and with what factor."""
    rules = brief.rules.topix
    in_transition = brief.reference_day.year <= rules.transition.retest_year
    factor_then = market.index.factors_of(security.id).transition
    if decision == "add":
        has_liquidity_factor = security.terms_for(brief.index.id).low_liquidity
        factor = Decimal(1) if has_liquidity_factor else rules.addition_factor
        return Result(security, Outcome(membership="join", transition_factor=factor), is_change=True)
    if decision == "phase_out":
        return Result(security, _phase_out(brief) if in_transition else _LEAVE, is_change=True)
    if decision == "stay_out":
        return Result(security, Outcome(membership="stay_out"), is_change=False)
    if not in_transition:
        return Result(security, _kept_at(Decimal(1)), is_change=factor_then != FULL_TRANSITION)
    factor = _factor_before_retest(brief) if is_retest(brief) else unscaled(factor_then, TRANSITION_PLACES)
    return Result(security, _kept_at(factor), is_change=False)


def _kept_at(factor: Decimal) -> Outcome:
    return Outcome(membership="keep", transition_factor=factor)


def _phase_out(brief: Brief) -> Outcome:
    steps = _phasing_out(brief)
    later = {day: factor for day, factor in steps.items() if day > brief.effective_day}
    if not later:
        return _LEAVE
    due = min((factor for day, factor in steps.items() if day not in later), default=Decimal(1))
    # It says nothing of membership, so an issue that has left meanwhile does not come back to be phased out.
    return Outcome(transition_factor=due, later_factors=later)
