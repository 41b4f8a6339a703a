"""The first members of an index that selects: those named, or a selection at its first close."""

from collections.abc import Container, Iterator, Sequence

from kijun.domain.market.index import Index
from kijun.domain.membership.moves import is_founding_member
from kijun.domain.membership.selection import Priced, passes_filter, ranking, select, weigh
from kijun.domain.rules.reviews import Selection
from kijun.domain.worksheet.opening import Opening, Remark


def found_by_filter(opening: Opening) -> None:
    """After the day's steps, make a starting index's members all those that it can select from."""
    market = opening.market
    for index, rule in _starting(opening):
        if index.founders:
            _keep_only(opening, index, index.founders)
            continue
        if rule.among and index.is_named:
            for security in map(market.securities.__getitem__, list(market.indices[rule.among].shares)):
                if is_founding_member(market, index, security, opening.day):
                    opening.join(index, security, "start")
        _keep_only(opening, index, {s for s in index.shares if passes_filter(market, rule, market.securities[s])})


def select_founders(opening: Opening, prices: Sequence[int]) -> None:
    """Once the first day's prices are adopted, choose among those and weigh them."""
    market = opening.market
    for index, rule in _starting(opening):
        founders = {market.securities[each].code: market.securities[each] for each in index.shares}
        priced = {code: Priced(prices[each.id], each.terms_for(index.id)) for code, each in founders.items()}
        if not all(each.price for each in priced.values()):
            continue  # nobody can be ranked without a price, and the close will ask for it
        if not index.founders:
            priced = {code: priced[code] for code in select(ranking(priced, rule), (), rule)}
            _keep_only(opening, index, {founders[code].id for code in priced})
        factors = weigh(index, rule, priced) if rule.weighed_at_start else {}
        if factors is None:
            opening.remarks.append(
                Remark(f"{index.id} has too few members for its cap, so every cap factor will be 1")
            )
        for code, each in (factors or {}).items():
            opening.set_factors(index, founders[code], "start", each)


def _starting(opening: Opening) -> Iterator[tuple[Index, Selection]]:
    for index in opening.market.indices.values():
        if (rule := index.definition.review) and index.status == "defined" and index.start <= opening.day:
            yield index, rule


def _keep_only(opening: Opening, index: Index, kept: Container[int]) -> None:
    for member in [each for each in index.shares if each not in kept]:
        opening.leave(index, opening.market.securities[member], "start")
        opening.sheets[index.id].touched.discard(member)  # it was never published as a member
