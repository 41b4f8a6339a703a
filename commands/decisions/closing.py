"""The day's work: take in the prices, close, and screen the days whose margin rows are in."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import ClassVar, Literal

from pydantic import Field

from kijun.commands.decisions.command import Command, Desk
from kijun.commands.decisions.margin import screen_ready_days
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.values import Day
from kijun.domain.basics.wording import some
from kijun.domain.closing.forecast import missing_estimates
from kijun.domain.closing.publishing import publish
from kijun.domain.history.events import DayPublished, Event, PricesRecorded
from kijun.domain.market.market import Market
from kijun.domain.market.prices import PriceSheet
from kijun.domain.reviews.adoption import reviews_awaited

FACTOR_TOLERANCE = Fraction(1, 1000)  # vendors round a third to 0.333 or 0.3333


class Close(Command):
    """Publish each business day up to a date."""

    example: ClassVar[str] = "--through 2026-04-30"
    type: Literal["close"]
    through: Day = Field(description="The last day to publish.")
    force: bool = Field(False, description="Pass the guards on missing rows and large moves; needs a reason.")

    def needs_reason(self) -> bool:
        return self.force

    def price_days(self, market: Market) -> list[date]:
        return market.calendar.business_days(market.next_day() or date.max, self.through)

    def decide(self, desk: Desk) -> Iterator[Event]:
        first = desk.market.next_day()
        if first is None:
            raise Refusal(
                "no index is defined", "Define one with define_index, or with `kijun import weights`"
            )
        if first > self.through and not desk.market.last_day:
            raise Refusal(
                f"the first index starts only on {first}",
                "Close through that day or a later one",
                field="through",
            )
        days = self.price_days(desk.market)
        desk.log.reckoning.expect(len(days))
        for done, day in enumerate(days):
            desk.progress("Closing", done, len(days))
            warnings = [*missing_estimates(desk.state, day), *reviews_awaited(desk.state, day)]
            try:
                publication, remarks = publish(desk.state, day, desk.log, force=self.force)
            except Refusal as refusal:
                refusal.remedy += (
                    f". Nothing was published; the days through {days[done - 1]} can close" if done else ""
                )
                raise
            warnings += remarks
            desk.warnings += warnings
            if forced := [each.subject for each in publication.waived if each.waiver is None]:
                desk.warnings.append(f"{day} was forced past the guards for {some(forced)}")
            yield DayPublished(day=day, forced=bool(forced), warnings=warnings, publication=publication)
            yield from screen_ready_days(desk)


def record_prices(
    desk: Desk, day: date, rows: PriceSheet, *, replace: bool, skip_published: bool
) -> Iterator[Event]:
    """Lay `rows` over the day's sheet, or put them in its place."""
    market, recorded = desk.market, desk.log.price_sheet(day)
    sheet = recorded.updated(rows) if recorded and not replace else rows
    if sheet == recorded:
        return
    if market.is_published(day):
        if not skip_published:
            raise Refusal(
                f"{day} is published, and these prices are not the ones it used",
                "Fix them forward with --adjust-on or set_price, or leave them out with --skip-published",
                field="date",
            )
        desk.warnings.append(f"the rows of {day} differ from what was published, and are left out")
        return
    if day >= market.calendar.first_day and not market.calendar.is_business_day(day):
        desk.warnings.append(f"{day} is not a business day; its prices are kept, but no close will use them")
    if recorded:
        before, now = recorded.prices(), sheet.prices()
        if changed := [code for code, price in before.items() if now.get(code) != price]:
            desk.warnings.append(f"this changes {day}'s earlier prices for {some(changed)}")
    yield PricesRecorded(day=day, sheet=sheet)


def unmatched_factors(desk: Desk, day: date, factors: Mapping[str, Decimal]) -> Iterator[str]:
    """A vendor's adjustment factor hints at an action. Vendors put it on the ex-date or on the day before."""
    market = desk.market
    for code, factor in factors.items():
        security = market.find(code, day)
        if security is None or day < market.calendar.first_day:
            continue
        days = day, market.calendar.next(day)
        splits = [security.split_ratio(each, each) for each in days]
        others = [
            c
            for c in desk.state.agenda.involving(security.id)
            if c.action.type in ("rights_issue", "spin_off")
        ]
        if not any(abs(ratio * Fraction(factor) - 1) < FACTOR_TOLERANCE for ratio in splits) and not any(
            case.action.day(market) in days for case in others
        ):
            yield f"the vendor's factor {factor} for {code} on {day} matches no recorded split"
