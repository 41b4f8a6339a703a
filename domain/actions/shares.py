"""Changes of share count that bring in or pay out capital (指数用株式数の変更)."""

from collections.abc import Sequence
from typing import ClassVar, Literal, Self

from pydantic import Field, model_validator

from kijun.domain.basics.calendar import ONE_DAY, Calendar
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.values import MAX_SHARES, Code, Day, ShareCause, Shares
from kijun.domain.market.market import DEFAULT, Market
from kijun.domain.market.security import Security, SharesIssued
from kijun.domain.membership.moves import held_late, note_delisting, plan_delisting, take_delisting_step
from kijun.domain.rules.rulebook import ShareRule
from kijun.domain.rules.steps import Phase, Step
from kijun.domain.worksheet.action import Case, DatedAction, Plan
from kijun.domain.worksheet.opening import Opening


class _Issuance(DatedAction):
    def key(self, market: Market, case: Case) -> str | None:
        """Two changes on one day are two changes."""
        return None

    @property
    def corrected(self) -> int | str | None:
        """The id or position of the earlier change that it puts right, if it names one."""
        return None

    def happened_on(self, market: Market, listing_day: Day) -> Day:
        """The day from which the company's own total of shares has this change."""
        return listing_day

    def _count(self, opening: Opening, case: Case, step: Step, shares: int, cause: str) -> None:
        security = case.subject(opening.market)
        # An overdue step meets the splits that are published, and runs before those that are overdue too.
        day = max(step.day, opening.market.last_day or step.day)
        change = security.restated(shares, self.date, day, listed=step.name == "listing")
        if step.name == "listing":
            security.set_listed_shares(opening.day, security.listed_shares + change)
            happened_on = self.happened_on(opening.market, step.day)
            security.shares_issued.append(
                SharesIssued(opening.day, happened_on, self.date, shares, self.corrected)
            )
            if cause == "government_sale":
                security.unlisted_shares = max(0, security.unlisted_shares - change)
            opening.profiles.add(security.id)
            self._recount(opening, case, day, shares, cause)
            return
        taken_over = (
            view for view in step.indices if view != DEFAULT and opening.market.indices[view].from_weights
        )
        if security.implied or any(map(security.has_implied_count, taken_over)):
            opening.warn(f"{self.code} has implied shares, so a real count moves its weight only roughly")
        case.counted |= dict.fromkeys(step.indices, (day, change))
        self._add(opening, security, step.indices, change, cause)

    def _recount(self, opening: Opening, case: Case, today: Day, shares: int, cause: str) -> None:
        """An index that counted the shares before their listing went by the count and splits known then."""
        security = case.subject(opening.market)
        opening.rule = "recounted on the additional listing day"
        for view in opening.market.views():
            if view in case.counted or (case.done_on("shares", view) and DEFAULT in case.counted):
                day, change = case.counted.get(view) or case.counted[DEFAULT]
                if short := security.restated(shares, self.date, day) - change:
                    since_then = security.split_ratio(day + ONE_DAY, today)
                    self._add(opening, security, (view,), int(short * since_then), cause)

    def _add(
        self, opening: Opening, security: Security, views: Sequence[str], change: int, cause: str
    ) -> None:
        opening.change_terms(
            security, views, lambda terms, _: terms._replace(shares=terms.shares + change), cause
        )
        if any(security.terms_for(view).shares <= 0 for view in views):
            opening.block(
                f"the change of {change:,} shares leaves {self.code} with none on {opening.day}",
                "Check the count, and amend or withdraw the action if it is recorded",
            )


