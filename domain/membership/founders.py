"""The first members of an index that selects: those named, or a selection at its first close."""

from collections.abc import Container, Sequence

from kijun.domain.market.index import Index
from kijun.domain.membership.caps import too_few_for_cap
from kijun.domain.membership.moves import is_founding_member
from kijun.domain.membership.selection import Priced, passes_filter, ranking, select, weigh
from kijun.domain.rules.reviews import Selection
from kijun.domain.worksheet.opening import Opening, Remark


def select_founders(opening: Opening, prices: Sequence[int]) -> None:
    """Once the first day's prices are adopted, choose among the issues that the index began the day with."""
    for index in opening.market.indices.values():
        if (rule := index.definition.review) and _is_starting(opening, index):
            _keep_only(opening, index, index.founders or _candidates(opening, index, rule))
            if all(prices[each] for each in index.shares):
                _choose_and_weigh(opening, index, rule, prices)
                _pass_on(opening, index)
            else:  # a real close stops, and asks for the missing ones
                text = (
                    f"{index.id} chooses and weighs its first members at the prices of {opening.day}; "
                    "until then it shows every candidate"
                )
                opening.cannot_foresee(index, text)


def _is_starting(opening: Opening, index: Index) -> bool:
    return index.status == "defined" and index.start <= opening.day


def _candidates(opening: Opening, index: Index, rule: Selection) -> set[int]:
    market = opening.market
    if rule.among and index.is_named:
        for security in map(market.securities.__getitem__, market.indices[rule.among].shares):
            if is_founding_member(market, index, security, opening.day):
                opening.join(index, security, "start")
    return {each for each in index.shares if passes_filter(market, rule, market.securities[each])}


def _choose_and_weigh(opening: Opening, index: Index, rule: Selection, prices: Sequence[int]) -> None:
    founders = {each.code: each for each in map(opening.market.securities.__getitem__, index.shares)}
    priced = {code: Priced(prices[each.id], each.terms_for(index.id)) for code, each in founders.items()}
    if not index.founders:
        priced = {code: priced[code] for code in select(ranking(priced, rule), (), rule)}
        _keep_only(opening, index, {founders[code].id for code in priced})
    factors = weigh(index, rule, priced) if rule.weighed_at_start else {}
    if factors is None:
        opening.remarks.append(Remark(too_few_for_cap(index)))
    for code, each in (factors or {}).items():
        opening.set_factors(index, founders[code], "start", each)


def _pass_on(opening: Opening, parent: Index) -> None:
    """A sub-index that starts on the same day took its members before the parent had chosen."""
    for index in opening.market.indices.values():
        if index.definition.parent == parent.id and _is_starting(opening, index):
            _keep_only(opening, index, parent.shares)
            for member in list(index.shares):
                opening.follow(index, opening.market.securities[member], "start")


def _keep_only(opening: Opening, index: Index, kept: Container[int]) -> None:
    for member in [each for each in index.shares if each not in kept]:
        opening.leave(index, opening.market.securities[member], "start")
        opening.sheets[index.id].touched.discard(member)  # it was never published as a member
