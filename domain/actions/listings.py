"""New listings: ordinary ones, spun-off children and technical listings."""

from datetime import date
from typing import ClassVar, Literal

from pydantic import Field

from kijun.domain.actions.admission import Admission
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.numbers import PRICE_PLACES, scaled
from kijun.domain.basics.values import Code, Day, Price
from kijun.domain.market.index import Factors, Index
from kijun.domain.market.market import Market
from kijun.domain.market.security import Change, Security
from kijun.domain.membership.moves import (
    held_late,
    plan_join,
    plan_joining,
    take_delisting_step,
    take_joining_step,
)
from kijun.domain.membership.newcomers import begin_debut
from kijun.domain.membership.succession import Inheritance, inherited_cap, is_spun_off_member, succeeds
from kijun.domain.rules.steps import Phase, Step
from kijun.domain.worksheet.action import Case, Plan
from kijun.domain.worksheet.opening import Opening


class _Listing(Admission):
    shapes_membership: ClassVar[bool] = True
    sets: ClassVar[dict[str, str]] = {"join": "member"}
    date: Day = Field(description="The listing day (新規上場日).")
    base_price: Price | None = Field(None, description="The exchange's base price (基準値段) for that day.")

    def day(self, market: Market) -> Day:
        return market.calendar.roll_forward(self.date)

    def check(self, market: Market, case: Case) -> None:
        super().check(market, case)
        if not self.segments:
            raise Refusal("it is empty", "Give the segment that the issue lists in", field="segments")
        if self.adjust_on and self.adjust_on < self.day(market) and self.adjust_steps != ("leave",):
            raise Refusal(
                f"{self.code} cannot join before it lists on {self.day(market)}",
                "Use that day or a later one",
                field="adjust_on",
            )

    def _joins_at_once(self, market: Market, case: Case, index: Index) -> bool:
        raise NotImplementedError

    def plan(self, plan: Plan) -> None:
        market, day = plan.market, self.day(plan.market)
        plan.fixed(Phase.STATUS, "listing", day, "listing day")
        for index in market.active_indices():
            if index.is_named or not index.admits(plan.case.subject(market), self._standing()):
                continue
            if self._joins_at_once(market, plan.case, index):
                plan_join(plan, index, day, day, "listing day")
            else:
                plan_joining(plan, index, day, None, self._standing())

    def _take(self, opening: Opening, case: Case, step: Step, cause: str) -> None:
        market, security, day = opening.market, case.subject(opening.market), self.day(opening.market)
        if step.name == "listing":
            self._list(opening, security)
            if self.base_price and not market.prices[security.id]:
                opening.restate_price(security, scaled(self.base_price, PRICE_PLACES))
            begin_debut(opening, case, day)
        for index in (market.indices[each] for each in step.indices):
            if step.name == "join" and self._joins_at_once(market, case, index):
                is_successor = isinstance(self, TechnicalListing)
                cap = inherited_cap(opening, case, index) if is_successor else Inheritance()
                opening.join(index, security, cause, Factors(cap=cap.in_force))
                if cap.due is not None and index.next_caps is not None:
                    index.next_caps[security.id] = cap.due
            else:
                own = step._replace(indices=(index.id,))
                take_joining_step(opening, case, own, day, None, self._standing(), "new_listing")

    def missed_by(self, market: Market, case: Case, step: Step) -> list[str]:
        if step.phase == Phase.LEAVE:
            return held_late(market, case.others(market), step)
        return [] if step.name == "cancelled" else super().missed_by(market, case, step)


