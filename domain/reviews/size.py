"""The size review of one index's members, from the log's figures to each issue's line and result."""

from kijun.domain.actions.reviews import Outcome
from kijun.domain.market.review_records import SizeLine
from kijun.domain.reviews.brief import Brief, Finding, Result, adopted, shown
from kijun.domain.reviews.size_tiers import Contender, place
from kijun.domain.reviews.survey import survey
from kijun.domain.reviews.trading import period_value, since_first_value, trading_histories


def review_sizes(brief: Brief) -> Finding:
    rules, market = brief.rules.size, survey(brief)
    joining, leaving = _changes_of_membership(brief)
    issues = [each for each in market.issues() if market.is_member(each) or each.code in joining]
    before = {each.code: market.as_it_was(each).class_of("size") for each in issues}
    values = {each.code: market.float_value(each, brief.day) for each in issues}
    unranked = (
        {code: "no_price" for code, value in values.items() if value is None}
        | {each.code: "designated" for each in issues if market.is_designated(each)}
        | dict.fromkeys(leaving, "leaving")
    )
    ranked = [each for each in issues if each.code not in unranked]
    histories = trading_histories(brief, ranked, rules.trading_months)
    traded = {code: period_value(months) for code, months in histories.items()}
    contenders = [
        Contender(each.code, before[each.code] if market.is_member(each) else None, value, traded[each.code])
        for each in ranked
        if (value := values[each.code]) is not None
    ]
    placings = place(contenders, rules, brief.rules.near)
    if not any(market.as_it_was(each).classes.get("size") for each in issues):
        brief.warnings.append("no member has a size class yet, so no buffer keeps any in its place")

    lines, results = [], []
    for security in issues:
        code, placing = security.code, placings.get(security.code)
        given = brief.overruled(code, rules.classes)
        by_rule = placing.after if placing else None if code in leaving else rules.rest
        after = given.result if given else by_rule
        lines.append(
            SizeLine(
                code=code,
                before=before[code],
                after=after,
                name=security.name,
                float_value=shown(values[code]),
                size_rank=placing.size_rank if placing else None,
                trading_value=shown(traded.get(code)),
                months=len(since_first_value(histories[code])) if placing else None,
                liquidity_rank=placing.liquidity_rank if placing else None,
                step="override" if given else placing.step if placing else unranked[code],
                near=" ".join(placing.near) if placing else "",
                reason=given.reason if given else None,
            )
        )
        if after:
            results.append(
                Result(security, Outcome.model_validate({"size": after}), is_change=after != before[code])
            )
    return Finding(lines, results)


def _changes_of_membership(brief: Brief) -> tuple[set[str], set[str]]:
    """The issues that this year's TOPIX review adds, and those that it removes at once."""
    review = adopted(brief.archive, brief.index.id, "topix", brief.reference_day)
    decisions = {line.code: getattr(line, "decision", None) for line in review.lines} if review else {}
    at_once = brief.reference_day.year > brief.rules.topix.transition.retest_year
    return (
        {code for code, decision in decisions.items() if decision == "add"},
        {code for code, decision in decisions.items() if decision == "phase_out" and at_once},
    )
