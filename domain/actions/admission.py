"""A security's first appearance in the ledger, and the registration of one that is already listed."""

from bisect import insort
from datetime import date
from decimal import Decimal
from typing import ClassVar, Literal

from pydantic import Field, field_validator

from kijun.domain.actions.classes import Classified
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.numbers import FFW_PLACES, FULL_FFW, scaled
from kijun.domain.basics.values import Count, Ffw, Kind, Segment, Text, exchange_of
from kijun.domain.market.market import Market
from kijun.domain.market.security import Security, Standing, Terms
from kijun.domain.rules.steps import Phase, Step
from kijun.domain.worksheet.action import Case, Plan, SecurityAction
from kijun.domain.worksheet.opening import Opening

LOOK_BACK_DAYS = 25
"""How many published days are searched for the last price of an issue that is entered late."""


class Admission(Classified, SecurityAction):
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

    def terms(self) -> Terms:
        ffw = FULL_FFW if self.ffw is None else scaled(self.ffw, FFW_PLACES)
        terms = Terms(self.listed_shares, ffw, self.low_liquidity)
        return terms.with_implied_count(self.listed_shares) if self._implied() else terms

    def enter(self, market: Market, case: Case) -> None:
        terms = self.terms()
        if case.securities[0] == len(market.securities):
            market.add(
                Security(case.securities[0], self.code, self.name, self.kind, self._standing(), terms, 0)
            )
        security = case.subject(market)
        security.admission_overrides = case.overrides
        if security.status == "withdrawn":
            security.status, security.admission = "announced", 0
            insort(market.codes[self.code], security.id)
        if security.status != "announced":
            return
        security.listed_on = self.day(market) if self.day(market) != date.min else None
        # Dating the listing again must not undo what other actions have changed since it was announced.
        if security.admission != case.position or case.done:
            security.admission, security.is_successor = case.position, self.type == "technical_listing"
            security.name, security.kind, security.unit = self.name, self.kind, self.unit
            security.first_standing, security.implied = self._standing(), self._implied()
            security.listed_shares, security.unlisted_shares = self.listed_shares, self.unlisted_shares
            security.terms = terms
            changed = {name: security.classes.get(name, "") for name in security.classified_on}
            security.classes = {
                name: each for name, each in (self.stated_classes() | changed).items() if each
            }

    def redate(self, market: Market, case: Case) -> None:
        if (security := case.subject(market)).status == "announced" and security.listed_on:
            security.listed_on = self.day(market)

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
