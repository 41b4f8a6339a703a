"""Arithmetic 2, wherever arithmetic 3 differs. Each function says what was wrong with it."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from inspect import unwrap

from kijun.domain.actions import free_float
from kijun.domain.actions.reviews import ReviewAction
from kijun.domain.basics.arithmetic import replaces
from kijun.domain.closing import corrections, hindsight
from kijun.domain.history import agenda
from kijun.domain.history.events import ActionRecorded
from kijun.domain.history.facts import Correction
from kijun.domain.history.state import State
from kijun.domain.market.index import Index
from kijun.domain.market.market import Market
from kijun.domain.market.review_records import ReviewKind
from kijun.domain.market.security import ReviewResult, Security, Terms
from kijun.domain.membership import heirs, upkeep
from kijun.domain.membership import results as results_module
from kijun.domain.reviews import adoption, survey
from kijun.domain.reviews.brief import Brief, Result, ReviewArchive
from kijun.domain.worksheet.opening import Opening


@replaces(agenda.redate, before=3)
def redate(market: Market, case: agenda.Pending) -> None:
    """A holiday left a spin-off's effective date, and a successor's listing day, where they were."""


@replaces(agenda.forget_earlier_definitions, before=3)
def forget_earlier_definitions(market: Market, case: agenda.Pending, indices: Sequence[str]) -> None:
    """An index that was defined again took a newcomer at full weight, as if it had joined already."""


@replaces(corrections.members_before_retirement, before=3)
def members_before_retirement(market: Market, was: Index) -> tuple[int, ...]:
    """When a retirement was reversed, the holdings went on showing the members that had left meanwhile."""
    return ()


@replaces(hindsight.with_its_ex_date, before=3)
def with_its_ex_date(now: State, correction: Correction) -> Correction:
    """A late fact went ex by the calendar of its time, without a holiday that was declared since."""
    return correction


@replaces(free_float.with_ffw, before=3)
def with_ffw(opening: Opening, security: Security, terms: Terms, ffw: int) -> Terms:
    """An FFW was applied to a count that had its float inside already."""
    return terms if ffw == terms.ffw else terms._replace(ffw=ffw, float_in_count=False)


@replaces(heirs.follow_inherited_size, before=3)
def follow_inherited_size(opening: Opening, heir: Security) -> None:
    """An heir that was in TOPIX before it took its class stayed in the size indices of its old one."""


@replaces(results_module.is_overruled, before=3)
def is_overruled(market: Market, security: Security, series: str, reference_day: date) -> bool:
    """Only its withdrawal stopped a phase-out, so correcting one brought it back after the retest."""
    return False


@replaces(results_module.inherited_results, before=3)
def inherited_results(market: Market, heir: Security) -> list[ReviewResult]:
    """An heir that listed after a review was in force took no result, and so undid it."""
    return []


@replaces(results_module.waits_for_its_own_day, before=3)
def waits_for_its_own_day(opening: Opening, heir: Security, result: ReviewResult) -> bool:
    """An heir whose joining was put off past a review lost the factors that the review gave it."""
    return False


@replaces(upkeep.entry_size, before=3)
def entry_size(opening: Opening, index: Index) -> Decimal | None:
    """A review's size for listings counted from when it was adopted, even while it was withheld."""
    decisions = reversed(index.review_decisions.values())
    return next((each.entry_size for each in decisions if each.review == "topix"), None)


@replaces(survey.frozen_predecessors, before=3)
def frozen_predecessors(brief: Brief) -> set[int]:
    """A predecessor that was frozen on the reference day counted as not eligible."""
    return set()


@replaces(adoption.market_under_review, before=3)
def market_under_review(state: State, archive: ReviewArchive) -> Market:
    """A review saw the listings, moves and designations that a waiting correction was to undo."""
    return state.market


@replaces(adoption.superseded, before=3)
def superseded(brief: Brief, kind: ReviewKind) -> list[int]:
    """A retest withdrew what was left of the phase-out."""
    return sorted(
        position
        for position, case in brief.state.agenda.pending.items()
        if isinstance(action := case.action, ReviewAction) and case.steps
        if (action.index, action.review) == (brief.index.id, kind)
        if action.reference_day == brief.reference_day or (action.later_factors and case.done)
    )


@replaces(adoption.scheduled, before=3)
def scheduled(brief: Brief, kind: ReviewKind, results: Sequence[Result]) -> Iterator[ActionRecorded]:
    """A review recorded only who joined and who left, as against the members of its reference day."""
    is_first_review = kind == "topix" and brief.reference_day.year < brief.rules.topix.transition.retest_year
    differences = []
    for result in results:
        membership = result.outcome.membership
        if membership == "keep" and (result.is_change or not is_first_review):
            differences.append(
                result._replace(outcome=result.outcome.model_copy(update={"membership": None}))
            )
        elif membership not in ("keep", "stay_out"):
            differences.append(result)
    yield from unwrap(adoption.scheduled)(brief, kind, differences)
