"""Changes in where a listed issue stands: segment, locality, name, designation and delisting."""

from typing import ClassVar, Literal

from pydantic import Field

from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.values import Day, Exchange, Segment, Text, exchange_of
from kijun.domain.market.market import Market
from kijun.domain.market.security import Change, Mark, Standing
from kijun.domain.membership import upkeep
from kijun.domain.membership.moves import (
    held_late,
    note_delisting,
    plan_delisting,
    plan_join,
    plan_joining,
    take_delisting_step,
    take_joining_step,
)
from kijun.domain.membership.newcomers import begin_debut, warn_of_missed_review
from kijun.domain.rules.steps import Phase, Step
from kijun.domain.worksheet.action import Case, DatedAction, Plan
from kijun.domain.worksheet.opening import Opening
from kijun.domain.worksheet.precedence import claim, is_outdated, mark_of


class _StandingAction(DatedAction):
    shapes_membership: ClassVar[bool] = True

    def check(self, market: Market, case: Case) -> None:
        super().check(market, case)
        listed_on = case.subject(market).listed_on
        if listed_on and self.day(market) <= listed_on:
            raise Refusal(
                f"{self.code} is listed only on {listed_on}", "Amend the listing instead", field="date"
            )

    def missed_by(self, market: Market, case: Case, step: Step) -> list[str]:
        if step.phase == Phase.LEAVE:
            return held_late(market, [case.subject(market)], step)
        missed = [] if step.name == "cancelled" else super().missed_by(market, case, step)
        return list(dict.fromkeys([*missed, *upkeep.missed_entries(market, case.subject(market), step)]))


class _Move(_StandingAction):
    """A change that can take an issue out of some indices and into others."""

    sets: ClassVar[dict[str, str]] = {"join": "member", "leave": "member"}

    def _standings(self, market: Market, case: Case) -> tuple[Standing, Standing]:
        timeline = case.subject(market).timeline()
        return next((before, after) for change, before, after in timeline if change.position == case.position)

    def plan(self, plan: Plan) -> None:
        market, security, day = plan.market, plan.case.subject(plan.market), self.day(plan.market)
        before, after = self._standings(market, plan.case)
        plan.fixed(Phase.STATUS, "change", day, "the change")
        for index in market.active_indices():
            was, will_be = index.admits(security, before), index.admits(security, after)
            if (origin := before.segment_on(index.exchange)) != after.segment_on(index.exchange):
                upkeep.plan_entry(plan, index, day, origin, after)
            if index.is_named or was == will_be:
                continue
            if was:
                plan.add(Phase.LEAVE, "leave", [index.id], day, "the change")
            elif before.segments == after.segments:
                plan_join(plan, index, day, day, "the change")
            else:
                plan_joining(plan, index, day, origin, after)


class ChangeSegment(_Move):
    """A change of segment (市場区分の変更・指定替え), or a listing on the other exchange."""

    example: ClassVar[str] = "--code 1001 --date 2026-06-15 --segment prime"
    type: Literal["change_segment"]
    segment: Segment = Field(description="The new Tokyo segment, or fse for a further listing in Fukuoka.")

    def key(self, market: Market, case: Case) -> str:
        return f"{super().key(market, case)} {exchange_of(self.segment)}"

    def enter(self, market: Market, case: Case) -> None:
        case.subject(market).note(
            Change(self.day(market), case.position, "segment", self.segment, case.overrides)
        )

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        market, security, day = opening.market, case.subject(opening.market), self.day(opening.market)
        before, after = self._standings(market, case)
        origin = before.segment_on(exchange_of(self.segment))
        if step.name == upkeep.MEASURE:
            upkeep.measure(opening, security, day)
            return
        if step.phase in (Phase.STATUS, Phase.LEAVE):
            take_delisting_step(opening, [security], step, "segment_change")
        else:
            cause = "segment_change" if origin else "new_listing"
            step = upkeep.take_entries(opening, security, step, day, cause)
            take_joining_step(opening, case, step, day, origin, after, cause)
            warn_of_missed_review(opening, self, case, step)
        if step.phase == Phase.STATUS and security.is_delisted(day):
            opening.warn(f"{self.code} is delisted by {day}, so it joins no index of {self.segment}")
        elif step.phase == Phase.STATUS and origin == self.segment:
            opening.warn(f"{self.code} is already in {self.segment}")
        if step.phase == Phase.STATUS and origin is None and self.segment != "fse":
            begin_debut(opening, case, day)


class ChangeLocal(_Move):
    """A company becomes, or ceases to be, local to Fukuoka's region (地場銘柄)."""

    example: ClassVar[str] = "--code 1001 --date 2026-07-01 --no-local"
    type: Literal["change_local"]
    local: bool = Field(description="Whether it is based in Kyushu, Okinawa or Yamaguchi from that day.")

    def enter(self, market: Market, case: Case) -> None:
        value = "yes" if self.local else ""
        case.subject(market).note(Change(self.day(market), case.position, "local", value, case.overrides))

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        security = case.subject(opening.market)
        if step.name == "join":
            for index in step.indices:
                opening.join(opening.market.indices[index], security, "local_change")
        elif step.name != "cancelled":
            take_delisting_step(opening, [security], step, "local_change")


