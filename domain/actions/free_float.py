"""Free-float weight (浮動株比率): the periodic, extraordinary and liquidity reviews."""

from collections.abc import Mapping
from datetime import date
from typing import ClassVar, Literal, Self

from pydantic import Field, model_validator

from kijun.domain.basics.arithmetic import correctable
from kijun.domain.basics.calendar import ONE_DAY, month_start
from kijun.domain.basics.numbers import FFW_PLACES, FULL_FFW, divide_half_up, scaled, written
from kijun.domain.basics.values import Code, Count, Day, Ffw, Shares
from kijun.domain.basics.wording import some
from kijun.domain.market.holders import Holder, fixed_holders, table_ffw
from kijun.domain.market.market import DEFAULT, Market
from kijun.domain.market.security import Security, Terms
from kijun.domain.rules.rulebook import FreeFloat
from kijun.domain.rules.steps import Phase, Step
from kijun.domain.worksheet.action import Action, Case, DatedAction, Plan, SecurityAction
from kijun.domain.worksheet.opening import Opening


def _announced(market: Market, rules: FreeFloat, month: date) -> date:
    return market.calendar.after(month, rules.announcement_business_day - 1)


def _plan_review(
    plan: Plan, phase: Phase, views: list[str], rules: FreeFloat, month: date, words: str
) -> None:
    calendar = plan.market.calendar
    announced = _announced(plan.market, rules, month)
    plan.add(phase, "ffw", views, calendar.month_end(month), f"{words}, announced {announced}")


def _with_free_float(market: Market, indices: list[str]) -> list[str]:
    return [index for index in indices if market.indices[index].definition.free_float]


def _set_ffws(opening: Opening, security: Security, ffws: Mapping[str, int], cause: str) -> None:
    """Give an issue its FFW in each view."""
    opening.change_terms(
        security, ffws, lambda terms, view: with_ffw(opening, security, terms, ffws[view]), cause
    )


@correctable
def with_ffw(opening: Opening, security: Security, terms: Terms, ffw: int) -> Terms:
    """The terms with another FFW. A count that has its float inside takes the first FFW as that float."""
    if not (terms.float_in_count and ffw):
        return terms._replace(ffw=ffw)
    opening.warn(
        f"{security.code} was taken over from a weight without its FFW, so {written(ffw, FFW_PLACES)} is "
        "taken as the FFW inside that weight, which stays; if it has changed, first give the old with set_ffw"
    )
    return Terms(divide_half_up(terms.shares * FULL_FFW, ffw), ffw, terms.low_liquidity)


class ReviewFfw(SecurityAction):
    """A periodic FFW review (定期見直し), from the fixed shares or from a list of holders."""

    example: ClassVar[str] = (
        "--code 1001 --fiscal-year-end 2026-03-31 --listed-shares 50000000 --fixed-shares 18000000"
    )
    sets: ClassVar[dict[str, str]] = {"ffw": "ffw"}
    type: Literal["review_ffw"]
    fiscal_year_end: Day = Field(description="The date of the report (決算期末).")
    listed_shares: Shares = Field(description="Index-listed shares on that date.")
    fixed_shares: Count | None = Field(None, description="Fixed shares (固定株).")
    holders: tuple[Holder, ...] | None = Field(None, description="The holders, in place of fixed_shares.")
    ffw: Ffw | None = Field(None, description="An FFW to use in place of the table's; needs a reason.")

    @model_validator(mode="after")
    def _has_fixed_shares(self) -> Self:
        if (self.fixed_shares is None) == (self.holders is None):
            raise ValueError("give either fixed_shares or holders")
        if self.fixed() > self.listed_shares:
            raise ValueError("the fixed shares exceed listed_shares")
        return self

    def fixed(self) -> int:
        return self.fixed_shares or sum(holder.shares for holder in fixed_holders(self.holders or ()))

    def needs_reason(self) -> bool:
        return super().needs_reason() or self.ffw is not None

    def day(self, market: Market) -> date:
        return self.fiscal_year_end

    def rank(self) -> date:
        return self.fiscal_year_end

    def _month(self, rules: FreeFloat) -> date:
        to_quarter_end = -self.fiscal_year_end.month % 3
        return month_start(self.fiscal_year_end, to_quarter_end + rules.review_months_after_quarter)

    def identify(self, market: Market) -> tuple[int, ...]:
        """A report can be older than its company's listing, so the code means its bearer at the review."""
        month = self._month(market.rulebook(DEFAULT, self.fiscal_year_end).free_float)
        return (market.security(self.code, month_start(month, 1) - ONE_DAY).id,)

    def announcement(self, market: Market) -> date:
        rules = (rulebook.free_float for rulebook, _ in market.views_by_rulebook(self.fiscal_year_end))
        return min(_announced(market, each, self._month(each)) for each in rules)

    def plan(self, plan: Plan) -> None:
        for rulebook, views in plan.market.views_by_rulebook(self.fiscal_year_end):
            rules = rulebook.free_float
            _plan_review(plan, Phase.PERIODIC_FFW, views, rules, self._month(rules), "periodic review")

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        security = case.subject(opening.market)
        ffws: dict[str, int] = {}
        for rulebook, views in opening.market.views_by_rulebook(self.fiscal_year_end):
            by_table = table_ffw(rulebook.free_float, self.listed_shares, self.fixed())
            ffws |= dict.fromkeys(views, by_table if self.ffw is None else scaled(self.ffw, FFW_PLACES))

        extraordinary = security.extraordinary_ffw_on
        if DEFAULT in step.indices and extraordinary and extraordinary > self.fiscal_year_end:
            opening.warn(
                f"{self.code}'s periodic review on {opening.day} replaces the extraordinary FFW of "
                f"{extraordinary}, which is newer than its report"
            )
        _set_ffws(opening, security, {v: ffws[v] for v in step.indices if v in ffws}, "periodic_ffw")

    def missed_by(self, market: Market, case: Case, step: Step) -> list[str]:
        return _with_free_float(market, super().missed_by(market, case, step))


