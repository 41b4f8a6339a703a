"""Dividends (配当): the estimate on the ex-date, the true-up (配当落微調整), and withholding tax."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import ClassVar, Literal

from pydantic import Field

from kijun.domain.basics.calendar import ONE_DAY, every_day, month_start
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.numbers import DIVIDEND_PLACES, PRICE_PLACES, SHARE_PLACES, half_up, scaled
from kijun.domain.basics.values import Day, Name, PerShare, Positive, Rate
from kijun.domain.market.index import Index
from kijun.domain.market.market import DEFAULT, MEMORY_MONTHS, Confirmation, Dividend, Market
from kijun.domain.market.security import Security
from kijun.domain.rules.steps import Phase, Step
from kijun.domain.worksheet.action import Action, Case, ExAction, Plan
from kijun.domain.worksheet.opening import Opening


class _DividendAction(ExAction):
    label: Name = Field("ordinary", description="Tells several dividends of one ex-date apart.")

    def _known(self, market: Market, case: Case) -> Dividend | None:
        return market.dividends.get(self.day(market), {}).get(case.securities[0], {}).get(self.label)

    def check(self, market: Market, case: Case) -> None:
        self.check_dates(market)
        if self.adjust_on and not market.remembers(self.day(market)):
            raise Refusal(
                f"a dividend can be adjusted for {MEMORY_MONTHS} months after its ex-date",
                "Record it without adjust_on, and use set_base for its effect",
                field="adjust_on",
            )

    def _stated_shares(self) -> Mapping[str, Decimal]:
        """By index, where the ledger cannot know them."""
        return {}

    def _indices(self, market: Market, step: Step, security: int) -> list[Index]:
        """Those of the step's indices, and of their sub-indices, that may have held the issue."""
        stated = self._stated_shares()
        return [
            index
            for name, index in market.indices.items()
            if security in index.shares or security in index.shares_before or name in stated
            if index.view in step.indices and index.started and index.reinvests
        ]

    def _shares_used(self, index: Index, security: Security, ex_day: date) -> int | None:
        """Index shares of the day before the ex-date, for a member on both days that was not delisted."""
        if stated := self._stated_shares().get(index.id):
            return scaled(stated, SHARE_PLACES)
        if index.held(security.id, ex_day) is None or security.is_delisted(ex_day):
            return None
        return index.held(security.id, ex_day - ONE_DAY)

    def missed_by(self, market: Market, case: Case, step: Step) -> list[str]:
        security, ex_day = case.subject(market), self.day(market)
        if not market.remembers(ex_day):
            return []
        indices = self._indices(market, step, security.id)
        return [index.id for index in indices if self._shares_used(index, security, ex_day)]


class EstimateDividend(_DividendAction):
    """A dividend estimate (予想配当金). The last one before the ex-date is closed counts."""

    example: ClassVar[str] = "--code 1001 --record-date 2026-09-30 --amount 22.5"
    type: Literal["estimate_dividend"]
    amount: PerShare | None = Field(None, description="Yen a share, or null where undecided (未定).")

    def key(self, market: Market, case: Case) -> str:
        return f"{super().key(market, case)} {self.label}"

    def check(self, market: Market, case: Case) -> None:
        super().check(market, case)
        if self.adjust_on and self.adjust_on < self.day(market):
            raise Refusal(
                "adjust_on is before the ex-date", "Give the right ex_date instead", field="adjust_on"
            )

    def repeats(self, market: Market, case: Case) -> bool:
        known = self._known(market, case)
        if self.adjust_on or known is None or known.estimate is None:
            return False
        return self.amount is None or known.estimate == scaled(self.amount, DIVIDEND_PLACES)

    def plan(self, plan: Plan) -> None:
        indices = [index.id for index in plan.market.active_indices() if index.reinvests]
        plan.add(Phase.DIVIDEND, "dividend", [DEFAULT, *indices], self.day(plan.market), "ex-date")

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        market, security, ex_day = opening.market, case.subject(opening.market), self.day(opening.market)
        if self.amount is None:
            amount = self._last_years(opening, security, ex_day)
        else:
            amount = scaled(self.amount, DIVIDEND_PLACES)
        dividend = market.dividend(security.id, ex_day, self.label)
        dividend.estimate = amount
        if amount:
            opening.distributes(security, "dividend")
        if amount >= market.prices[security.id] * 10 ** (DIVIDEND_PLACES - PRICE_PLACES) > 0:
            opening.warn(f"{self.code}'s dividend on {ex_day} is as large as its price")
        for index in self._indices(market, step, security.id):
            applied, confirmed = dividend.applied.get(index.id, (0, None))
            shares = self._shares_used(index, security, ex_day)
            if shares and not confirmed:
                dividend.applied[index.id] = amount, None
                opening.reinvest(index, security, "dividend", shares, amount - applied)

    def _last_years(self, opening: Opening, security: Security, ex_day: date) -> int:
        month = every_day(month_start(ex_day, -12), month_start(ex_day, -11) - ONE_DAY)
        for day in reversed(list(month)):
            dividend = opening.market.dividends.get(day, {}).get(security.id, {}).get(self.label)
            if dividend and dividend.amount is not None:
                unit: int = 10 ** (DIVIDEND_PLACES - PRICE_PLACES)
                return half_up(dividend.amount / security.split_ratio(day, ex_day - ONE_DAY) / unit) * unit
        opening.warn(
            f"{self.code}'s dividend on {ex_day} is undecided and has no precedent, so it counts as 0"
        )
        return 0


