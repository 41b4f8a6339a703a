"""The desk's ways out: prices and bases by judgement, waivers, and stopping an index."""

from typing import ClassVar, Literal

from pydantic import Field

from kijun.domain.actions.members import open_index
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.numbers import PRICE_PLACES, plain, scaled
from kijun.domain.basics.values import Day, Name, Positive, Price, Variant
from kijun.domain.market.market import DEFAULT, Market
from kijun.domain.rules.steps import Phase, Step
from kijun.domain.worksheet.action import Action, Case, DatedAction, Plan
from kijun.domain.worksheet.opening import Opening
from kijun.domain.worksheet.publication import Adjustment


class _PriceJudgement(DatedAction):
    judgement: ClassVar[bool] = True
    per_index: ClassVar[bool] = False
    phase: ClassVar[Phase] = Phase.STATUS
    date: Day = Field(description="The business day that it is for.")

    def check(self, market: Market, case: Case) -> None:
        market.calendar.require_business_day(self.date, "date")

    def plan(self, plan: Plan) -> None:
        # It is about one day's trading, so it lapses if that day is struck off the calendar.
        day = self.date if plan.market.calendar.is_business_day(self.date) else None
        plan.add(self.phase, "price", [DEFAULT], day, "the administrator's date")


class SetPrice(_PriceJudgement):
    """An adopted price by judgement. For a published day, with adjust_on, it fixes a wrong price forward."""

    example: ClassVar[str] = "--code 1001 --date 2026-05-12 --price 2450 --reason 'vendor sent 24500'"
    fixed_forward: ClassVar[bool] = True
    type: Literal["set_price"]
    price: Price = Field(description="The price to adopt at that day's close.")

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        opening.judged_prices[case.securities[0]] = scaled(self.price, PRICE_PLACES)


class SetJoiningPrice(_PriceJudgement):
    """The price at which an issue joins, where it has no reference price or that is unfit."""

    example: ClassVar[str] = "--code 130A --date 2026-04-30 --price 1200 --reason 'offer price; no trade yet'"
    fixed_forward: ClassVar[bool] = True
    phase: ClassVar[Phase] = Phase.CAP_REVIEW  # just before the joiners, so that nothing restates it
    type: Literal["set_joining_price"]
    price: Price = Field(description="The price for the adjustment amount.")

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        security, price = case.subject(opening.market), scaled(self.price, PRICE_PLACES)
        opening.joining_prices[security.id] = price
        # Other indices may hold it at the reference price, which must then stay as it is.
        if not any(index.started for index in opening.market.holders(security)):
            opening.restate_price(security, price)


class WaiveGuard(_PriceJudgement):
    """Let one issue's large move, or missing row, through one day's close."""

    example: ClassVar[str] = "--code 1001 --date 2026-05-12 --reason 'limit widened by the exchange'"
    type: Literal["waive_guard"]

    def check(self, market: Market, case: Case) -> None:
        super().check(market, case)
        if market.is_published(self.date):
            raise Refusal(f"{self.date} is already published", "No waiver is needed any more", field="date")

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        opening.waivers[case.securities[0]] = case.position


class _IndexJudgement(Action):
    judgement: ClassVar[bool] = True
    index: Name = Field(description="The index.")
    date: Day = Field(description="The first day that it holds for.")

    def day(self, market: Market) -> Day:
        return market.calendar.roll_forward(self.date)

    def key(self, market: Market, case: Case) -> str:
        return f"status {self.index} {self.day(market)}"

    def check(self, market: Market, case: Case) -> None:
        open_index(market, self.index, self.day(market))

    def plan(self, plan: Plan) -> None:
        if plan.market.indices[self.index].status != "retired":
            plan.add(
                Phase.JUDGEMENT, "index", [self.index], self.day(plan.market), "the administrator's date"
            )


class SetBase(_IndexJudgement):
    """A base market cap by judgement. It replaces the one that the day's adjustments give."""

    example: ClassVar[str] = (
        "--index prime --variant total --date 2026-06-01 --base-market-cap 512345678901234.5 "
        "--reason 'committee decision of 28 May'"
    )
    type: Literal["set_base"]
    variant: Variant = Field(description="The variant.")
    base_market_cap: Positive = Field(description="In yen.")

    def key(self, market: Market, case: Case) -> str:
        return f"{self.type} {self.index} {self.day(market)} {self.variant}"

    def check(self, market: Market, case: Case) -> None:
        variants = open_index(market, self.index, self.day(market)).definition.variants
        if self.variant not in variants:
            raise Refusal(
                f"{self.index} has no {self.variant} variant",
                f"It has {', '.join(variants)}",
                field="variant",
            )

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        sheet = opening.sheets[self.index]
        sheet.judged_bases[self.variant] = self.base_market_cap
        sheet.lines.append(
            Adjustment("base", self.variant, case.position, step.rule, plain(self.base_market_cap))
        )


class SuspendIndex(_IndexJudgement):
    """Stop publishing an index. Its members and base are kept up, so that it can resume."""

    example: ClassVar[str] = "--index fukuoka --date 2026-06-01 --reason 'no prices from the exchange'"
    sets: ClassVar[dict[str, str]] = {"index": "status"}
    type: Literal["suspend_index"]

    def check(self, market: Market, case: Case) -> None:
        if open_index(market, self.index, self.day(market)).start == self.day(market):
            raise Refusal(
                f"{self.index} starts on that day", "Define it again with a later start", field="date"
            )

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        if opening.market.indices[self.index].started:
            opening.market.indices[self.index].status = "suspended"


class ResumeIndex(_IndexJudgement):
    """Publish a suspended index again."""

    example: ClassVar[str] = "--index fukuoka --date 2026-06-03 --reason 'prices are back'"
    sets: ClassVar[dict[str, str]] = {"index": "status"}
    type: Literal["resume_index"]

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        index = opening.market.indices[self.index]
        if index.status == "suspended":
            index.status = "running"
        else:
            opening.warn(f"{self.index} is not suspended on {opening.day}")


class RetireIndex(_IndexJudgement):
    """End an index for good. Its history stays."""

    example: ClassVar[str] = "--index mothers --date 2022-04-04 --reason 'the segment is abolished'"
    type: Literal["retire_index"]

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        opening.market.indices[self.index].retire()
        opening.sheets.pop(self.index, None)
