"""When an issue joins and leaves an index (算出対象の追加及び除外)."""

from collections.abc import Iterable
from datetime import date

from kijun.domain.market.index import Index
from kijun.domain.market.market import Market
from kijun.domain.market.security import Change, Security, Standing
from kijun.domain.membership.newcomers import (
    after_when_issued,
    gain_weight,
    newcomer_rules,
    plan_next_stage,
    staged_factors,
    take_stage,
)
from kijun.domain.rules.steps import Phase, Step, overriding_day
from kijun.domain.worksheet.action import Case, Plan
from kijun.domain.worksheet.opening import Opening

WAITING_STEPS = ("join", "cancelled")
"""An issue with one of these to come is not among an index's first members."""


def departure(market: Market, index: Index, security: Security, since: date) -> date:
    """The first day, from `since` on, on which `index` may no longer hold `security`."""
    if not security.changes:
        return date.max if index.admits(security, security.first_standing) else since
    days: list[date] = []
    for change, _, standing in security.timeline():
        given = overriding_day(change.overrides, "leave", index.id)
        if change.kind == "designation" and change.covers(index.exchange):
            rule = market.rulebook(index.id, change.day).membership.designation
            days.append(given or rule.day(market.calendar, change.day))
        elif change.day <= since:
            if change.delists and change.covers(index.exchange):
                days.clear()  # that designation ran its course, and the issue has come back since
        elif not index.admits(security, standing):
            days.append(min(given or date.max, change.day))
    if not index.admits(security, security.standing(since)):
        days.append(since)
    # An issue that has left every exchange is gone for good, whatever is still recorded for later days.
    return min([*days, security.delisted_on or date.max])


def is_founding_member(market: Market, index: Index, security: Security, day: date) -> bool:
    return (security.listed_on or date.min) <= day < departure(market, index, security, day)


def plan_joining(plan: Plan, index: Index, day: date, origin: str | None, standing: Standing) -> None:
    """Plan the entry of an issue that qualifies on `day`, by a listing or from the segment `origin`."""
    if index.definition.waits_for_reviews:
        return
    market, security = plan.market, plan.case.subject(plan.market)
    segment = standing.segment_on(index.exchange) or ""
    membership = market.rulebook(index.id, day).membership
    move, newcomers = membership.move(origin, segment), newcomer_rules(market, index, segment, day)
    rule, start = (move.join, "the change") if move else (membership.listing, "listing")
    join = rule.day(market.calendar, day), rule.words(start)
    weight = None
    if move and move.weight and index.definition.free_float:
        weight = move.weight.day(market.calendar, day), move.weight.words(start)
    if newcomers and (move.waits_for_when_issued if move else not security.arrives_as_successor(day)):
        if weight:
            weight = after_when_issued(market, security, newcomers, *weight)
        else:
            join = after_when_issued(market, security, newcomers, *join)

    if not plan_join(plan, index, day, *join):
        return
    leaves = departure(market, index, security, day)
    if weight and plan.day("weight", index.id, weight[0]) < leaves:
        joins = plan.day("join", index.id, join[0])
        plan.add(Phase.FACTOR, "weight", [index.id], max(weight[0], joins), weight[1])
    elif newcomers and not move:
        plan_next_stage(plan, index, newcomers, leaves)


def plan_join(plan: Plan, index: Index, since: date, day: date, rule: str) -> bool:
    """Plan the join itself, unless the issue must be gone by then."""
    leaves = departure(plan.market, index, plan.case.subject(plan.market), since)
    if plan.case.done_on("join", index.id) or plan.day("join", index.id, day) < leaves:
        plan.add(Phase.JOIN, "join", [index.id], day, rule)
        return True
    plan.add(Phase.JOIN, "cancelled", [index.id], leaves, "it leaves before it would join")
    return False


def take_joining_step(
    opening: Opening, case: Case, step: Step, day: date, origin: str | None, standing: Standing, cause: str
) -> None:
    """Take a step that `plan_joining` planned."""
    market, security = opening.market, case.subject(opening.market)
    for index in (market.indices[each] for each in step.indices):
        segment = standing.segment_on(index.exchange) or ""
        move = market.rulebook(index.id, day).membership.move(origin, segment)
        newcomers = newcomer_rules(market, index, segment, day)
        if step.name == "join" and move and move.weight and index.definition.free_float:
            opening.join(index, security, cause, index.factors_of(security.id)._replace(stage=0))
        elif step.name == "join":
            gain_weight(opening, security, newcomers, day, step.day)
            opening.join(index, security, cause, staged_factors(market, case, index))
        elif step.name != "cancelled" and security.id in index.shares:
            if step.name == "weight":
                gain_weight(opening, security, newcomers, day, step.day)
            take_stage(opening, index, security, "promotion" if step.name == "weight" else "staged_entry")


def note_delisting(security: Security, case: Case, day: date, exchange: str | None = None) -> None:
    security.note(Change(day, case.position, "delisting", exchange or "", case.overrides))


def plan_delisting(plan: Plan, security: Security, day: date, exchange: str | None = None) -> None:
    plan.fixed(Phase.STATUS, "delisting", day, "delisting day")
    # A technical listing decides how long its predecessors stay, even if their delisting is entered too.
    if not any(change.kind == "succession" and change.day <= day for change in security.changes):
        indices = (i.id for i in plan.market.active_indices() if exchange in (None, i.exchange))
        plan.add(Phase.LEAVE, "leave", indices, day, "delisting day")


def take_delisting_step(opening: Opening, securities: Iterable[Security], step: Step, cause: str) -> None:
    for security in securities:
        for index in step.indices:
            opening.leave(opening.market.indices[index], security, cause)
        if step.phase == Phase.STATUS:
            opening.profiles.add(security.id)
            if security.is_delisted(opening.day):
                security.status, opening.market.quoted[security.id] = "delisted", ""


def held_late(market: Market, securities: Iterable[Security], step: Step) -> list[str]:
    """The indices of a leaving step that still hold one of `securities`."""
    ids = {security.id for security in securities}
    return [i for i in step.indices if market.indices[i].started and ids & market.indices[i].shares.keys()]
