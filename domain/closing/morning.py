"""Everything that happens before a day's first trade: steps 1 to 5 of the day."""

from collections import defaultdict

from kijun.domain.basics.arithmetic import correctable
from kijun.domain.history.agenda import Agenda, Pending
from kijun.domain.market.index import Index
from kijun.domain.membership.caps import apply_caps
from kijun.domain.membership.family import follow_parents
from kijun.domain.membership.moves import WAITING_STEPS, is_founding_member
from kijun.domain.membership.results import take_inherited_results
from kijun.domain.rules.steps import Phase, Step
from kijun.domain.worksheet.opening import Opening
from kijun.domain.worksheet.precedence import still_current

Due = list[tuple[Step, Pending]]


def take_steps(opening: Opening, agenda: Agenda) -> None:
    market = opening.market
    indices = market.active_indices()
    for index in indices:
        if index.status == "defined" and index.start <= opening.day:
            _found(opening, agenda, index)

    due = agenda.due(opening.day)
    _take_in_order(opening, due)
    follow_parents(opening)

    agenda.tick_off(market, due, opening.day)
    if len(market.active_indices()) < len(indices):  # one was retired
        agenda.replan(market)
    agenda.reconsider(market, opening.joined_or_left)


def _take_in_order(opening: Opening, due: Due) -> None:
    """One day, in this order. `Phase` gives the reason for each place."""
    overdue, today = _part(opening, due)

    def take(*phases: Phase) -> None:
        for phase in phases:
            _take(opening, today[phase])

    _take(opening, with_joining_prices(opening, overdue, today[Phase.CAP_REVIEW]))
    take(Phase.STATUS)  # listings, delistings and names
    take(Phase.LEAVE)  # 1. leavers
    take(Phase.DIVIDEND)  # 2. dividends
    take(Phase.SPIN_OFF, Phase.RIGHTS, Phase.SPLIT)  # 3. ex-events
    take(Phase.SHARES, Phase.PERIODIC_FFW, Phase.EXTRAORDINARY_FFW, Phase.LIQUIDITY)  # 4. shares and FFW,
    take(Phase.CAP_REVIEW)
    _review_factors(opening)  # then factors
    take(Phase.JOIN, Phase.FACTOR)  # 5. joiners
    take_inherited_results(opening)
    take(Phase.TRUE_UP, Phase.JUDGEMENT)  # for 6, the base, which `calculation` works out


def _part(opening: Opening, due: Due) -> tuple[Due, defaultdict[Phase, Due]]:
    """The steps of earlier days, and the day's own by phase."""
    overdue: Due = []
    today: defaultdict[Phase, Due] = defaultdict(list)
    for step, case in due:
        (overdue if step.day < opening.day else today[step.phase]).append((step, case))
    return overdue, today


@correctable
def with_joining_prices(opening: Opening, overdue: Due, today: Due) -> Due:
    """An overdue addition is made today, so today's joining price is taken just before it as well."""
    prices = {
        case.securities[0]: (step, case) for step, case in today if case.action.type == "set_joining_price"
    }
    steps: Due = []
    for step, case in overdue:
        if step.phase == Phase.JOIN and case.securities and case.securities[0] in prices:
            steps.append(prices.pop(case.securities[0]))
        steps.append((step, case))
    return steps


def _take(opening: Opening, steps: Due) -> None:
    for step, case in steps:
        opening.action, opening.rule = case.position, step.rule
        opening.applied.add(case.position)
        if current := still_current(opening, case.action, case, step):
            case.action.apply(opening, case, current)


def _found(opening: Opening, agenda: Agenda, index: Index) -> None:
    """Give an index its first members."""
    market, waiting = opening.market, _waiting_to_join(opening, agenda, index)
    for security in market.securities:
        eligible = is_founding_member(market, index, security, opening.day)
        named = security.id in index.shares
        if named and not eligible:
            opening.leave(index, security, "start")
        elif named:
            opening.revalue(index, security, "start")
            opening.sheets[index.id].touched.add(security.id)
        elif eligible and not index.is_named and security.id not in waiting:
            opening.join(index, security, "start")


def _waiting_to_join(opening: Opening, agenda: Agenda, index: Index) -> set[int]:
    """Recent arrivals, which keep their own day. One whose move is still to come is a member now."""
    return {
        case.securities[0]
        for case in agenda.pending.values()
        if any(step.name in WAITING_STEPS and index.id in step.indices for step in case.steps)
        and case.action.day(opening.market) <= opening.day
    }


def _review_factors(opening: Opening) -> None:
    for index in opening.market.active_indices():
        _follow_liquidity_factor(opening, index)
    apply_caps(opening)


def _follow_liquidity_factor(opening: Opening, index: Index) -> None:
    """A new version of the rulebook may have changed it."""
    market = opening.market
    if len(market.rulebooks[index.definition.rulebook]) == 1:
        return
    factor = market.liquidity_factor(index, opening.day)
    if factor != index.liquidity_factor:
        index.liquidity_factor = factor
        opening.action, opening.rule = index.position, "the rulebook's change"
        for member in list(index.shares):
            opening.revalue(index, market.securities[member], "liquidity")
