"""A notice's yen amounts and ratios: a point misplaced, a ratio upside down."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from math import log10

from kijun.domain.actions.desk import SetBase, SetJoiningPrice, SetPrice
from kijun.domain.actions.dividends import ConfirmDividend, EstimateDividend, SetWithholdingTax
from kijun.domain.actions.ex_events import RightsIssue, SpinOff, Split
from kijun.domain.basics.calendar import ONE_DAY
from kijun.domain.basics.numbers import DIVIDEND_PLACES, ONE_YEN
from kijun.domain.doubts.measures import Known, apart, percent, yen
from kijun.domain.market.security import Security
from kijun.domain.rules.doubt import Doubt
from kijun.domain.worksheet.action import Action

# Ex-dates keep their weekday or their place in the month, so last year's is within days of 52 weeks ago.
_A_YEAR_AGO = [timedelta(days) for days in range(362, 370)]
_NEAR_ESTIMATE = log10(1.05)  # how far a confirmed dividend usually is from its estimate


class Amounts(Known):
    def doubts(self, action: Action, securities: tuple[int, ...]) -> Iterator[Doubt]:
        issues = self.market.securities
        match action:
            case EstimateDividend() | ConfirmDividend():
                yield from self._dividend(action, issues[securities[0]])
            case Split():
                yield from self._split(action, issues[securities[0]])
            case RightsIssue():
                yield from self._rights(action, issues[securities[0]])
            case SpinOff():
                yield from self._spin_off(action, issues[securities[0]])
            case SetPrice() | SetJoiningPrice():
                yield from self._judged_price(action, issues[securities[0]])
            case SetWithholdingTax():
                yield from self._tax(action)
            case SetBase():
                yield from self._base(action)

    def _dividend(self, action: EstimateDividend | ConfirmDividend, issue: Security) -> Iterator[Doubt]:
        if not (amount := action.amount):
            return
        code, ex_day = issue.code, action.day(self.market)
        price = self._price(issue, ex_day - ONE_DAY)
        if price and (part := float(amount) * ONE_YEN / price) > self.rules.dividend_yield:
            text = f"a dividend of {amount} yen is {percent(part)}% of the price of {code}, {yen(price)}"
            yield self.rules.doubt("dividend_yield", code, text, amount=amount, price=yen(price))
        elif self._departs(action, float(amount), usual := self._precedent(issue, ex_day, action.label)):
            before = yen(usual * ONE_YEN)
            text = f"the dividend of {code} on {ex_day} is {amount} yen, and the last one known was {before}"
            yield self.rules.doubt("dividend_change", code, text, amount=amount, before=before)

    def _departs(self, action: Action, amount: float, usual: float) -> bool:
        """Dividends are cut and raised freely, so one is doubted only where just the point has moved."""
        if not apart(amount, usual, self.rules.dividend_change):
            return False
        places = log10(amount / usual)
        return abs(places - round(places)) < (_NEAR_ESTIMATE if isinstance(action, ConfirmDividend) else 1e-6)

    def _precedent(self, issue: Security, ex_day: date, label: str) -> float:
        """What the ledger has for this dividend, or else for last year's, in yen a share."""
        for day in (ex_day, *(ex_day - back for back in _A_YEAR_AGO)):
            if day in self.market.dividends:
                known = self.market.dividends[day].get(issue.id, {}).get(label)
                if known and known.amount:
                    return known.amount / 10.0**DIVIDEND_PLACES / issue.split_ratio(day, ex_day - ONE_DAY)
        return 0

    def _split(self, action: Split, issue: Security) -> Iterator[Doubt]:
        code, ratio, rules = issue.code, action.ratio, self.rules
        # A late split is already in the latest price.
        is_late = self.market.is_published(ex_day := action.day(self.market))
        after = 0 if is_late else self._price(issue, ex_day - ONE_DAY) / ratio
        too_high = ratio < 1 and after > rules.high_price_after_split * ONE_YEN
        if rules.odd_consolidation < ratio < 1:
            text = f"a ratio of {ratio} takes shares away from {code}; a split would be {1 / ratio}"
            yield rules.doubt("odd_consolidation", code, text, ratio=ratio)
        elif too_high or (ratio > 1 and 0 < after < rules.low_price_after_split * ONE_YEN):
            kind = "high_price_after_split" if too_high else "low_price_after_split"
            text = f"a ratio of {ratio} would put {code} at {yen(after)} yen; it may be upside down"
            yield rules.doubt(kind, code, text, ratio=ratio, price=yen(after))

    def _rights(self, action: RightsIssue, issue: Security) -> Iterator[Doubt]:
        if action.ratio > self.rules.large_rights_issue:
            text = f"{issue.code} would issue {action.ratio} new shares for each old one"
            yield self.rules.doubt("large_rights_issue", issue.code, text, ratio=action.ratio)
        price = self._price(issue, action.day(self.market) - ONE_DAY)
        if action.price * ONE_YEN > price:  # rights are sold at any discount
            yield from self._given_price(issue, action.price, price)

    def _spin_off(self, action: SpinOff, issue: Security) -> Iterator[Doubt]:
        price = self._price(issue, action.day(self.market) - ONE_DAY)
        value = float(action.ratio) * float(action.reference_price) * ONE_YEN
        if price and value / price > self.rules.large_spin_off:
            text = f"the spin-off takes {yen(value)} yen out of the price of {issue.code}, {yen(price)}"
            yield self.rules.doubt("large_spin_off", issue.code, text, value=yen(value), price=yen(price))

    def _judged_price(self, action: SetPrice | SetJoiningPrice, issue: Security) -> Iterator[Doubt]:
        doubts = list(self._given_price(issue, action.price, self._price(issue, action.date)))
        if doubts and self.market.is_published(action.date):
            # The latest price may be the very one that is being corrected, so the one before it counts too.
            eve = self.archive.publication(self.market.calendar.previous(action.date))
            before = eve.prices[issue.id] if eve and issue.id < len(eve.prices) else 0
            if not apart(action.price * ONE_YEN, before, self.rules.given_price):
                return
        yield from doubts

    def _given_price(self, issue: Security, given: Decimal, known: float) -> Iterator[Doubt]:
        if apart(given * ONE_YEN, known, self.rules.given_price):
            text = f"a price of {given} yen is given for {issue.code}, which stands at {yen(known)}"
            yield self.rules.doubt("given_price", issue.code, text, given=given, price=yen(known))

    def _tax(self, action: SetWithholdingTax) -> Iterator[Doubt]:
        if apart(action.rate, before := self.market.tax_rate(action.date), self.rules.tax_change):
            text = f"the withholding tax would go from {before} to {action.rate} on {action.date}"
            yield self.rules.doubt("tax_change", action.date, text, rate=action.rate, before=before)

    def _base(self, action: SetBase) -> Iterator[Doubt]:
        base, before = action.base_market_cap, self.market.indices[action.index].bases.get(action.variant, 0)
        if apart(base, before, self.rules.base_jump):
            text = f"the base of {action.index} would go from {before:,.0f} to {base:,.0f} yen"
            yield self.rules.doubt("base_jump", action.index, text, base=base, before=before)