class ListSecurity(_Listing):
    """A new listing (新規上場), direct or by way of an exchange that the ledger does not follow."""

    example: ClassVar[str] = (
        "--code 130A --name 見本技研 --segments growth --listed-shares 8000000 --ffw 0.4 --date 2026-03-18"
    )
    type: Literal["list_security"]
    spun_off_from: Code | None = Field(None, description="The parent, for a spun-off child.")

    def identify(self, market: Market) -> tuple[int, ...]:
        parents = (
            [market.security(self.spun_off_from, self.date, "spun_off_from").id] if self.spun_off_from else []
        )
        return (*super().identify(market), *parents)

    def _joins_at_once(self, market: Market, case: Case, index: Index) -> bool:
        return any(
            is_spun_off_member(market, index, parent, self.day(market)) for parent in case.others(market)
        )

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        self._take(opening, case, step, "spun_off_child")


class TechnicalListing(_Listing):
    """A technical listing (テクニカル上場): a new company takes the place of listed ones."""

    example: ClassVar[str] = (
        "--code 1100 --name 見本HD --segments prime --listed-shares 90000000 --date 2026-10-01 "
        "--replaces 1001,1002 --delisting-date 2026-09-29 --base-price 2469"
    )
    type: Literal["technical_listing"]
    replaces: tuple[Code, ...] = Field(min_length=1, description="The companies that are delisted.")
    delisting_date: Day = Field(description="Their delisting day (上場廃止日).")
    base_price: Price = Field(description="The exchange's base price (基準値段) for the listing day.")

    def _delisting_day(self, market: Market) -> Day:
        return market.calendar.roll_forward(self.delisting_date)

    def _takes_code_from(self, market: Market, bearer: Security) -> bool:
        inherits = self.code in self.replaces and bearer is self._replaced(market, self.code)
        return inherits or super()._takes_code_from(market, bearer)

    def _replaced(self, market: Market, code: str) -> Security:
        bearers = [market.securities[each] for each in market.codes.get(code, ())]
        # A postponed listing that is sent again must not take its own first version for the predecessor.
        if code == self.code and len(bearers) > 1 and bearers[-1].status == "announced":
            return bearers[-2]
        return market.security(code, market.calendar.previous(self.delisting_date), "replaces")

    def identify(self, market: Market) -> tuple[int, ...]:
        replaced = [self._replaced(market, code).id for code in dict.fromkeys(self.replaces)]
        return (*super().identify(market), *replaced)

    def check(self, market: Market, case: Case) -> None:
        super().check(market, case)
        if self.delisting_date > self.date:
            raise Refusal(
                "the delisting is after the new listing", "Check both dates", field="delisting_date"
            )
        for replaced in case.others(market):
            if (replaced.listed_on or date.min) >= self._delisting_day(market):
                raise Refusal(
                    f"{replaced.code} is listed only on {replaced.listed_on}",
                    "Check the code and the dates",
                    field="replaces",
                )

    def enter(self, market: Market, case: Case) -> None:
        super().enter(market, case)
        for replaced in case.others(market):
            replaced.note(
                Change(self._delisting_day(market), case.position, "succession", "", case.overrides)
            )

    def _joins_at_once(self, market: Market, case: Case, index: Index) -> bool:
        return succeeds(market, index, case.others(market), self._delisting_day(market))

    def plan(self, plan: Plan) -> None:
        super().plan(plan)
        market, successor = plan.market, plan.case.subject(plan.market)
        delisting = self._delisting_day(market)
        plan.fixed(Phase.STATUS, "delisting", delisting, "delisting day")
        for index in market.active_indices():
            membership = market.rulebook(index.id, delisting).membership
            if membership.technical_listing == "any_index":
                follows = successor.kind == "common" and not set(self.segments).isdisjoint(
                    membership.segments
                )
            else:
                follows = index.admits(successor, self._standing())
            if follows and not index.is_named and self._joins_at_once(market, plan.case, index):
                plan.add(Phase.LEAVE, "leave", [index.id], self.day(market), "the successor's listing day")
            else:
                plan.add(Phase.LEAVE, "leave", [index.id], delisting, "delisting day")

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        if step.name in ("delisting", "leave"):
            take_delisting_step(opening, case.others(opening.market), step, "technical_listing")
        else:
            self._take(opening, case, step, "technical_listing")
