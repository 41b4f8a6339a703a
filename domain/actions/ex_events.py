"""Actions that restate the reference price on their ex-date: spin-off, rights issue and split."""

from datetime import date
from fractions import Fraction
from typing import ClassVar, Literal

from pydantic import Field

from kijun.domain.basics.calendar import ONE_DAY
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.numbers import PRICE_PLACES, half_up, scaled
from kijun.domain.basics.values import MAX_SHARES, Code, Day, Price, Ratio
from kijun.domain.market.market import DEFAULT, Market
from kijun.domain.market.security import Restatement, Security, SplitNote, Terms
from kijun.domain.membership.heirs import note_distribution
from kijun.domain.rules.steps import Phase, Step
from kijun.domain.worksheet.action import Case, ExAction, Plan
from kijun.domain.worksheet.opening import Opening


class _ExEvent(ExAction):
    per_index: ClassVar[bool] = False  # a security has one price
    fixed_forward: ClassVar[bool] = True

    def _ex_day(self, market: Market, case: Case) -> date:
        return Plan(market, case).day("ex", DEFAULT, self.day(market))

    def _plan(self, plan: Plan, phase: Phase) -> None:
        plan.add(phase, "ex", [DEFAULT], self.day(plan.market), "ex-date")

    def _multiply(self, opening: Opening, security: Security, by: Fraction, cause: str, price: int) -> None:
        def multiplied(terms: Terms, _: str) -> Terms:
            return terms._replace(shares=int(terms.shares * by))

        had_shares = security.terms.shares > 0
        opening.change_terms(security, opening.market.views(), multiplied, cause, price)
        if had_shares and not 0 < security.terms.shares <= MAX_SHARES:
            opening.block(
                f"the {cause} leaves {self.code} with {security.terms.shares:,} shares",
                "Check the ratio, and amend or withdraw the action if it is recorded",
            )

    def _restate(self, opening: Opening, security: Security, price: int) -> None:
        if not opening.market.prices[security.id]:
            return
        if price <= 0:
            opening.block(
                f"the {self.type} leaves {self.code} without a positive reference price on {opening.day}",
                "Check the ratio and the price, and amend or withdraw the action if it is recorded",
            )
        opening.restate_price(security, max(price, 1))

    def _check_not_before_ex_date(self, market: Market, day: date | None, field: str) -> None:
        if day and day < self.day(market):
            raise Refusal(f"{day} is before the ex-date {self.day(market)}", "Check both dates", field=field)


class SpinOff(_ExEvent):
    """A spin-off (スピンオフ): the parent's price falls by the value of the child's shares."""

    example: ClassVar[str] = (
        "--code 1001 --ex-date 2026-09-29 --effective-date 2026-10-01 --ratio 1 --reference-price 150"
    )
    shapes_membership: ClassVar[bool] = True  # its dates decide when the child joins
    type: Literal["spin_off"]
    effective_date: Day = Field(description="The day the spin-off takes effect (効力発生日).")
    ratio: Ratio = Field(description="The child's shares for each share of the parent.")
    reference_price: Price = Field(description="The price of one share of the child.")
    child: Code | None = Field(
        None, description="The child's code, which tells two spin-offs of a day apart."
    )

    def check(self, market: Market, case: Case) -> None:
        super().check(market, case)
        self._check_not_before_ex_date(market, self.effective_date, "effective_date")

    def key(self, market: Market, case: Case) -> str:
        return f"{super().key(market, case)} {self.child}"

    def enter(self, market: Market, case: Case) -> None:
        window = self._ex_day(market, case), market.calendar.roll_forward(self.effective_date)
        case.subject(market).spin_offs[case.position] = window

    def redate(self, market: Market, case: Case) -> None:
        windows = case.subject(market).spin_offs
        ex_day, _ = windows[case.position]
        windows[case.position] = ex_day, market.calendar.roll_forward(self.effective_date)

    def plan(self, plan: Plan) -> None:
        self._plan(plan, Phase.SPIN_OFF)

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        security = case.subject(opening.market)
        before = opening.market.prices[security.id]
        child_price = scaled(self.reference_price, PRICE_PLACES)
        after = half_up(before - self.ratio * child_price)
        self._restate(opening, security, after)
        security.restatements.append(Restatement(step.day, step.phase, self.ratio, child_price))
        opening.distributes(security, "spin-off")
        note_distribution(opening, security, self.ratio, self.child)
        for index in opening.market.holders(security):
            opening.adjust(index, security, "spin_off", -index.shares[security.id], before - after)


