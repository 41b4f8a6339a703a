"""An index's holdings on a day to come, at the latest prices, for funds that must prepare."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from datetime import date
from decimal import Decimal

from kijun.domain.basics.calendar import month_start
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.numbers import fixed
from kijun.domain.basics.values import Day
from kijun.domain.basics.wording import some
from kijun.domain.closing.forecast import openings
from kijun.domain.history.state import Archive, State
from kijun.domain.market.index import Index
from kijun.domain.market.market import Market
from kijun.domain.membership.caps import next_cap_review
from kijun.domain.worksheet.publication import holding
from kijun.projections.published.holdings import WEIGHT_PLACES, Constituent, weighed

NO_WEIGHT = fixed(0, WEIGHT_PLACES)


@dataclass(frozen=True, slots=True)
class ComingConstituent(Constituent):
    weight_before: Decimal
    weight_change: Decimal


@dataclass(frozen=True, slots=True)
class HoldingChange:
    code: str
    name: str
    change: str  # joins, leaves or changes
    index_shares_before: Decimal
    index_shares_after: Decimal
    weight_before: Decimal
    weight_after: Decimal
    weight_change: Decimal


@dataclass(frozen=True, slots=True)
class ProForma:
    date: date
    index: str
    prices_of: Day | None  # the last close, which is also the "before"
    turnover: Decimal  # one way: half the sum of all changes of weight, as a fraction
    constituents: list[ComingConstituent]
    changes: list[HoldingChange]  # where index shares change, the largest change of weight first
    warnings: list[str]


def pro_forma(state: State, archive: Archive, name: str, day: date | None) -> ProForma:
    """This spends `state`."""
    market = state.market
    index = market.index(name)
    day = _coming_day(market, index, day)
    before = _members(market, index) if index.started else {}
    last_close, today = market.last_day, max(market.next_day() or day, index.start)
    warnings = [*_cap_to_come(market, index, today, day), *_selection_to_come(market, index, today, day)]
    sources = {each.id for each in _with_its_sources(market, index)}
    for opening in openings(state, archive, day):
        warnings += (each.text for each in opening.remarks if each.remedy or each.unforeseeable_in in sources)
    market = state.market  # a correction puts a new one in its place
    if market.indices[name].status == "retired":
        raise Refusal(f"{name} is retired by {day}", "Use an earlier day", field="date")
    after = _members(market, market.indices[name])
    if unpriced := [f"{each.code} {each.name}" for each in after.values() if not each.price]:
        warnings.append(f"there is no price yet for {some(unpriced)}, so the weights leave them out")
    moves = {each: _change(before.get(each), after.get(each)) for each in before | after}
    turnover = sum((abs(move.weight_change) for move in moves.values()), NO_WEIGHT) / 2
    return ProForma(
        day,
        name,
        last_close,
        turnover.quantize(NO_WEIGHT),
        [_coming(member, moves[each]) for each, member in after.items()],
        sorted(
            (
                m
                for m in moves.values()
                if m.change != "changes" or m.index_shares_before != m.index_shares_after
            ),
            key=lambda move: (-abs(move.weight_change), move.code),
        ),
        warnings,
    )


def _coming_day(market: Market, index: Index, day: date | None) -> date:
    first = max(market.next_day() or index.start, market.calendar.roll_forward(index.start))
    if day and market.is_published(day):
        raise Refusal(f"{day} is published", "Ask for its constituents without --pro-forma", field="date")
    if day and day < first:
        raise Refusal(
            f"{index.id} is next calculated on {first}", "Use that day or a later one", field="date"
        )
    market.calendar.require_business_day(day or first, "date")
    return day or first


def _with_its_sources(market: Market, index: Index) -> Iterator[Index]:
    """An index, and each that its members come from."""
    yield index
    if source := index.definition.source:
        yield from _with_its_sources(market, market.indices[source])


def _cap_to_come(market: Market, index: Index, today: date, day: date) -> Iterator[str]:
    """Warn of cap factors that are due in force by `day`, and whose reference day has not closed."""
    if reference := next_cap_review(market, index, today):
        effective = market.calendar.month_end(
            reference, market.rulebook(index.id, reference).cap.months_to_effect
        )
        if effective <= day:
            yield (
                f"the cap factors of {effective} depend on the close of {reference}, "
                "and are estimated at the latest prices"
            )


def _selection_to_come(market: Market, index: Index, today: date, day: date) -> Iterator[str]:
    """Warn of the first selection that is due in force by `day`, and is not adopted."""
    selecting = market.indices[index.view]
    if rule := selecting.definition.review:
        first = max(selecting.start, month_start(today, -rule.months_to_effect))
        reference = rule.next_reference_day(market.calendar, first)
        while (effective := rule.effective_day(market.calendar, reference)) <= day:
            if ("selection", reference) not in selecting.adoptions():
                yield (
                    f"the members and cap factors of {effective} depend on the close of {reference} and "
                    "its review, and are not included"
                )
                return
            reference = rule.next_reference_day(market.calendar, market.calendar.next(reference))


def _members(market: Market, index: Index) -> dict[int, Constituent]:
    members = sorted((market.securities[each] for each in index.shares), key=lambda each: each.code)
    rows = weighed(((each.code, each.name, holding(index, each)) for each in members), market.prices)
    return {member.id: row for member, row in zip(members, rows, strict=True)}


def _coming(member: Constituent, move: HoldingChange) -> ComingConstituent:
    own = {field.name: getattr(member, field.name) for field in fields(member)}
    return ComingConstituent(**own, weight_before=move.weight_before, weight_change=move.weight_change)


def _change(before: Constituent | None, after: Constituent | None) -> HoldingChange:
    member = after or before
    assert member
    old_shares, old_weight = (before.index_shares, before.weight) if before else (Decimal(0), NO_WEIGHT)
    shares, weight = (after.index_shares, after.weight) if after else (Decimal(0), NO_WEIGHT)
    change = "changes" if before and after else "joins" if after else "leaves"
    return HoldingChange(
        member.code, member.name, change, old_shares, shares, old_weight, weight, weight - old_weight
    )
