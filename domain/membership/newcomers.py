"""A newcomer to the First Section: staged entry, the liquidity factor and when-issued trading."""

from datetime import date
from fractions import Fraction

from kijun.domain.market.index import NO_FACTORS, Factors, Index
from kijun.domain.market.market import DEFAULT, Debut, Market
from kijun.domain.market.security import Security
from kijun.domain.rules.rulebook import Newcomers
from kijun.domain.rules.steps import Phase, Step
from kijun.domain.worksheet.action import Action, Case, Plan
from kijun.domain.worksheet.opening import Opening

WEIGHT_STEPS = ("join", "weight")
"""A newcomer gains its weight with the later of these."""


def newcomer_rules(market: Market, index: Index, segment: str | None, day: date) -> Newcomers | None:
    rules = market.rulebook(index.id, day).membership.newcomers
    applies = rules and rules.segment == segment and segment in index.definition.segments
    return rules if applies and index.definition.free_float else None


def after_when_issued(
    market: Market, security: Security, rules: Newcomers, day: date, rule: str
) -> tuple[date, str]:
    """Put off a day that falls within when-issued trading (発行日決済取引)."""
    for first, last in sorted(security.when_issued.values()):
        if first <= day <= last:
            day = rules.after_when_issued.day(market.calendar, last)
            rule = rules.after_when_issued.words("when-issued trading")
    return day, rule


def _takes_factor(security: Security, rules: Newcomers, arrival: date) -> bool:
    return rules.low_liquidity and not security.arrives_as_successor(arrival)


def gain_weight(
    opening: Opening, security: Security, rules: Newcomers | None, since: date, day: date
) -> None:
    """The factor comes once for each arrival, so an index that is defined later cannot bring it back."""
    if rules and _takes_factor(security, rules, since) and (security.newcomer_on or date.min) < since:
        security.newcomer_on = day
        views = opening.market.views()
        opening.change_terms(
            security, views, lambda terms, _: terms._replace(low_liquidity=True), "liquidity"
        )


def warn_of_missed_review(opening: Opening, action: Action, case: Case, step: Step) -> None:
    """The factor counts from the day that the weight was really gained, which adjust_on may have put off."""
    market, security = opening.market, case.subject(opening.market)
    if step.name not in WEIGHT_STEPS or step.rule != "adjust_on" or security.newcomer_on != step.day:
        return
    by_rule = (each.day for each in action.steps_by_rule(market, case) if each.name in WEIGHT_STEPS)
    due = max(by_rule, default=step.day)
    rules = market.rulebook(DEFAULT, due).free_float
    if (year := rules.first_liquidity_review(due)) < rules.first_liquidity_review(step.day):
        opening.warn(
            f"{security.code} gains its weight on {step.day} and not on {due}, so the liquidity review of "
            f"{year} cannot clear its factor; if it was due then, amend this action's adjust_on to null "
            "and give a correction day"
        )


def begin_debut(opening: Opening, case: Case, day: date) -> None:
    """Start watching a newcomer's first closes, with those already published if it was entered late."""
    market, security = opening.market, case.subject(opening.market)
    segment = security.standing(day).segment_on("tokyo")
    if not any(newcomer_rules(market, index, segment, day) for index in market.active_indices()):
        return
    debut = market.debuts[case.position] = Debut(security.id, day)
    price = 0
    for past in sorted(
        {d for index in market.indices.values() for d in index.recent_market_caps if d >= day}
    ):
        if sheet := opening.archive.price_sheet(past):
            price = sheet.prices().get(security.code, price)
        _observe(market, debut, past, price)


def observe_debuts(market: Market, day: date) -> None:
    for debut in market.debuts.values():
        _observe(market, debut, day, market.prices[debut.security])


def _observe(market: Market, debut: Debut, day: date, price: int) -> None:
    if (day - debut.since).days > 45:  # well past the longest run of first closes that a rulebook can ask for
        return
    security = market.securities[debut.security]
    segment = security.standing(debut.since).segment_on("tokyo")
    for index in market.indices.values():
        rules = index.recent_market_caps.get(day) and newcomer_rules(market, index, segment, debut.since)
        if rules and day <= market.calendar.after(debut.since, rules.staged_entry_closes - 1):
            terms = security.terms_for(index.id)
            terms = terms._replace(
                low_liquidity=terms.low_liquidity or _takes_factor(security, rules, debut.since)
            )
            value, limit = index.index_shares(terms, NO_FACTORS) * price, Fraction(rules.staged_entry_limit)
            # The smallest n with (v/n) ÷ (M + v/n) < limit.
            stages = value * (1 - limit) // (limit * index.recent_market_caps[day]) + 1
            debut.stages[index.id] = max(stages, debut.stages.get(index.id, 1))


def staged_factors(market: Market, case: Case, index: Index) -> Factors:
    debut = market.debuts.get(case.position)
    return Factors(stages=debut.stages.get(index.id, 1)) if debut else NO_FACTORS


def plan_next_stage(plan: Plan, index: Index, rules: Newcomers, leaves: date) -> None:
    """Stages are planned one at a time, since each counts from the day of the one before."""
    factors = index.factors_of(plan.case.securities[0])
    previous = plan.case.done_on("join" if factors.stage == 1 else f"stage-{factors.stage}", index.id)
    if previous and factors.stage < factors.stages:
        name, rule = f"stage-{factors.stage + 1}", rules.staged_entry_interval
        day = max(rule.day(plan.market.calendar, previous), plan.market.calendar.next(previous))
        if plan.day(name, index.id, day) < leaves:
            plan.add(Phase.FACTOR, name, [index.id], day, rule.words("the stage before"))


def take_stage(opening: Opening, index: Index, security: Security, cause: str) -> None:
    factors = index.factors_of(security.id)
    if factors.stage + 1 >= factors.stages:
        opening.set_factors(index, security, cause, factors._replace(stage=1, stages=1))
    else:
        opening.set_factors(index, security, cause, factors._replace(stage=factors.stage + 1))
