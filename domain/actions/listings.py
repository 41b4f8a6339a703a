"""New listings: ordinary ones, spun-off children and technical listings."""

from datetime import date
from decimal import Decimal
from typing import Any, ClassVar, Literal

from pydantic import (
    Field,
    SerializationInfo,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from kijun.domain.actions.admission import Admission
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.numbers import PRICE_PLACES, scaled
from kijun.domain.basics.values import Code, Day, Ffw, Price
from kijun.domain.market.index import Factors, Index
from kijun.domain.market.market import Market
from kijun.domain.market.security import Change, Security
from kijun.domain.membership import heirs, upkeep
from kijun.domain.membership.moves import (
    held_late,
    plan_join,
    plan_joining,
    take_delisting_step,
    take_joining_step,
)
from kijun.domain.membership.newcomers import begin_debut, warn_of_missed_review
from kijun.domain.membership.results import is_reviewed_out, note_heir
from kijun.domain.membership.selection import inherited_equal_weight
from kijun.domain.membership.succession import inherited_cap, is_spun_off_member, succeeds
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

    def _join_at_once(self, opening: Opening, case: Case, index: Index) -> None:
        raise NotImplementedError

    def _is_eligible(self, market: Market, case: Case, index: Index) -> bool:
        """For an index of named members, any segment of its exchange will do."""
        standing = self._standing()
        return index.admits(case.subject(market), standing) and bool(standing.segment_on(index.exchange))

    def plan(self, plan: Plan) -> None:
        market, day = plan.market, self.day(plan.market)
        plan.fixed(Phase.STATUS, "listing", day, "listing day")
        for index in market.active_indices():
            if not self._is_eligible(market, plan.case, index):
                continue
            if self._joins_at_once(market, plan.case, index):
                plan_join(plan, index, day, day, "listing day")
            elif index.is_named:
                upkeep.plan_entry(plan, index, day, None, self._standing())
            else:
                plan_joining(plan, index, day, None, self._standing())

    def _take(self, opening: Opening, case: Case, step: Step) -> None:
        market, security, day = opening.market, case.subject(opening.market), self.day(opening.market)
        if step.name == "listing":
            self._list(opening, security)
            if self.base_price and not market.prices[security.id]:
                opening.restate_price(security, scaled(self.base_price, PRICE_PLACES))
            begin_debut(opening, case, day)
            note_heir(market, security, case.others(market))
            heirs.warn_of_implied_counts(opening, security, case.others(market))
        if step.name == upkeep.MEASURE:
            upkeep.measure(opening, security, day)
        if case.others(market) and step.name in ("listing", "join"):
            opening.heirs.add(security.id)
        for index in (market.indices[each] for each in step.indices):
            if step.name == "join" and is_reviewed_out(opening, index, security):
                continue
            if step.name == "join" and self._joins_at_once(market, case, index):
                if not (index.is_named and upkeep.is_kept_out(opening, index, security, day)):
                    heirs.inherit_size(opening, security, case.others(market))
                    self._join_at_once(opening, case, index)
            else:
                own = step._replace(indices=(index.id,))
                own = upkeep.take_entries(opening, security, own, day, "new_listing")
                take_joining_step(opening, case, own, day, None, self._standing(), "new_listing")
        warn_of_missed_review(opening, self, case, step)

    def missed_by(self, market: Market, case: Case, step: Step) -> list[str]:
        if step.phase == Phase.LEAVE:
            return held_late(market, case.others(market), step)
        missed = [] if step.name == "cancelled" else super().missed_by(market, case, step)
        return list(dict.fromkeys([*missed, *upkeep.missed_entries(market, case.subject(market), step)]))


class ListSecurity(_Listing):
    """A new listing (新規上場), direct or by way of an exchange that the ledger does not follow."""

    example: ClassVar[str] = (
        "--code 130A --name 見本技研 --segments growth --listed-shares 8000000 --ffw 0.4 --date 2026-03-18"
    )
    type: Literal["list_security"]
    spun_off_from: Code | None = Field(None, description="The parent, for a spun-off child.")
    ffw: Ffw | None = Field(  # type: ignore[assignment]
        Decimal(1),
        description="Free-float weight (浮動株比率), before the liquidity factor. "
        "Without it, topix-by-rule derives a spun-off child's from its parent.",
    )

    @model_validator(mode="before")
    @classmethod
    def _childs_ffw_may_be_open(cls, fields: Any) -> Any:
        return {"ffw": None} | fields if isinstance(fields, dict) and fields.get("spun_off_from") else fields

    @model_serializer(mode="wrap")
    def _childs_ffw_is_written_if_stated(self, write: SerializerFunctionWrapHandler, _: SerializationInfo):  # type: ignore[no-untyped-def]
        """Also where defaults are left out: for a child, a stated 1 is not the same as none."""
        fields = write(self)
        if self.ffw is None:
            fields.pop("ffw", None)
        elif self.spun_off_from:
            fields.setdefault("ffw", str(self.ffw))
        return fields

    def identify(self, market: Market) -> tuple[int, ...]:
        parents = (
            [market.security(self.spun_off_from, self.date, "spun_off_from").id] if self.spun_off_from else []
        )
        return (*super().identify(market), *parents)

    def _joins_at_once(self, market: Market, case: Case, index: Index) -> bool:
        day = self.day(market)
        if index.is_named:
            return any(heirs.spin_offs_of(index, parent, day) for parent in case.others(market))
        return any(is_spun_off_member(market, index, parent, day) for parent in case.others(market))

    def _join_at_once(self, opening: Opening, case: Case, index: Index) -> None:
        market, factors = opening.market, Factors()
        child, (parent,), day = case.subject(market), case.others(market), self.day(market)
        if index.is_named:
            factors = Factors(transition=heirs.childs_transition(index, parent, child, day))
            if self.ffw is None:
                heirs.derive_ffw(opening, index, parent, child, day)
        opening.join(index, child, "spun_off_child", factors)

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        self._take(opening, case, step)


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
        replaced, delisting = case.others(market), self._delisting_day(market)
        if index.is_named:
            return self._is_eligible(market, case, index) and heirs.hands_on(index, replaced, delisting)
        return succeeds(market, index, replaced, delisting)

    def _join_at_once(self, opening: Opening, case: Case, index: Index) -> None:
        market, successor = opening.market, case.subject(opening.market)
        cap = inherited_cap(opening, case, index)
        factors = Factors(cap=cap.in_force)
        replaced, delisting = case.others(market), self._delisting_day(market)
        if index.is_named:
            factors = factors._replace(
                transition=heirs.successors_transition(market, index, replaced, delisting)
            )
        elif index.definition.review and index.definition.review.weights == "equal":
            factors = inherited_equal_weight(market, index, replaced, delisting)
        opening.join(index, successor, "technical_listing", factors)
        if cap.due is not None and index.next_caps is not None:
            index.next_caps[successor.id] = cap.due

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
            if (follows or index.is_named) and self._joins_at_once(market, plan.case, index):
                plan.add(Phase.LEAVE, "leave", [index.id], self.day(market), "the successor's listing day")
            else:
                plan.add(Phase.LEAVE, "leave", [index.id], delisting, "delisting day")

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        if step.name in ("delisting", "leave"):
            take_delisting_step(opening, case.others(opening.market), step, "technical_listing")
        else:
            self._take(opening, case, step)
