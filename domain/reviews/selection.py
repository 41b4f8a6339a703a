"""The review of an index that selects its own members: Growth 250, or one of the user's."""

from collections.abc import Iterator, Mapping
from fractions import Fraction

from kijun.domain.actions.reviews import Outcome
from kijun.domain.basics.numbers import CAP_PLACES, TRANSITION_PLACES, unscaled
from kijun.domain.basics.wording import some
from kijun.domain.market.index import NO_FACTORS, Factors
from kijun.domain.market.review_records import SelectionLine
from kijun.domain.membership.selection import VALUE_UNITS, Priced, is_near, ranking, select, weigh
from kijun.domain.reviews.brief import Brief, Finding, Result, shown
from kijun.domain.reviews.survey import Survey, survey
from kijun.domain.rules.reviews import Selection

DECISIONS = {True: ("keep", "remove"), False: ("add", "stay_out")}
"""What being selected or not means, for a member and for any other issue."""


def review_selection(brief: Brief, market: Survey | None = None) -> Finding:
    market, rule = market or survey(brief), brief.index.definition.review
    assert rule
    issues = {
        each.code: each for each in market.issues() if market.is_member(each) or market.is_eligible(each)
    }
    members = {code for code, each in issues.items() if market.is_member(each)}
    priced = {code: found for code, each in issues.items() if (found := market.priced(each, brief.day))}
    if unpriced := [code for code in issues if code not in priced]:
        brief.warnings.append(f"left out for want of a price: {some(unpriced)}")
    unranked = (
        dict.fromkeys(unpriced, "no_price")
        | {code: "not_eligible" for code, each in issues.items() if not market.is_eligible(each)}
        | {code: "designated" for code, each in issues.items() if market.is_designated(each)}
    )
    ranked = ranking({code: each for code, each in priced.items() if code not in unranked}, rule)
    ranks, seats = {code: rank for rank, code in enumerate(ranked, 1)}, select(ranked, members, rule)
    last_seat = ranks[next(reversed(seats))] if len(ranked) > len(seats) else None

    decisions = {code: DECISIONS[code in members][code not in seats] for code in issues}
    for code in issues:
        results = DECISIONS[code in members]
        if given := brief.overruled(code, results if code in priced else results[1:]):
            decisions[code] = given.result
    selected = {code: priced[code] for code, decision in decisions.items() if decision in ("keep", "add")}
    factors = _factors(brief, rule, selected)
    values = {
        code: p.price * market.index.index_shares(p.terms, factors[code]) for code, p in selected.items()
    }
    total = sum(values.values()) or 1

    lines, outcomes = [], []
    for code, security in issues.items():
        outcome, given = _outcome(decisions[code], factors.get(code)), brief.overrulings.get(code)
        near = _lines_near(rule, ranks[code], code in members, last_seat) if code in ranks else ()
        lines.append(
            SelectionLine(
                code=code,
                decision=decisions[code],
                name=security.name,
                member=code in members,
                ranked_value=shown(Fraction(priced[code].ranked_value(rule), VALUE_UNITS))
                if code in priced
                else None,
                rank=ranks.get(code),
                weight=shown(Fraction(values[code], total)) if code in values else None,
                cap_factor=outcome.cap_factor,
                transition_factor=outcome.transition_factor,
                step="override" if given else seats.get(code) or unranked.get(code, "rest"),
                near=" ".join(near),
                reason=given.reason if given else None,
            )
        )
        if decisions[code] != "stay_out":
            is_change = decisions[code] != "keep" or factors[code] != market.index.factors_of(security.id)
            outcomes.append(Result(security, outcome, is_change))
    return Finding(lines, outcomes)


def _factors(brief: Brief, rule: Selection, selected: Mapping[str, Priced]) -> dict[str, Factors]:
    factors = weigh(brief.index, rule, selected)
    if factors is None:
        brief.warnings.append(
            f"{brief.index.id} has too few members for its cap, so every cap factor will be 1"
        )
    return factors or dict.fromkeys(selected, NO_FACTORS)


def _outcome(decision: str, factors: Factors | None) -> Outcome:
    if factors is None:
        return Outcome(membership="leave")
    return Outcome(
        membership="join" if decision == "add" else None,
        cap_factor=unscaled(factors.cap, CAP_PLACES),
        transition_factor=unscaled(factors.transition, TRANSITION_PLACES),
    )


def _lines_near(rule: Selection, rank: int, is_member: bool, last_seat: int | None) -> Iterator[str]:
    if last_seat is None:
        return  # there is a seat for everyone
    if is_member and is_near(rank, rule.keep_within, rule.near):
        yield f"keep_within={rule.keep_within}"
    if not is_member and is_near(rank, rule.enter_within, rule.near):
        yield f"enter_within={rule.enter_within}"
    if is_near(rank, last_seat, rule.near):
        yield f"last_seat={last_seat}"
