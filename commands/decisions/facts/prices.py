"""Wrong prices on published days: a whole day's, or those that a reused code gave to its former bearer."""

from collections.abc import Iterator
from datetime import date
from typing import ClassVar, Literal

from pydantic import Field

from kijun.commands.decisions.command import Command, Desk
from kijun.commands.decisions.facts.correcting import correct, entered_after
from kijun.commands.decisions.facts.dates import require_unpublished
from kijun.commands.decisions.facts.versions import version_at
from kijun.domain.actions.desk import SetPrice
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.numbers import PRICE_PLACES, scaled, unscaled
from kijun.domain.basics.values import Code, Day, Price
from kijun.domain.history.events import Event
from kijun.domain.margin.believed import corrected_prices
from kijun.domain.market.security import Security
from kijun.domain.worksheet.action import Case


class CorrectPrices(Command):
    """Fix a published day's prices forward. Each that differs from the adopted price becomes a set_price."""

    example: ClassVar[str] = (
        """--date 2026-05-12 --prices '{"1001": 2450}' --adjust-on 2026-05-14 --reason 'wrong file'"""
    )
    judgement: ClassVar[bool] = True
    type: Literal["correct_prices"]
    date: Day = Field(description="The published day.")
    prices: dict[Code, Price] = Field(description="The right prices, by code.")
    adjust_on: Day = Field(description="The correction day.")

    def decide(self, desk: Desk) -> Iterator[Event]:
        market = desk.market
        require_unpublished(market, self.adjust_on, "adjust_on")
        if desk.log.publication(self.date) is None:
            raise Refusal(f"{self.date} is not a published day", "Import its prices instead", field="date")
        believed = _believed_prices(desk, self.date)
        for code, price in self.prices.items():
            security = market.find(code, self.date)
            if (
                not security
                or security.is_delisted(self.date)
                or (security.listed_on or date.min) > self.date
            ):
                continue
            if believed.get(security.id) != (right := scaled(price, PRICE_PLACES)):
                yield from _set_price(desk, security, self.date, right, self.adjust_on)


def former_bearers_prices(desk: Desk, heir: Security) -> Iterator[Event]:
    """Until a late listing was entered, its prices were taken for those of the issue that had its code."""
    market, today = desk.market, desk.market.next_day()
    if not (heir.listed_on and today and market.last_day and market.is_published(heir.listed_on)):
        return
    for old in (market.securities[each] for each in market.codes[heir.code] if each < heir.id):
        eve = market.calendar.previous(old.delisted_on or heir.listed_on)
        frozen = _believed_prices(desk, eve).get(old.id)
        days = market.calendar.business_days(heir.listed_on, min(market.last_day, heir.known_after or eve))
        wrong = [day for day in days if frozen and _believed_prices(desk, day).get(old.id) not in (0, frozen)]
        for day in wrong:
            yield from _set_price(desk, old, day, frozen or 0, today)
        if wrong:
            desk.warnings.append(
                f"the old {old.code} was valued at the new one's prices from {wrong[0]}; "
                f"set_price fixes that forward on {today}"
            )


def _believed_prices(desk: Desk, day: date) -> dict[int, int]:
    published = desk.log.publication(day)
    corrected = {
        security: price for (security, on), price in corrected_prices(desk.state, [day]).items() if on == day
    }
    return dict(enumerate(published.prices if published else ())) | corrected


def _set_price(desk: Desk, security: Security, day: date, price: int, adjust_on: date) -> Iterator[Event]:
    case = Case(position=desk.state.position + 1, securities=(security.id,))
    if entered_after(desk.market, case, day):
        return
    fields = {
        "code": security.code,
        "date": day,
        "price": unscaled(price, PRICE_PLACES),
        "adjust_on": adjust_on,
    }
    action = SetPrice.model_validate({"type": "set_price", **fields})
    earlier = desk.state.facts.last_version(security.id, action.key(desk.market, case))
    yield from correct(desk, action, case.securities, version_at(desk, earlier) if earlier else None)