class SetFfw(DatedAction):
    """An extraordinary FFW review (臨時見直し)."""

    example: ClassVar[str] = "--code 1001 --date 2026-05-29 --ffw 0.45 --cause tender_offer"
    sets: ClassVar[dict[str, str]] = {"ffw": "ffw"}
    type: Literal["set_ffw"]
    ffw: Ffw = Field(description="The new FFW, before the liquidity factor.")
    cause: (
        Literal[
            "third_party_allotment",
            "preferred_conversion",
            "warrant_exercise",
            "company_split",
            "merger",
            "tender_offer",
            "other",
        ]
        | None
    ) = Field(None, description="What changed the distribution of shares.")

    def key(self, market: Market, case: Case) -> str:
        """Saturday's and Monday's are two reviews, of which the later holds."""
        return f"{self.type} {case.securities[0]} {self.date}"

    def plan(self, plan: Plan) -> None:
        plan.add(Phase.EXTRAORDINARY_FFW, "ffw", plan.market.views(), self.day(plan.market), "the change")

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        security, ffw = case.subject(opening.market), scaled(self.ffw, FFW_PLACES)
        security.extraordinary_ffw_on = step.day
        _set_ffws(opening, security, dict.fromkeys(step.indices, ffw), "extraordinary_ffw")

    def missed_by(self, market: Market, case: Case, step: Step) -> list[str]:
        return _with_free_float(market, super().missed_by(market, case, step))


def _warn_of_a_factor_in_the_weight(opening: Opening, named: list[Security], step: Step) -> None:
    """A weight does not say whether it has the liquidity factor in it, and not every weight file does."""
    unsure = [
        security.code
        for security in named
        if any(
            terms.float_in_count and not terms.low_liquidity
            for terms in map(security.terms_for, step.indices)
        )
    ]
    if unsure:
        opening.warn(
            f"the weights of {some(unsure)} were taken over without the liquidity factor being marked; "
            "if they had it already, leave them out of this review, or it counts twice"
        )


class ReviewLiquidity(Action):
    """The yearly choice of the issues whose FFW takes the liquidity factor (調整係数)."""

    example: ClassVar[str] = "--year 2026 --codes 1001,1002"
    sets: ClassVar[dict[str, str]] = {"ffw": "liquidity"}
    type: Literal["review_liquidity"]
    year: int = Field(ge=1990, le=2096, description="The year of the review.")
    codes: tuple[Code, ...] = Field(description="Every issue that takes the factor; the others lose it.")

    def day(self, market: Market) -> date:
        return date(self.year, 1, 1)

    def identify(self, market: Market) -> tuple[int, ...]:
        month = market.rulebook(DEFAULT, self.day(market)).free_float.liquidity_review_month
        return tuple(market.security(code, date(self.year, month, 1), "codes").id for code in self.codes)

    def key(self, market: Market, case: Case) -> str:
        return f"{self.type} {self.year}"

    def announcement(self, market: Market) -> date:
        rules = (rulebook.free_float for rulebook, _ in market.views_by_rulebook(self.day(market)))
        return min(
            _announced(market, each, date(self.year, each.liquidity_review_month, 1)) for each in rules
        )

    def plan(self, plan: Plan) -> None:
        for rulebook, views in plan.market.views_by_rulebook(self.day(plan.market)):
            rules = rulebook.free_float
            month = date(self.year, rules.liquidity_review_month, 1)
            _plan_review(plan, Phase.LIQUIDITY, views, rules, month, "liquidity review")

    def apply(self, opening: Opening, case: Case, step: Step) -> None:
        market, named = opening.market, set(case.securities)
        rules = market.rulebook(step.indices[0], self.day(market)).free_float
        _warn_of_a_factor_in_the_weight(opening, [market.securities[each] for each in sorted(named)], step)
        for security in market.securities:
            too_new = rules.first_liquidity_review(security.newcomer_on or date.min) > self.year
            if security.status != "announced" or security.id in named:
                self._set(opening, security, step, security.id in named or too_new)

    def _set(self, opening: Opening, security: Security, step: Step, low: bool) -> None:
        if security.terms_in or security.terms.low_liquidity != low:
            opening.change_terms(
                security, step.indices, lambda t, _: t._replace(low_liquidity=low), "liquidity"
            )

    def missed_by(self, market: Market, case: Case, step: Step) -> list[str]:
        return _with_free_float(
            market, [i for i in step.indices if i != DEFAULT and market.indices[i].started]
        )
