"""Actions that bring a security into the ledger: registration, listing and technical listing."""

from bisect import insort
from datetime import date
from decimal import Decimal
from typing import ClassVar, Literal

from pydantic import Field, field_validator

from kijun.domain.action import Case, Plan, SecurityAction
from kijun.domain.errors import Refusal
from kijun.domain.index import Factors, Index
from kijun.domain.market import Market
from kijun.domain.membership import held_late, plan_join, plan_joining, take_delisting_step, take_joining_step
from kijun.domain.newcomers import begin_debut
from kijun.domain.numbers import FFW_PLACES, NO_CAP, PRICE_PLACES, scaled
from kijun.domain.opening import Opening
from kijun.domain.security import Change, Security, Standing, Terms
from kijun.domain.steps import Phase, Step
from kijun.domain.succession import inherited_cap, is_spun_off_member, succeeds
from kijun.domain.values import Code, Count, Day, Ffw, Kind, Price, Segment, Text, exchange_of

LOOK_BACK_DAYS = 25
"""How many published days are searched for the last price of an issue that is entered late."""


class Admission(SecurityAction):
    """The particulars of a security that is new to the ledger."""

    name: Text = Field(description="The issue's name (銘柄名).")
    segments: tuple[Segment, ...] = Field(description="At most one Tokyo segment, and fse for Fukuoka.")
    listed_shares: Count = Field(description="Listed shares (上場株式数).")
    unlisted_shares: Count = Field(
        0, description="Issued shares that are not listed, such as the government's."
    )
    ffw: Ffw = Field(Decimal(1), description="Free-float weight (浮動株比率), before the liquidity factor.")
    low_liquidity: bool = Field(False, description="It already has the liquidity factor (調整係数).")
    local: bool = Field(False, description="It is based in Kyushu, Okinawa or Yamaguchi (地場銘柄).")
    kind: Kind = Field("common", description="Only common stock joins an index.")
    unit: int = Field(100, ge=1, le=10**6, description="Shares in a trading unit (売買単位).")

    @field_validator("segments")
    @classmethod
    def _one_segment_an_exchange(cls, segments: tuple[Segment, ...]) -> tuple[Segment, ...]:
        if len({exchange_of(segment) for segment in segments}) < len(segments):
            raise ValueError("should hold at most one Tokyo segment, and fse at most once")
        return tuple(sorted(segments))

    def identify(self, market: Market) -> tuple[int, ...]:
        """A security that has not been through a close yet is replaced; any other must be delisted."""
        bearers = market.codes.get(self.code)
        latest = market.securities[bearers[-1]] if bearers else None
        if latest is None or self._takes_code_from(market, latest):
            return (len(market.securities),)
        if latest.status == "announced":
            return (latest.id,)
        raise Refusal(
            f"{self.code} is already in the ledger, as {latest.name}",
            "To reuse its code, first enter its delisting; for a further exchange, use change_segment",
            field="code",
        )

    def _takes_code_from(self, market: Market, bearer: Security) -> bool:
        return bearer.status == "delisted" or bearer.is_delisted(self.day(market))

    def key(self, market: Market, case: Case) -> str:
        return f"admission {case.securities[0]}"

    def check(self, market: Market, case: Case) -> None:
        if not self.listed_shares and not self._implied():
            raise Refusal("listed shares are 0", "Give the number of listed shares", field="listed_shares")
        earlier = [each for each in market.codes.get(self.code, ()) if each < case.securities[0]]
        if earlier and not self._takes_code_from(market, bearer := market.securities[max(earlier)]):
            raise Refusal(
                f"{self.code} is {bearer.name}'s code until {bearer.delisted_on}",
                "Check the date, or first amend that delisting",
                field="code",
            )

    def _implied(self) -> bool:
        return False

    def _standing(self) -> Standing:
        return Standing(self.segments, self.local)

    def enter(self, market: Market, case: Case) -> None:
        terms = Terms(self.listed_shares, scaled(self.ffw, FFW_PLACES), self.low_liquidity)
        is_new = case.securities[0] == len(market.securities)
        if is_new:
            market.add(
                Security(case.securities[0], self.code, self.name, self.kind, self._standing(), terms, 0)
            )
        security = case.subject(market)
        if security.status == "withdrawn":
            security.status, is_new = "announced", True
            insort(market.codes[self.code], security.id)
        if security.status != "announced":
            return
        security.listed_on = self.day(market) if self.day(market) != date.min else None
        # Dating the listing again must not undo what other actions have changed since it was announced.
        if is_new or case.done:
            security.name, security.kind, security.unit = self.name, self.kind, self.unit
            security.first_standing, security.implied = self._standing(), self._implied()
            security.listed_shares, security.unlisted_shares = self.listed_shares, self.unlisted_shares
            security.terms = terms

    def retract(self, market: Market, case: Case) -> None:
        super().retract(market, case)
        case.subject(market).status = "withdrawn"
        market.codes[self.code].remove(case.securities[0])

    def _list(self, opening: Opening, security: Security) -> None:
        security.status, opening.market.quoted[security.id] = "listed", security.code
        opening.profiles.add(security.id)
        if price := opening.earlier_price(security.code, security.listed_on, LOOK_BACK_DAYS):
            opening.restate_price(security, price)


class RegisterSecurity(Admission):
    """An issue that was already listed when the ledger began."""

    example: ClassVar[str] = "--code 1001 --name 見本工業 --segments prime --listed-shares 50000000 --ffw 0.7"
    type: Literal["register_security"]
    implied: bool = Field(False, description="Its shares were derived from a weight, and are no real count.")

    def day(self, market: Market) -> date:
        return date.min

    def _implied(self) -> bool:
        return self.implied

    def plan(self, plan: Plan) -> None:
        plan.fixed(Phase.STATUS, "listing", date.min, "registration")

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        security = case.subject(opening.market)
        self._list(opening, security)
        for index in opening.market.indices.values():
            if index.started and not index.is_named and index.admits(security, security.first_standing):
                opening.warn(
                    f"{self.code} was registered after {index.id} began, and joins it only by add_member"
                )


class _Listing(Admission):
    shapes_membership: ClassVar[bool] = True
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
                cap = inherited_cap(opening, case, index) if isinstance(self, TechnicalListing) else NO_CAP
                opening.join(index, security, cause, Factors(cap=cap))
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
