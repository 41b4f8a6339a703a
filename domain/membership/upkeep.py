"""An index of named members that looks after itself between reviews: who joins it by rule, and how."""

from datetime import date
from decimal import Decimal

from kijun.domain.basics.arithmetic import correctable
from kijun.domain.basics.numbers import (
    FFW_PLACES,
    FULL_TRANSITION,
    PRICE_PLACES,
    TRANSITION_PLACES,
    plain,
    scaled,
    unscaled,
)
from kijun.domain.market.index import NO_FACTORS, Factors, Index
from kijun.domain.market.market import Market
from kijun.domain.market.security import Security, Standing
from kijun.domain.membership.moves import plan_join
from kijun.domain.rules.rulebook import SizeTest, Upkeep
from kijun.domain.rules.steps import Phase, Step
from kijun.domain.worksheet.action import Plan
from kijun.domain.worksheet.opening import Opening

MEASURE = "measure"
"""The step, on the morning after a listing's first month-end, that notes its float value."""


def _rules(market: Market, index: Index, day: date) -> Upkeep | None:
    """The rules for an issue that arrives on `day`: those in force when it would join."""
    return next(
        (each for each in index.upkeeps if index.upkeep_on(each.listing.day(market.calendar, day)) == each),
        None,
    )


def _size_test(rules: Upkeep, day: date) -> SizeTest | None:
    return rules.size_test if rules.size_test and rules.size_test.since <= day else None


def plan_entry(plan: Plan, index: Index, day: date, origin: str | None, standing: Standing) -> None:
    """Propose an issue that lists on `day`, or comes from the segment `origin`."""
    calendar, rules = plan.market.calendar, _rules(plan.market, index, day)
    if rules is None or not index.admits(plan.case.subject(plan.market), standing):
        return
    test, segment = _size_test(rules, day), standing.segment_on(index.exchange)
    if segment not in (test or rules).segments or origin in rules.segments or (test and origin):
        return
    rule = rules.listing.words("the change" if origin else "listing")
    if plan_join(plan, index, day, rules.listing.day(calendar, day), rule) and test:
        plan.fixed(Phase.STATUS, MEASURE, calendar.next(calendar.month_end(day)), "its first month-end")


def measure(opening: Opening, security: Security, day: date) -> None:
    """Note the float value at the first month-end of an issue that listed on `day`."""
    market, month_end = opening.market, opening.market.calendar.month_end(day)
    shares, price = security.terms.shares, market.prices[security.id]
    if market.last_day and market.last_day > month_end:  # it was entered late
        sheets = map(opening.archive.price_sheet, reversed(market.calendar.business_days(day, month_end)))
        price = next(filter(None, (sheet.prices().get(security.code) for sheet in sheets if sheet)), 0)
        shares = int(shares / security.split_ratio(market.calendar.next(month_end), market.last_day))
    security.first_float_value = unscaled(shares * security.terms.ffw * price, FFW_PLACES + PRICE_PLACES)


def take_entries(opening: Opening, security: Security, step: Step, day: date, cause: str) -> Step:
    """Take the joins that `plan_entry` planned, and return the step for the other indices."""
    indices = [opening.market.indices[each] for each in step.indices]
    for index in indices:
        if index.is_named and step.name == "join":
            _enter(opening, index, security, day, cause)
    return step._replace(indices=tuple(index.id for index in indices if not index.is_named))


def _enter(opening: Opening, index: Index, security: Security, day: date, cause: str) -> None:
    rules = _rules(opening.market, index, day)
    if rules is None or security.id in index.shares or is_kept_out(opening, index, security, day):
        return
    test = _size_test(rules, day)
    if security.standing(opening.day).segment_on(index.exchange) not in (test or rules).segments:
        opening.warn(f"{security.code} has changed segment again, so it does not join {index.id}")
    elif test is None:
        opening.join(index, security, cause, NO_FACTORS)
    elif _is_large_enough(opening, index, security, opening.market.calendar.month_end(day)):
        factor = scaled(test.factor, TRANSITION_PLACES)
        low_liquidity = security.terms_for(index.id).low_liquidity
        opening.join(index, security, cause, Factors(transition=FULL_TRANSITION if low_liquidity else factor))


def is_kept_out(opening: Opening, index: Index, security: Security, since: date) -> bool:
    """Special alert stops a join by rule, and so does the administrator, with `remove_member`."""
    if security.on_alert(opening.day):
        opening.warn(f"{security.code} is on special alert, so it does not join {index.id}")
        return True
    return any(name == index.id and since <= day <= opening.day for name, day in security.removals.values())


@correctable
def entry_size(opening: Opening, index: Index) -> Decimal | None:
    """The float value, in yen, that the last TOPIX review in force asks of a new listing."""
    standing = index.adoptions()
    in_force = [
        each
        for each in index.review_decisions.values()
        if each.review == "topix" and (each.review, each.reference_day) in standing
        if each.effective_day and opening.market.calendar.roll_back(each.effective_day) <= opening.day
    ]
    return max(reversed(in_force), key=lambda each: each.reference_day).entry_size if in_force else None


def _is_large_enough(opening: Opening, index: Index, security: Security, month_end: date) -> bool:
    code, value, least = security.code, security.first_float_value or Decimal(0), entry_size(opening, index)
    if least is None:
        opening.warn(
            f"no review has set the size that a listing needs for {index.id}, "
            f"so {code} joins it only by add_member"
        )
    elif value < least and opening.market.is_published(month_end) and not opening.is_foreseen(month_end):
        opening.warn(
            f"{code} does not join {index.id}: its float value on {month_end} was {plain(value)} yen, "
            f"and {plain(least)} is needed"
        )
    elif value < least:
        opening.cannot_foresee(
            index,
            f"{code} joins {index.id} on {opening.day} only if its float value on {month_end} "
            f"reaches {plain(least)} yen",
            opening.action,
        )
    return least is not None and value >= least


def missed_entries(market: Market, security: Security, step: Step) -> list[str]:
    """The indices that have published past a join by these rules."""
    indices = (market.indices[each] for each in step.indices if step.name == "join")
    named = (index for index in indices if index.started and index.is_named)
    return [index.id for index in named if index.held(security.id, step.day) is None]
