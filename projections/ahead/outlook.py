"""What is to come: the schedule, and the next day's opening. Both spend the state that they are given."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.numbers import YEN_PLACES, level_of, unscaled
from kijun.domain.closing.calculation import opening_bases
from kijun.domain.closing.forecast import coming, openings
from kijun.domain.history.state import Archive, State
from kijun.domain.market.market import Market
from kijun.domain.worksheet.opening import Opening, Remark
from kijun.domain.worksheet.publication import holding
from kijun.projections.published.adjustments import Adjustment
from kijun.projections.published.holdings import Constituent, weighed
from kijun.projections.published.levels import Level
from kijun.projections.tables.reader import number


@dataclass(frozen=True, slots=True)
class IndexOpening:
    """An index before the day's first trade: the day's adjustments made, at the reference prices."""

    date: date
    index: str
    levels: list[Level]
    constituents: list[Constituent]
    warnings: list[str] = field(default_factory=list)  # of what turns on the day's own prices


def schedule(
    state: State,
    archive: Archive,
    until: date | None = None,
    actions: Collection[int] | None = None,
    watch: Callable[[Opening], None] | None = None,
) -> tuple[list[Adjustment], list[Remark]]:
    """Each coming adjustment, and a line without an index for an action that moves none.

    `watch` is shown each opening on the way, so that nobody need look ahead a second time.
    """
    pending = [each for each in coming(state) if actions is None or each.position in actions]
    lines: list[Adjustment] = []
    remarks: list[Remark] = []
    for opening in (
        openings(state, archive, until) if actions is None else _openings_for(state, archive, actions)
    ):
        lines += (line for line in _lines(opening) if actions is None or line.action in actions)
        remarks += (remark for remark in opening.remarks if actions is None or remark.action in actions)
        if watch:
            watch(opening)
    shown = {line.action for line in lines}
    for each in pending:
        if (
            each.position not in shown
            and each.day <= (until or date.max)
            and each.type != "register_security"
        ):
            code, name = _code_and_name(state.market, each.security)
            no_figures = None, None, None
            lines.append(
                Adjustment(each.day, None, code, None, each.type, *no_figures, each.position, each.rule, name)
            )
    return sorted(lines, key=lambda line: (line.date, line.action)), remarks


def _openings_for(state: State, archive: Archive, actions: Collection[int]) -> Iterator[Opening]:
    """Give the coming openings until these actions are through.

    One step can bring on another, so it is not known beforehand when that is.
    """

    def has_more(position: int, after: date) -> bool:
        case, correction = state.agenda.pending.get(position), state.corrections.get(position)
        return bool(case and case.steps) or bool(correction and correction.day > after)

    days = openings(state, archive, date.max)
    last = state.market.last_day or date.min
    while any(has_more(each, last) for each in actions) and (opening := next(days, None)):
        yield opening
        last = opening.day


def _code_and_name(market: Market, security: int | None) -> tuple[str | None, str | None]:
    if security is None:
        return None, None
    return market.securities[security].code, market.securities[security].name


def _lines(opening: Opening) -> Iterator[Adjustment]:
    for index, sheet in sorted(opening.sheets.items()):
        for line in sheet.lines:
            code, name = _code_and_name(opening.market, line.security)
            unpriced = line.kind == "capital" and line.price == "0" and line.cause != "split"
            price, amount = (None, None) if unpriced else (number(line.price), Decimal(line.amount))
            yield Adjustment(
                opening.day,
                index,
                code,
                line.kind,
                line.cause,
                number(line.shares),
                price,
                amount,
                line.action,
                line.rule,
                name,
            )


def next_opening(state: State, archive: Archive) -> list[IndexOpening]:
    opening = next(openings(state, archive), None)
    if opening is None:
        raise Refusal("no index is defined", "Define one with define_index")
    market, day, found = opening.market, opening.day, []
    for index in market.indices.values():
        if index.status == "running" or (index.status == "defined" and index.start <= day):
            members = [market.securities[member] for member in index.shares]
            constituents = weighed(((s.code, s.name, holding(index, s)) for s in members), market.prices)
            value, base_value = unscaled(index.value(market.prices), YEN_PLACES), index.definition.base_value
            levels = [
                Level(day, index.id, variant, level_of(value, base_value, base), value, base, len(members))
                for variant, base in opening_bases(opening, index).items()
                if value
            ]
            remarks = (each for each in opening.remarks if each.unforeseeable_in in (index.id, index.view))
            warnings = [each.text for each in remarks]
            found.append(IndexOpening(day, index.id, levels, constituents, warnings))
    return found
