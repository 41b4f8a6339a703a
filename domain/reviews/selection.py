"""The review of an index that selects its own members: Growth 250, or one of the user's."""

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from kijun.domain.actions.reviews import Outcome
from kijun.domain.basics.numbers import CAP_PLACES, TRANSITION_PLACES, unscaled
from kijun.domain.market.index import NO_FACTORS, Factors, Index
from kijun.domain.market.review_records import SelectionLine
from kijun.domain.market.security import Security
from kijun.domain.membership.caps import too_few_for_cap
from kijun.domain.membership.selection import VALUE_UNITS, Priced, is_near, ranking, select, weigh
from kijun.domain.reviews.brief import Brief, Finding, Result, shown
from kijun.domain.reviews.survey import Survey, survey
from kijun.domain.rules.reviews import Selection

DECISIONS = {True: ("keep", "remove"), False: ("add", "stay_out")}
"""What being selected or not means, for a member and for any other issue."""


def review_selection(brief: Brief, market: Survey | None = None) -> Finding:
    market, rule = market or survey(brief), brief.index.definition.review
    assert rule
    issues = [each for each in market.issues() if market.is_member(each) or market.is_eligible(each)]
    priced = {each.code: found for each in issues if (found := market.priced(each, brief.day))}
    decided = [_overruled(brief, line, priced) for line in _lines_by_rule(market, rule, issues, priced)]
    selected = {line.code: priced[line.code] for line in decided if line.decision in ("keep", "add")}
    factors = _factors(brief, rule, selected)
    weights = _weights(market.index, selected, factors)

    lines, results = [], []
    for security, line in zip(issues, decided, strict=True):
        outcome = _outcome(line.decision, factors.get(line.code))
        weight, cap, transition = shown(weights.get(line.code)), outcome.cap_factor, outcome.transition_factor
        lines.append(replace(line, weight=weight, cap_factor=cap, transition_factor=transition))
        is_reweighed = line.decision == "keep" and factors[line.code] != market.index.factors_of(security.id)
        results.append(Result(security, outcome, line.is_change or is_reweighed))
    return Finding(lines, results)


def _lines_by_rule(
    market: Survey, rule: Selection, issues: Sequence[Security], priced: Mapping[str, Priced]
) -> Iterator[SelectionLine]:
    members = {each.code for each in issues if market.is_member(each)}
    unranked = {each.code: "not_eligible" for each in issues if not market.is_eligible(each)}
    unranked |= market.unfit(issues)
    ranked = ranking({code: each for code, each in priced.items() if code not in unranked}, rule)
    ranks, seats = {code: rank for rank, code in enumerate(ranked, 1)}, select(ranked, members, rule)
    last_seat = ranks[next(reversed(seats))] if len(ranked) > len(seats) else None
    for security in issues:
        code, member, rank = security.code, security.code in members, ranks.get(security.code)
        yield SelectionLine(
            code=code,
            decision=DECISIONS[member][code not in seats],
            name=security.name,
            member=member,
            ranked_value=shown(Fraction(priced[code].ranked_value(rule), VALUE_UNITS)) if rank else None,
            rank=rank,
            step=seats.get(code) or unranked.get(code, "rest"),
            near=" ".join(_lines_near(rule, rank, member, last_seat)) if rank else "",
        )


def _overruled(brief: Brief, line: SelectionLine, priced: Container[str]) -> SelectionLine:
    chosen, not_chosen = DECISIONS[line.member]
    given = brief.overruled(line.code, (chosen, not_chosen) if line.code in priced else (not_chosen,))
    return replace(line, decision=given.result, step="override", reason=given.reason) if given else line


def _factors(brief: Brief, rule: Selection, selected: Mapping[str, Priced]) -> dict[str, Factors]:
    factors = weigh(brief.index, rule, selected)
    if factors is None:
        brief.warnings.append(too_few_for_cap(brief.index))
    return factors or dict.fromkeys(selected, NO_FACTORS)


def _weights(
    index: Index, selected: Mapping[str, Priced], factors: Mapping[str, Factors]
) -> dict[str, Fraction]:
    values = {
        code: each.price * index.index_shares(each.terms, factors[code]) for code, each in selected.items()
    }
    total = sum(values.values()) or 1
    return {code: Fraction(value, total) for code, value in values.items()}


def _outcome(decision: str, factors: Factors | None) -> Outcome:
    if factors is None:
        return Outcome(membership="leave" if decision == "remove" else "stay_out")
    return Outcome(
        membership="join" if decision == "add" else "keep",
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