class ChangeShares(_Issuance):
    """An offering, allotment, exercise, conversion, cancellation or other change of shares."""

    example: ClassVar[str] = "--code 1001 --cause public_offering --date 2026-04-20 --shares 1000000"
    type: Literal["change_shares"]
    cause: ShareCause = Field(description="Why the count changes; it decides the adjustment date.")
    date: Day = Field(
        description="Payment day, the day it happened, or the day of the notice (see the cause)."
    )
    shares: int = Field(
        ge=-MAX_SHARES, le=MAX_SHARES, description="A positive count; signed for cause other."
    )
    month: Literal["this", "next"] | None = Field(None, description="For cause other: which month's end.")
    listing_date: Day | None = Field(None, description="The actual additional listing day (変更上場日).")
    corrects: int | str | None = Field(
        None, description="The id or @position of the action that it corrects."
    )

    @model_validator(mode="after")
    def _fits_its_cause(self) -> Self:
        if self.shares == 0 or (self.shares < 0 and self.cause != "other"):
            raise ValueError(
                "shares should be a positive count, also for a cancellation; only other is signed"
            )
        if self.cause != "other" and (self.month or self.corrects is not None):
            raise ValueError("month and corrects go with cause other")
        if self.listing_date and self.listing_date < self.date:
            raise ValueError("listing_date should not be before date")
        return self

    def plan(self, plan: Plan) -> None:
        for rulebook, views in plan.market.views_by_rulebook(self.date):
            listing, adjustment, words = self._days(plan.market.calendar, rulebook.shares[self.cause])
            plan.add(Phase.SHARES, "shares", views, adjustment, words)
            if DEFAULT in views:
                plan.fixed(Phase.SHARES, "listing", listing, "additional listing day")

    def _days(self, calendar: Calendar, rule: ShareRule) -> tuple[Day, Day, str]:
        """The additional listing day, the adjustment date, and the rule that gives it."""
        actual = calendar.roll_forward(self.listing_date) if self.listing_date else None
        if rule.listing:
            listing = actual or rule.listing.day(calendar, self.date)
            return (
                listing,
                rule.adjustment.day(calendar, listing),
                rule.adjustment.words("additional listing day"),
            )
        by_rule = (
            rule.adjustment.model_copy(update={"months": 0}) if self.month == "this" else rule.adjustment
        )
        day = by_rule.day(calendar, self.date)
        return actual or day, day, by_rule.words("the notice" if self.cause == "other" else "the event")

    def happened_on(self, market: Market, listing_day: Day) -> Day:
        """Without a listing of its own, its listing day is only the month's end that gathers such changes."""
        is_gathered = not (
            self.listing_date or market.rulebook(DEFAULT, self.date).shares[self.cause].listing
        )
        return self.date if is_gathered else listing_day

    @property
    def corrected(self) -> int | str | None:
        return self.corrects

    @property
    def signed_shares(self) -> int:
        return -self.shares if self.cause == "treasury_cancellation" else self.shares

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        self._count(opening, case, step, self.signed_shares, self.cause)


class Merge(_Issuance):
    """A merger or share exchange (合併・株式交換): new shares, and the absorbed issue's delisting."""

    example: ClassVar[str] = (
        "--code 1001 --date 2026-04-01 --shares 500000 --absorbed 1002 --delisting-date 2026-03-30"
    )
    shapes_membership: ClassVar[bool] = True
    type: Literal["merge"]
    date: Day = Field(description="The additional listing day (変更上場日).")
    shares: Shares = Field(description="The survivor's new shares.")
    absorbed: Code | None = Field(None, description="The listed issue that it absorbs.")
    delisting_date: Day | None = Field(None, description="The absorbed issue's delisting day.")

    @model_validator(mode="after")
    def _absorbs_another_on_a_day(self) -> Self:
        if (self.absorbed is None) != (self.delisting_date is None):
            raise ValueError("absorbed and delisting_date go together")
        if self.absorbed == self.code:
            raise ValueError("absorbed should differ from code")
        return self

    def identify(self, market: Market) -> tuple[int, ...]:
        if not (self.absorbed and self.delisting_date):
            return super().identify(market)
        absorbed = market.security(self.absorbed, market.calendar.previous(self.delisting_date), "absorbed")
        return (*super().identify(market), absorbed.id)

    def key(self, market: Market, case: Case) -> str | None:
        """An issue is absorbed only once."""
        return f"{self.type} {case.securities[-1]}" if self.absorbed else None

    def check(self, market: Market, case: Case) -> None:
        super().check(market, case)
        if self.delisting_date and self.delisting_date > self.date:
            raise Refusal(
                "the delisting is after the new shares are listed", "Check both dates", field="delisting_date"
            )

    @property
    def signed_shares(self) -> int:
        return self.shares

    def _delisting_day(self, market: Market) -> Day:
        return market.calendar.roll_forward(self.delisting_date or self.date)

    def enter(self, market: Market, case: Case) -> None:
        for absorbed in case.others(market):
            note_delisting(absorbed, case, self._delisting_day(market))

    def plan(self, plan: Plan) -> None:
        market, delisting = plan.market, self._delisting_day(plan.market)
        absorbed = plan.case.others(market)
        for security in absorbed:
            plan_delisting(plan, security, delisting)
        kinds = {
            s.kind
            for s in absorbed
            if s.implied or s.standing(market.calendar.previous(delisting)).segment_on("tokyo")
        }
        for rulebook, views in market.views_by_rulebook(delisting):
            if kinds.intersection(rulebook.merger_follows_delisting_of):
                plan.add(Phase.SHARES, "shares", views, delisting, "the absorbed issue's delisting day")
            else:
                plan.add(Phase.SHARES, "shares", views, self.day(market), "additional listing day")
        plan.fixed(Phase.SHARES, "listing", self.day(market), "additional listing day")

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        if step.phase == Phase.SHARES:
            self._count(opening, case, step, self.shares, "merger")
        else:
            take_delisting_step(opening, case.others(opening.market), step, "merger")

    def missed_by(self, market: Market, case: Case, step: Step) -> list[str]:
        if step.phase == Phase.LEAVE:
            return held_late(market, case.others(market), step)
        return super().missed_by(market, case, step)


Issuance = ChangeShares | Merge