class RightsIssue(_ExEvent):
    """A rights issue (株主割当増資), or a rights offering (ライツ・オファリング)."""

    example: ClassVar[str] = "--code 1001 --record-date 2026-09-30 --ratio 1/3 --price 410"
    type: Literal["rights_issue"]
    ratio: Ratio = Field(description="New shares for each old one.")
    price: Price = Field(description="The subscription price (1株当たり払込金).")
    rights_listed: bool = Field(True, description="Unlisted rights count only when exercised.")
    listing_date: Day | None = Field(None, description="The day the new shares are listed; else the ex-date.")

    def check(self, market: Market, case: Case) -> None:
        super().check(market, case)
        self._check_not_before_ex_date(market, self.listing_date, "listing_date")

    def plan(self, plan: Plan) -> None:
        self._plan(plan, Phase.RIGHTS)
        if self.rights_listed:
            day = self.listing_date or self._ex_day(plan.market, plan.case)
            plan.fixed(
                Phase.RIGHTS, "listing", plan.market.calendar.roll_forward(day), "additional listing day"
            )

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        security, price = case.subject(opening.market), scaled(self.price, PRICE_PLACES)
        if not self.rights_listed:
            opening.warn(f"{self.code}'s rights are not listed; enter each exercise as warrant_exercise")
        elif step.name == "listing":
            new_shares = self.new_shares(security, case, security.listed_shares, step.day)
            security.set_listed_shares(opening.day, security.listed_shares + new_shares)
            opening.profiles.add(security.id)
        else:
            self._multiply(opening, security, 1 + self.ratio, "rights_issue", price)
            rights = Restatement(step.day, step.phase, self.ratio, price)
            self._restate(opening, security, half_up(rights.applied_to(opening.market.prices[security.id])))
            security.restatements.append(rights)

    def new_shares(self, security: Security, case: Case, listed: int, listing: date) -> int:
        """Those of the `listed` shares that came since the ex-date carry no rights."""
        if ex_day := case.done_on("ex", DEFAULT):
            eve = ex_day - ONE_DAY
            listed = security.restated(security.listed_shares_on(eve), eve, listing - ONE_DAY, listed=True)
        return int(listed * self.ratio)


class Split(_ExEvent):
    """A split, consolidation or gratis allotment (株式分割・株式併合・株式無償割当)."""

    example: ClassVar[str] = "--code 1001 --record-date 2026-09-30 --ratio 5 --effective-date 2026-10-01"
    type: Literal["split"]
    ratio: Ratio = Field(description="Shares after for each share before.")
    effective_date: Day | None = Field(None, description="The day the listed count changes (効力発生日).")

    def check(self, market: Market, case: Case) -> None:
        super().check(market, case)
        self._check_not_before_ex_date(market, self.effective_date, "effective_date")

    def enter(self, market: Market, case: Case) -> None:
        ex_day = self._ex_day(market, case)
        note = SplitNote(ex_day, max(self.effective_date or ex_day, ex_day), self.ratio)
        case.subject(market).splits[case.position] = note

    def plan(self, plan: Plan) -> None:
        self._plan(plan, Phase.SPLIT)
        effective = plan.case.subject(plan.market).splits[plan.case.position].effective_date
        plan.fixed(Phase.SPLIT, "listing", plan.market.calendar.roll_forward(effective), "effective date")

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        security = case.subject(opening.market)
        if step.name == "listing":
            security.set_listed_shares(opening.day, int(security.listed_shares * self.ratio))
            security.unlisted_shares = int(security.unlisted_shares * self.ratio)
            opening.profiles.add(security.id)
        else:
            self._multiply(opening, security, self.ratio, "split", price=0)  # no capital moves
            self._restate(opening, security, half_up(opening.market.prices[security.id] / self.ratio))
