"""Fixing forward: replay with the right facts, then move the market to where that replay ends."""

from datetime import date

from kijun.domain.basics.numbers import PRICE_PLACES, SHARE_PLACES, YEN_PLACES, written
from kijun.domain.closing.calculation import close_day, take_steps
from kijun.domain.history.agenda import Pending
from kijun.domain.history.events import DayPublished
from kijun.domain.history.fold import evolve
from kijun.domain.history.state import Archive, Correction, State
from kijun.domain.market.index import Index
from kijun.domain.market.market import Market
from kijun.domain.worksheet.opening import Opening
from kijun.domain.worksheet.publication import Adjustment, Replayed, holding, profile


def fix_forward(state: State, day: date, archive: Archive) -> Opening:
    """Begin `day`, from the replayed market if a correction falls due."""
    due = [correction for correction in state.corrections.values() if correction.day == day]
    if not due:
        return Opening(state.market, day, archive)
    published = state.market
    timely, replayed = _replay(state, _entangled(state, due), archive)
    state.market, state.agenda = timely.market, timely.agenda
    opening = Opening(state.market, day, archive)
    opening.replayed = replayed
    opening.applied.update(correction.position for correction in due)
    _record_differences(opening, published, due)
    return opening


def _entangled(state: State, due: list[Correction]) -> list[Correction]:
    """`due`, and each earlier correction that was not yet in the state where the replay starts."""
    made = [correction for correction in state.corrections.values() if correction.day <= due[0].day]
    start = min(correction.since for correction in due)
    while (earliest := min(each.since for each in made if each.day >= start)) < start:
        start = earliest
    return [correction for correction in made if correction.day >= start]


def _replay(state: State, corrections: list[Correction], archive: Archive) -> tuple[State, list[Replayed]]:
    timely = archive.state_before(min(correction.since for correction in corrections))
    replayed: list[Replayed] = []
    for entry in archive.facts(timely.position, state.position):
        if not isinstance(entry.event, DayPublished):
            evolve(timely, entry)
            continue
        day = entry.event.day
        for correction in corrections:
            # What is reversed may have been recorded only after the first day that it reached back to.
            if correction.since == day or (correction.reverses and correction.since < day):
                _know_in_time(timely, correction)
        opening = Opening(timely.market, day, archive)
        take_steps(opening, timely.agenda)
        replayed += [
            Replayed(day, index.index, level.variant, level.level, index.market_cap, level.base_market_cap)
            for index in close_day(opening, timely.agenda, force=True).indices
            for level in index.levels
        ]
    return timely, replayed


def _know_in_time(state: State, correction: Correction) -> None:
    market, agenda = state.market, state.agenda
    if correction.reverses:
        agenda.withdraw(market, correction.reverses)
    if correction.action:
        case = Pending(
            position=correction.position, securities=correction.securities, action=correction.action
        )
        if earlier := agenda.same_fact(correction.action.key(market, case)):
            agenda.withdraw(market, earlier.position)
        agenda.enter(market, case)


def _record_differences(opening: Opening, published: Market, due: list[Correction]) -> None:
    market, eve = opening.market, published.last_day or opening.day
    for before, after in zip(published.securities, market.securities, strict=True):
        if profile(before, eve) != profile(after, eve):
            opening.profiles.add(after.id)
        if published.prices[after.id] != market.prices[after.id]:
            opening.restated.add(after.id)
    for index in market.indices.values():
        if index.started:
            _record_index(opening, published, index, due)


def _record_index(opening: Opening, published: Market, index: Index, due: list[Correction]) -> None:
    market, was, sheet = opening.market, published.indices[index.id], opening.sheets[index.id]

    def line(member: int | None, amount: int, *figures: str) -> Adjustment:
        cause = next((each for each in due if member in each.securities), due[0])
        name = f"late_{cause.action.type}" if cause.action else "reversal"
        return Adjustment(
            "correction", name, cause.position, "adjust_on", written(amount, YEN_PLACES), member, *figures
        )

    for member in sorted(was.shares.keys() | index.shares.keys()):
        before = holding(was, published.securities[member]) if member in was.shares else None
        if before != (holding(index, market.securities[member]) if member in index.shares else None):
            sheet.touched.add(member)
        old, new, price = was.shares.get(member, 0), index.shares.get(member, 0), market.prices[member]
        if old != new or price != published.prices[member]:
            amount = new * price - old * published.prices[member]
            sheet.lines.append(
                line(member, amount, written(new - old, SHARE_PLACES), written(price, PRICE_PLACES))
            )
    if not sheet.lines and was.bases != index.bases:
        sheet.lines.append(line(None, 0))
