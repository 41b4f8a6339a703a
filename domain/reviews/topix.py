"""The TOPIX review of the whole market, from the log's figures to each issue's line and result."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction

from kijun.domain.actions.reviews import Outcome, ReviewOutcome, lineage
from kijun.domain.basics.calendar import month_start
from kijun.domain.basics.numbers import FULL_TRANSITION, TRANSITION_PLACES, rounded, scaled, trimmed
from kijun.domain.basics.wording import some
from kijun.domain.market.review_records import TopixLine
from kijun.domain.market.security import Security
from kijun.domain.reviews.brief import Brief, Finding, Result, shown
from kijun.domain.reviews.survey import Survey, survey
from kijun.domain.reviews.topix_pools import DECISIONS, Entrant, Pool, Score
from kijun.domain.reviews.trading import annual_ratio, months_rated, trading_histories


def review_topix(brief: Brief) -> Finding:
    rules, calendar = brief.rules.topix, brief.state.market.calendar
    last_month = calendar.business_days(month_start(brief.day), brief.day)
    months = [month_start(brief.day, back) for back in range(1 - rules.trading_months, 1)]
    last_closes = {month: min(calendar.month_end(month), brief.day) for month in months}
    market = survey(brief, [*last_closes.values(), *last_month])
    issues = [each for each in market.issues() if market.is_member(each) or _is_eligible(brief, each)]
    _warn_of_a_partial_market(brief, market, issues)

    designated = {each.code for each in issues if market.is_designated(each)}
    entrants = _entrants(
        brief, market, [e for e in issues if e.code not in designated], last_month, last_closes
    )
    everyone = list(entrants.values())
    pools = {True: Pool(everyone, rules.continuation), False: Pool(everyone, rules.addition)}
    retested = _being_phased_out(brief, market) if _is_retest(brief) else None

    lines, results = [], []
    for security in issues:
        code, member, entrant = security.code, market.is_member(security), entrants.get(security.code)
        if retested is not None and security.id not in retested:
            score = Score(passes=member, step="not_tested")
        elif entrant:
            score = pools[member].score(entrant, brief.rules.near)
        else:
            score = Score(passes=False, step="designated" if code in designated else "no_price")
        given = brief.overruled(code, DECISIONS[member])
        decision = given.result if given else DECISIONS[member][not score.passes]
        lines.append(
            TopixLine(
                code=code,
                decision=decision,
                name=security.name,
                member=member,
                turnover_ratio=shown(entrant.ratio) if entrant else None,
                float_value=shown(entrant.size) if entrant else None,
                size_rank=score.rank,
                share_above=shown(score.share_above),
                step="override" if given else score.step,
                near=" ".join(score.near),
                reason=given.reason if given else None,
            )
        )
        if decision != "keep" or score.step != "not_tested":
            results += _results(brief, market, security, decision)
    return Finding(lines, results, Pool(everyone, rules.new_listing).smallest_passing)


def _is_eligible(brief: Brief, security: Security) -> bool:
    segments = security.standing(brief.day).segments
    return security.kind == "common" and not set(segments).isdisjoint(brief.rules.topix.segments)


def _is_retest(brief: Brief) -> bool:
    return brief.reference_day.year == brief.rules.topix.transition.retest_year


def _warn_of_a_partial_market(brief: Brief, market: Survey, issues: Sequence[Security]) -> None:
    if all(map(market.is_member, issues)):
        brief.warnings.append(
            "the ledger has no issue outside the index, which raises the bar for its members"
        )
    if implied := [each.code for each in issues if each.implied]:
        brief.warnings.append(f"the review needs real share counts, but these are implied: {some(implied)}")


def _entrants(
    brief: Brief,
    market: Survey,
    issues: Sequence[Security],
    last_month: Sequence[date],
    last_closes: dict[date, date],
) -> dict[str, Entrant]:
    sizes = {
        each.code: [value for day in last_month if (value := market.float_value(each, day)) is not None]
        for each in issues
    }
    if unpriced := [code for code, values in sizes.items() if not values]:
        brief.warnings.append(f"left out for want of a price: {some(unpriced)}")
    issues = [each for each in issues if sizes[each.code]]
    histories = trading_histories(brief, issues, len(last_closes))
    entrants, unvalued = {}, list[str]()
    for each in issues:
        code, months = each.code, months_rated(histories[each.code], each.listed_on)
        ratios = [month.ratio(market.float_value(each, last_closes[month.month])) for month in months]
        unvalued += (f"{code} in {m.month:%Y-%m}" for m, r in zip(months, ratios, strict=True) if r is None)
        entrants[code] = Entrant(code, annual_ratio(ratios), Fraction(sum(sizes[code]), len(sizes[code])))
    if unvalued:
        brief.warnings.append(f"a month without a float value has the ratio 0: {some(unvalued)}")
    return entrants


def _being_phased_out(brief: Brief, market: Survey) -> set[int]:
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


def _results(brief: Brief, market: Survey, security: Security, decision: str) -> list[Result]:
    rules = brief.rules.topix
    in_transition = brief.reference_day.year <= rules.transition.retest_year
    factor_now = market.index.factors_of(security.id).transition
    if decision == "add":
        has_liquidity_factor = security.terms_for(brief.index.id).low_liquidity
        factor = Decimal(1) if has_liquidity_factor else rules.addition_factor
        return [Result(security, Outcome(membership="join", transition_factor=factor), is_change=True)]
    if decision == "phase_out":
        return [Result(security, _phase_out(brief) if in_transition else _LEAVE, is_change=True)]
    if decision == "keep" and not in_transition:
        return [Result(security, Outcome(transition_factor=Decimal(1)), factor_now != FULL_TRANSITION)]
    if decision == "keep" and _is_retest(brief):
        return [Result(security, Outcome(transition_factor=_factor_before_retest(brief)), is_change=False)]
    return []


_LEAVE = Outcome(membership="leave")


def _phase_out(brief: Brief) -> Outcome:
    steps = _phasing_out(brief)
    later = {day: factor for day, factor in steps.items() if day > brief.effective_day}
    if not later:
        return _LEAVE
    due = min((factor for day, factor in steps.items() if day not in later), default=Decimal(1))
    return Outcome(transition_factor=due, later_factors=later)
