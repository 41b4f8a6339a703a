"""The size review of one index's members, from the log's figures to each issue's line and result."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from kijun.domain.actions.reviews import Outcome
from kijun.domain.history.events import ReviewAdopted
from kijun.domain.market.review_records import SizeLine
from kijun.domain.market.security import Security
from kijun.domain.reviews.brief import Brief, Finding, Result, shown
from kijun.domain.reviews.size_tiers import Contender, place
from kijun.domain.reviews.survey import Survey, survey
from kijun.domain.reviews.trading import period_value, since_first_value, trading_histories


def review_sizes(brief: Brief) -> Finding:
    rules, market = brief.rules.size, survey(brief)
    joining, leaving = _changes_of_membership(brief)
    issues = [each for each in market.issues() if market.is_member(each) or each.code in joining]
    unranked = market.unfit(issues) | dict.fromkeys(leaving, "leaving")
    ranked = _ranked_lines(brief, market, [each for each in issues if each.code not in unranked])
    if not any(market.as_it_was(each).classes.get("size") for each in issues):
        brief.warnings.append("no member has a size class yet, so no buffer keeps any in its place")

    lines, results = [], []
    for security in issues:
        line = ranked.get(code := security.code) or SizeLine(
            code=code,
            before=market.as_it_was(security).class_of("size"),
            after=None if code in leaving else rules.rest,
            name=security.name,
            step=unranked[code],
        )
        if given := brief.overruled(code, rules.classes):
            line = replace(line, after=given.result, step="override", reason=given.reason)
        lines.append(line)
        if line.after:
            results.append(Result(security, Outcome.model_validate({"size": line.after}), line.is_change))
    return Finding(lines, results)


def _ranked_lines(brief: Brief, market: Survey, issues: Sequence[Security]) -> dict[str, SizeLine]:
    histories = trading_histories(brief, issues, brief.rules.size.trading_months)
    classes = {each.code: market.as_it_was(each).class_of("size") for each in issues}
    contenders = [
        Contender(
            each.code,
            classes[each.code] if market.is_member(each) else None,
            market.float_value(each, brief.day) or Fraction(0),
            period_value(histories[each.code]),
        )
        for each in issues
    ]
    placings = place(contenders, brief.rules.size, brief.rules.near)
    return {
        code: SizeLine(
            code=code,
            before=classes[code],
            after=placings[code].after,
            name=security.name,
            float_value=shown(float_value),
            size_rank=placings[code].size_rank,
            trading_value=shown(trading_value),
            months=len(since_first_value(histories[code])),
            liquidity_rank=placings[code].liquidity_rank,
            step=placings[code].step,
            near=" ".join(placings[code].near),
        )
        for security, (code, _, float_value, trading_value) in zip(issues, contenders, strict=True)
    }


def _changes_of_membership(brief: Brief) -> tuple[set[str], set[str]]:
    """The issues that this year's TOPIX review adds, and those that it removes at once."""
    position = brief.index.adoptions().get(("topix", brief.reference_day))
    review = brief.archive.entry(position).event if position else None
    decisions = (
        {line.code: getattr(line, "decision", None) for line in review.lines}
        if isinstance(review, ReviewAdopted)
        else {}
    )
    at_once = brief.reference_day.year > brief.rules.topix.transition.retest_year
    return (
        {code for code, decision in decisions.items() if decision == "add"},
        {code for code, decision in decisions.items() if decision == "phase_out" and at_once},
    )
