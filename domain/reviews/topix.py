"""The TOPIX review of the whole market, from the log's figures to each issue's line and result."""

from collections.abc import Sequence
from datetime import date
from fractions import Fraction

from kijun.domain.basics.calendar import month_start
from kijun.domain.basics.wording import some
from kijun.domain.market.review_records import TopixLine
from kijun.domain.market.security import Security
from kijun.domain.membership.selection import VALUE_UNITS
from kijun.domain.reviews.brief import Brief, Finding, shown
from kijun.domain.reviews.survey import Survey, survey
from kijun.domain.reviews.topix_pools import DECISIONS, Entrant, Pool, Score
from kijun.domain.reviews.topix_transition import being_phased_out, is_retest, result_of
from kijun.domain.reviews.trading import annual_ratio, months_rated, trading_histories


def review_topix(brief: Brief) -> Finding:
    rules = brief.rules.topix
    market = survey(brief, [*_last_closes(brief).values(), *_last_month(brief)])
    issues = [each for each in market.issues() if market.is_member(each) or _is_eligible(brief, market, each)]
    _warn_of_a_partial_market(brief, market, issues)
    unfit = market.unfit(issues)
    entrants = _entrants(brief, market, [each for each in issues if each.code not in unfit])
    everyone = list(entrants.values())
    pools = {True: Pool(everyone, rules.continuation), False: Pool(everyone, rules.addition)}
    retested = being_phased_out(brief, market) if is_retest(brief) else None

    lines, results = [], []
    for security in issues:
        member, entrant = market.is_member(security), entrants.get(security.code)
        if retested is not None and security.id not in retested:
            score = Score(passes=member, step="not_tested")
        elif entrant:
            score = pools[member].score(entrant, brief.rules.near)
        else:
            score = Score(passes=False, step=unfit[security.code])
        lines.append(line := _line(brief, security, member, entrant, score))
        if line.is_change or score.step != "not_tested":
            results.append(result_of(brief, market, security, line.decision))
    return Finding(lines, results, Pool(everyone, rules.new_listing).smallest_passing)


def _line(brief: Brief, security: Security, member: bool, entrant: Entrant | None, score: Score) -> TopixLine:
    given = brief.overruled(security.code, DECISIONS[member])
    return TopixLine(
        code=security.code,
        decision=given.result if given else DECISIONS[member][not score.passes],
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


def _last_month(brief: Brief) -> list[date]:
    return brief.state.market.calendar.business_days(month_start(brief.day), brief.day)


def _last_closes(brief: Brief) -> dict[date, date]:
    """By the first day of each month whose turnover counts."""
    months = (month_start(brief.day, back) for back in range(1 - brief.rules.topix.trading_months, 1))
    return {month: min(brief.state.market.calendar.month_end(month), brief.day) for month in months}


def _is_eligible(brief: Brief, market: Survey, security: Security) -> bool:
    segments = market.standing(security).segments
    return security.kind == "common" and not set(segments).isdisjoint(brief.rules.topix.segments)


def _warn_of_a_partial_market(brief: Brief, market: Survey, issues: Sequence[Security]) -> None:
    if all(map(market.is_member, issues)):
        brief.warnings.append(
            "the ledger has no issue outside the index, which raises the bar for its members"
        )
    if implied := [each.code for each in issues if each.implied]:
        brief.warnings.append(f"the review needs real share counts, but these are implied: {some(implied)}")


def _entrants(brief: Brief, market: Survey, issues: Sequence[Security]) -> dict[str, Entrant]:
    last_closes, last_month = _last_closes(brief), _last_month(brief)
    histories = trading_histories(brief, issues, len(last_closes))
    entrants, unvalued = {}, list[str]()
    for each in issues:
        code, months = each.code, months_rated(histories[each.code], each.listed_on)
        ratios = [month.ratio(market.float_value(each, last_closes[month.month])) for month in months]
        unvalued += (f"{code} in {m.month:%Y-%m}" for m, r in zip(months, ratios, strict=True) if r is None)
        sizes = [priced.float_value for day in last_month if (priced := market.priced(each, day))]
        entrants[code] = Entrant(code, annual_ratio(ratios), Fraction(sum(sizes), len(sizes) * VALUE_UNITS))
    if unvalued:
        brief.warnings.append(f"a month without a float value has the ratio 0: {some(unvalued)}")
    return entrants