class ConfirmDividend(_DividendAction):
    """The dividend that the results announce (決算短信). The difference from what was applied is trued up."""

    example: ClassVar[str] = "--code 1001 --ex-date 2026-09-29 --amount 24 --disclosed 2026-11-06"
    type: Literal["confirm_dividend"]
    amount: PerShare = Field(description="Yen a share.")
    disclosed: Day = Field(description="The day it was disclosed.")
    index_shares: dict[Name, Positive] | None = Field(
        None, description="By index: the shares used on an ex-date from before the index was taken over."
    )

    def key(self, market: Market, case: Case) -> str:
        return f"{super().key(market, case)} {self.label} {self.disclosed}"

    def rank(self) -> date:
        return self.disclosed

    def check(self, market: Market, case: Case) -> None:
        super().check(market, case)
        for name in self.index_shares or ():
            if market.index(name, "index_shares").start < self.day(market):
                raise Refusal(
                    f"{name} was already running on the ex-date", "Leave it out", field="index_shares"
                )
        if self.adjust_on and self.adjust_on < self.day(market):
            raise Refusal("a true-up cannot come before the ex-date", "Check both dates", field="adjust_on")

    def repeats(self, market: Market, case: Case) -> bool:
        known, amount = self._known(market, case), scaled(self.amount, DIVIDEND_PLACES)
        same_day = (
            [each.amount for each in known.confirmations if each.disclosed == self.disclosed] if known else []
        )
        return not self.adjust_on and same_day[-1:] == [amount]

    def enter(self, market: Market, case: Case) -> None:
        dividend = market.dividend(case.securities[0], self.day(market), self.label)
        confirmation = Confirmation(self.disclosed, case.position, scaled(self.amount, DIVIDEND_PLACES))
        others = (each for each in dividend.confirmations if each.position != case.position)
        dividend.confirmations = tuple(sorted((*others, confirmation)))

    def retract(self, market: Market, case: Case) -> None:
        if known := self._known(market, case):
            known.confirmations = tuple(
                each for each in known.confirmations if each.position != case.position
            )
            market.forget_dividend_if_empty(case.securities[0], self.day(market), self.label)

    def plan(self, plan: Plan) -> None:
        market, ex_day = plan.market, self.day(plan.market)
        for rulebook, views in market.views_by_rulebook(ex_day) if market.remembers(ex_day) else ():
            rules = rulebook.dividends
            indices = [view for view in views if view != DEFAULT and market.indices[view].reinvests]
            day = rules.true_up.day(market.calendar, ex_day)
            in_time = self.disclosed <= market.calendar.before(day, rules.disclosure_business_days)
            plan.add(
                Phase.TRUE_UP, "true-up", indices, day if in_time else None, rules.true_up.words("ex-date")
            )

    def _stated_shares(self) -> Mapping[str, Decimal]:
        return self.index_shares or {}

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        market, security, ex_day = opening.market, case.subject(opening.market), self.day(opening.market)
        dividend, amount = self._known(market, case), scaled(self.amount, DIVIDEND_PLACES)
        if dividend is None:
            opening.warn(
                f"{self.code}'s dividend of {ex_day} is too old to true up; use set_base for its effect"
            )
            return
        for index in self._indices(market, step, security.id):
            taken_over = (dividend.estimate or 0) if index.start >= ex_day else 0
            applied, disclosed = dividend.applied.get(index.id, (taken_over, None))
            shares = self._shares_used(index, security, ex_day)
            if shares and (disclosed or date.min) <= self.disclosed:
                dividend.applied[index.id] = amount, self.disclosed
                if amount != applied:
                    opening.reinvest(index, security, "true_up", shares, amount - applied)


class SetWithholdingTax(Action):
    """The withholding tax rate on dividends (源泉徴収税率, without local tax), for the net variant."""

    example: ClassVar[str] = "--date 2038-01-01 --rate 0.15"
    per_index: ClassVar[bool] = False
    sets: ClassVar[dict[str, str]] = {"tax": "tax"}
    type: Literal["set_withholding_tax"]
    date: Day = Field(description="The day it comes into force.")
    rate: Rate = Field(description="A fraction of 1, such as 0.15315.")

    def day(self, market: Market) -> Day:
        return self.date

    def key(self, market: Market, case: Case) -> str:
        return f"{self.type} {self.date}"

    def plan(self, plan: Plan) -> None:
        plan.add(Phase.STATUS, "tax", [DEFAULT], plan.market.calendar.roll_forward(self.date), "the change")

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        opening.market.tax_rates[step.day] = self.rate

    def missed_by(self, market: Market, case: Case, step: Step) -> list[str]:
        return [i.id for i in market.indices.values() if i.started and "net" in i.definition.variants]