class _Exit(_StandingAction):
    exchange: Exchange | None = Field(None, description="The one exchange that it leaves; else all.")

    def key(self, market: Market, case: Case) -> str:
        return f"{self.type} {case.securities[0]} {self.exchange}"

    def check(self, market: Market, case: Case) -> None:
        super().check(market, case)
        security = case.subject(market)
        standing = security.standing(market.calendar.previous(self.day(market)))
        if self.exchange and not security.implied and not standing.segment_on(self.exchange):
            raise Refusal(
                f"{self.code} is not listed in {self.exchange}", "Check the exchange", field="exchange"
            )

    def _take(self, opening: Opening, case: Case, step: Step, cause: str) -> None:
        """A late exit from one exchange spares the indices that a new listing there has joined since."""
        market, security = opening.market, case.subject(opening.market)
        if self.exchange and step.phase == Phase.LEAVE:
            mark = mark_of(market, self, case, step)
            relisted = (
                c.day for c, was, now in security.timeline() if self.exchange in {*was.left} - {*now.left}
            )
            if any(mark.day < day <= opening.day for day in relisted):
                later = security.set_on.get("member", {})
                kept = [index for index in step.indices if is_outdated(market, mark, [later.get(index)])]
                step = step._replace(indices=tuple(each for each in step.indices if each not in kept))
        take_delisting_step(opening, [security], step, cause)


class DesignateForDelisting(_Exit):
    """Designation as a security to be delisted (整理銘柄への指定)."""

    example: ClassVar[str] = "--code 1001 --date 2026-05-15"
    type: Literal["designate_for_delisting"]
    date: Day = Field(description="The day of the designation.")

    def enter(self, market: Market, case: Case) -> None:
        change = Change(self.date, case.position, "designation", self.exchange or "", case.overrides)
        case.subject(market).note(change)

    def plan(self, plan: Plan) -> None:
        for index in plan.market.active_indices():
            if self.exchange in (None, index.exchange):
                rule = plan.market.rulebook(index.id, self.date).membership.designation
                plan.by_rule(Phase.LEAVE, "leave", index.id, rule, self.date, "designation")

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        self._take(opening, case, step, "designation")


class DelistSecurity(_Exit):
    """A delisting (上場廃止)."""

    example: ClassVar[str] = "--code 1001 --date 2026-06-16"
    type: Literal["delist_security"]
    date: Day = Field(description="The delisting day (上場廃止日).")

    def enter(self, market: Market, case: Case) -> None:
        note_delisting(case.subject(market), case, self.day(market), self.exchange)

    def plan(self, plan: Plan) -> None:
        plan_delisting(plan, plan.case.subject(plan.market), self.day(plan.market), self.exchange)

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        self._take(opening, case, step, "delisting")


class TradeWhenIssued(DatedAction):
    """A period of when-issued trading (発行日決済取引), which puts off an addition to TOPIX."""

    example: ClassVar[str] = "--code 1001 --date 2019-04-22 --last-date 2019-05-17"
    shapes_membership: ClassVar[bool] = True
    type: Literal["trade_when_issued"]
    date: Day = Field(description="Its first trading day.")
    last_date: Day = Field(description="Its last trading day (売買最終日).")

    def check(self, market: Market, case: Case) -> None:
        super().check(market, case)
        if self.last_date < self.date:
            raise Refusal("the period ends before it begins", "Check both dates", field="last_date")

    def enter(self, market: Market, case: Case) -> None:
        case.subject(market).when_issued[case.position] = self.date, self.last_date

    def plan(self, plan: Plan) -> None:
        plan.fixed(Phase.STATUS, "end", plan.market.calendar.roll_forward(self.last_date), "last trading day")

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        """The step only keeps the period on the schedule while it runs; `enter` did the work."""


class ChangeParticulars(DatedAction):
    """A change of name (商号変更), trading unit or unlisted shares. No index moves."""

    example: ClassVar[str] = "--code 1001 --date 2026-04-01 --name 見本ホールディングス"
    type: Literal["change_particulars"]
    name: Text | None = Field(None, description="The new name.")
    unit: int | None = Field(None, ge=1, le=10**6, description="The new trading unit (売買単位).")
    unlisted_shares: int | None = Field(
        None, ge=0, le=10**15, description="Issued shares that are not listed."
    )

    def key(self, market: Market, case: Case) -> None:
        """Each may change something else."""

    def check(self, market: Market, case: Case) -> None:
        super().check(market, case)
        if self.name is None and self.unit is None and self.unlisted_shares is None:
            raise Refusal("nothing is changed", "Give name, unit or unlisted_shares")

    def plan(self, plan: Plan) -> None:
        plan.fixed(Phase.STATUS, "change", self.day(plan.market), "the change")

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        security = case.subject(opening.market)
        mark = Mark(step.day, step.phase, self.date, case.position)
        if self.name and claim(opening, security.set_on, "name", mark):
            security.name = self.name
        if self.unit and claim(opening, security.set_on, "unit", mark):
            security.set_unit(step.day, self.unit)
        if self.unlisted_shares is not None and claim(opening, security.set_on, "unlisted_shares", mark):
            security.unlisted_shares = self.unlisted_shares
        opening.profiles.add(security.id)
