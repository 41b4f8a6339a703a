"""Fixing forward: replay with the right facts, then move the market to where that replay ends."""

from datetime import date, timedelta

from kijun.domain.basics.arithmetic import correctable
from kijun.domain.basics.numbers import PRICE_PLACES, SHARE_PLACES, YEN_PLACES, written
from kijun.domain.closing.replay import replay_with
from kijun.domain.history.facts import Correction
from kijun.domain.history.state import Archive, State
from kijun.domain.market.index import Index
from kijun.domain.market.market import Market
from kijun.domain.rules.exchange import MOST_AVERAGE_DAYS
from kijun.domain.worksheet.opening import Opening
from kijun.domain.worksheet.publication import Adjustment, Holding, holding, profile

PRICES_KEPT = timedelta(days=200)


def fix_forward(state: State, day: date, archive: Archive) -> Opening:
    """Begin `day`, from the replayed market if a correction falls due."""
    due = state.corrections_between(day, day) if day in state.facts.due else []
    if not due:
        return Opening(state.market, day, archive)
    published, replay = state.market, replay_with(state, due, archive)
    state.market, state.last_planned, state.unplanned_indices = replay.timely.market, replay.timely.agenda, []
    _remember_prices(state, replay.prices, _first_price_kept(state.market, day))
    opening = Opening(state.market, day, archive)
    opening.replayed = replay.levels
    opening.applied.update(correction.position for correction in due)
    _record_differences(opening, published, due)
    opening.action = due[0].position
    for position, index in replay.judged_bases.items():
        opening.warn(
            f"the replay keeps the base that action @{position} gave {index} by hand; "
            "if that made up for what is now corrected, reverse it"
        )
    return opening


def _first_price_kept(market: Market, day: date) -> date:
    """Replayed prices are kept for the margin averages, which count business days however far apart."""
    longest_average = market.calendar.business_days(market.first_day or day, day)[-MOST_AVERAGE_DAYS:]
    return min([day - PRICES_KEPT, *longest_average])


def _remember_prices(state: State, replayed: dict[date, dict[int, int]], first: date) -> None:
    for day in [day for day in state.replayed_prices if day < first or day in replayed]:
        del state.replayed_prices[day]
    state.replayed_prices.update({day: prices for day, prices in replayed.items() if prices and day >= first})


def _record_differences(opening: Opening, published: Market, due: list[Correction]) -> None:
    market, eve = opening.market, published.last_day or opening.day
    for before, after in zip(published.securities, market.securities, strict=True):
        if profile(before, eve) != profile(after, eve):
            opening.profiles.add(after.id)
        if published.prices[after.id] != market.prices[after.id]:
            opening.restated.add(after.id)
    # A line is put down to the first correction that names its security, or else to the day's first.
    causes: dict[int | None, Correction] = {s: each for each in reversed(due) for s in each.securities}
    causes[None] = due[0]
    for index in market.indices.values():
        if index.started:
            _record_index(opening, published, index, causes)


def _record_index(
    opening: Opening, published: Market, index: Index, causes: dict[int | None, Correction]
) -> None:
    market, was, sheet = opening.market, published.indices[index.id], opening.sheets[index.id]

    def line(member: int | None, amount: int, *figures: str) -> Adjustment:
        by = causes.get(member) or causes[None]
        return Adjustment(
            "correction", by.cause, by.position, "adjust_on", written(amount, YEN_PLACES), member, *figures
        )

    for member in sorted(was.shares.keys() | index.shares.keys()):
        if _holding(published, was, member) != _holding(market, index, member):
            sheet.touched.add(member)
        old_shares, old_price = was.shares.get(member, 0), published.prices[member]
        shares, price = index.shares.get(member, 0), market.prices[member]
        if (shares, price) != (old_shares, old_price):
            figures = written(shares - old_shares, SHARE_PLACES), written(price, PRICE_PLACES)
            sheet.lines.append(line(member, shares * price - old_shares * old_price, *figures))
    sheet.touched.update(members_before_retirement(market, was))
    if not sheet.lines and was.bases != index.bases:
        sheet.lines.append(line(None, 0))


@correctable
def members_before_retirement(market: Market, was: Index) -> tuple[int, ...]:
    """For a retirement that is reversed: those whose last published holdings must be stated again."""
    return was.last_members


def _holding(market: Market, index: Index, member: int) -> Holding | None:
    return holding(index, market.securities[member]) if member in index.shares else None
