"""The market as a review sees it: who was what on the reference day, and their values at earlier closes."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date
from fractions import Fraction
from functools import cached_property

from kijun.domain.basics.arithmetic import correctable
from kijun.domain.basics.calendar import ONE_DAY, month_start
from kijun.domain.basics.wording import some
from kijun.domain.closing.hindsight import believed_closes
from kijun.domain.history.events import IndexDefined
from kijun.domain.history.state import State
from kijun.domain.market.market import DEFAULT
from kijun.domain.market.security import Security, Standing, Terms
from kijun.domain.membership.selection import VALUE_UNITS, Priced, passes_filter
from kijun.domain.reviews.brief import Brief

PRICE_SEARCH_MONTHS = 12
"""How far back the imported prices are searched for an issue to which no close has given one."""


class Survey:
    """Taken on the facts now believed: a price that has been corrected since counts as corrected."""

    def __init__(self, brief: Brief, then: State, closes: dict[date, dict[int, Priced]], view: str) -> None:
        self._brief, self._closes, self._view = brief, closes, view
        self.then = then  # at the close that the review looks at
        self.index = then.market.indices[brief.index.id]
        self.registered: dict[int, Terms] = {}
        self._frozen = frozen_predecessors(brief)

    def issues(self) -> list[Security]:
        """Those listed on the day, frozen or still held, by code. Some may have been entered only since."""
        day, securities = self._brief.day, self._brief.market.securities
        listed = (
            security
            for security in securities
            if security.status != "withdrawn"
            and (security.listed_on or day) <= day
            and (not security.is_delisted(day) or security.id in self._frozen)
        )
        # A predecessor that is still held, frozen, never shares its code with an issue that is listed.
        members = (securities[each] for each in self.index.shares)
        by_code = {security.code: security for security in (*listed, *members)}
        return [by_code[code] for code in sorted(by_code)]

    def standing(self, security: Security) -> Standing:
        """Where an issue is listed on the day; for one that is frozen, where it last was."""
        if security.id in self._frozen and security.delisted_on:
            return security.standing(security.delisted_on - ONE_DAY)
        return security.standing(self._brief.day)

    def is_member(self, security: Security) -> bool:
        return security.id in self.index.shares

    def as_it_was(self, security: Security) -> Security:
        securities = self.then.market.securities
        return securities[security.id] if security.id < len(securities) else security

    def unfit(self, issues: Sequence[Security]) -> dict[str, str]:
        """By code, why some of these cannot be ranked."""
        unpriced = [each.code for each in issues if not self.priced(each, self._brief.day)]
        if unpriced:
            self._brief.warnings.append(f"left out for want of a price: {some(unpriced)}")
        designated = (each.code for each in issues if self._is_designated(each))
        return dict.fromkeys(unpriced, "no_price") | dict.fromkeys(designated, "designated")

    def _is_designated(self, security: Security) -> bool:
        """For delisting (整理銘柄) or special alert (特別注意銘柄), by the day."""
        day, exchange, designated = self._brief.day, self.index.exchange, False
        for change in security.changes:
            if change.day <= day and change.covers(exchange):
                # A delisting ends a designation, for an issue that has come back since.
                designated = change.kind == "designation" or (designated and not change.delists)
        return designated or security.on_alert(day)

    def is_eligible(self, security: Security) -> bool:
        """Whether the index's definition admits it."""
        rule = self.index.definition.review
        if rule and not passes_filter(self.then.market, rule, self.as_it_was(security)):
            return False
        return self.index.admits(security, self.standing(security))

    def priced(self, security: Security, day: date) -> Priced | None:
        if (security.listed_on or day) > day:
            return None
        closed = self._closes[day].get(security.id)
        if closed and closed.price:
            return closed
        if not (price := self._imported_prices.get(day, {}).get(security.code)):
            return None
        terms = closed.terms if closed else self.registered.get(security.id)
        now = security.terms_for(self._view)
        return Priced(price, terms or now._replace(shares=security.listed_shares_on(day)))

    def float_value(self, security: Security, day: date) -> Fraction | None:
        priced = self.priced(security, day)
        return Fraction(priced.float_value, VALUE_UNITS) if priced else None

    @cached_property
    def _imported_prices(self) -> dict[date, dict[str, int]]:
        """Each code's latest price, on those days of the survey that have any prices."""
        calendar, last = self.then.market.calendar, self._brief.day
        first = max(min(*self._closes, month_start(last, -PRICE_SEARCH_MONTHS)), calendar.first_day)
        latest: dict[str, int] = {}
        found = {}
        for day in calendar.business_days(first, last):
            if sheet := self._brief.archive.price_sheet(day):
                latest |= sheet.prices()
            if day in self._closes and (sheet or self._closes[day]):
                found[day] = dict(latest)
        return found


@correctable
def frozen_predecessors(brief: Brief) -> set[int]:
    """The issues that are delisted on the day and whose successor has yet to list. Each is ranked for it."""
    securities, day = brief.market.securities, brief.day
    to_come = {each.admission for each in securities if each.is_successor and (each.listed_on or day) > day}
    return {
        each.id
        for each in (securities if to_come else ())
        if (change := each.succession) and change.position in to_come and change.day <= day
    }


def survey(brief: Brief, earlier_days: Collection[date] = ()) -> Survey:
    """Replay the closes from the earliest day that is needed to the day of the review."""
    closes: dict[date, dict[int, Priced]] = {day: {} for day in (*earlier_days, brief.day)}
    first_day, view = brief.state.market.first_day or brief.day, _view(brief)
    for then in believed_closes(brief.state, brief.archive, max(min(closes), first_day)):
        day = then.market.last_day
        if day and day in closes:
            closes[day] = dict(_at_close(then, view))
        if day == brief.day:
            break
    taken = Survey(brief, then, closes, view)
    if min(closes) < first_day:
        opening = brief.archive.state_before(first_day).market
        taken.registered = {each.id: each.terms_for(view) for each in opening.securities}
    return taken


def survey_of_this_close(brief: Brief) -> Survey:
    """For a state that stands at the close of the review's day."""
    return Survey(
        brief, brief.state, {brief.day: dict(_at_close(brief.state, brief.index.id))}, brief.index.id
    )


def _at_close(state: State, view: str) -> Iterator[tuple[int, Priced]]:
    for security, price in zip(state.market.securities, state.market.prices, strict=True):
        if security.status != "announced":
            yield security.id, Priced(price, security.terms_for(view))


def _view(brief: Brief) -> str:
    """An index started from weights counts shares on a scale of its own. Real counts are better."""
    defined, market = brief.archive.entry(brief.index.position).event, brief.state.market
    scaled = isinstance(defined, IndexDefined) and defined.implied_shares
    has_real_counts = not any(market.securities[each].implied for each in brief.index.shares)
    return DEFAULT if scaled and has_real_counts else brief.index.id
