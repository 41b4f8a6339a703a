"""A change of belief that touches a published day is recorded as a correction, and fixed forward."""

from collections.abc import Iterator
from datetime import date

from kijun.commands.decisions.command import Desk
from kijun.commands.decisions.facts.dates import date_field, way_on
from kijun.commands.decisions.facts.versions import Version, first_affected, first_reached, version_at
from kijun.domain.actions.standing import TradeWhenIssued
from kijun.domain.basics.errors import Refusal
from kijun.domain.history.events import ActionRecorded, ActionWithdrawn, Event
from kijun.domain.market.market import Market
from kijun.domain.membership.newcomers import WEIGHT_STEPS, newcomer_rules
from kijun.domain.rules.steps import Override
from kijun.domain.worksheet.action import Action, Case

TIMING = {"adjust_on": None, "adjust_indices": None, "adjust_steps": None}


def rewrites_the_past(desk: Desk, action: Action, securities: tuple[int, ...]) -> bool:
    """Whether published levels are wrong for want of it, so that no adjustment can make up for it."""
    if isinstance(action, TradeWhenIssued):
        return any(action.date <= day <= action.last_date for day in _weight_gained(desk, securities[0]))
    return action.fixed_forward and desk.market.is_published(action.day(desk.market))


def _weight_gained(desk: Desk, security: int) -> Iterator[date]:
    """The rule's day for each weight that an issue has gained as a newcomer."""
    market = desk.market
    for case in desk.state.agenda.involving(security):
        steps = case.action.steps_by_rule(market, case) if case.done else ()
        gains = {i: step for step in sorted(steps) if step.name in WEIGHT_STEPS for i in step.indices}
        for index, step in gains.items():
            segment = market.securities[security].standing(step.day).segment_on("tokyo")
            if case.done_on(step.name, index) and newcomer_rules(
                market, market.indices[index], segment, step.day
            ):
                yield step.day


def check_correction(desk: Desk, action: Action, case: Case) -> None:
    market, day = desk.market, action.day(desk.market)
    if action.fixed_forward and entered_after(market, case, day):
        raise Refusal(
            f"the issue was entered only after {day}, so its figures should already reflect this",
            "If they do not, amend its listing, or use change_shares with cause other",
            field=date_field(action),
        )
    if not action.adjust_on:
        raise Refusal(
            f"{day} is already published, and published values never change",
            f"Send it again with {way_on(market)}, to fix it forward on that day",
            field=date_field(action),
        )
    if action.adjust_steps or action.adjust_indices:
        field = "adjust_steps" if action.adjust_steps else "adjust_indices"
        raise Refusal("a correction is made whole, on one day", "Leave it out", field=field)


def entered_after(market: Market, case: Case, day: date) -> bool:
    return (case.subject(market).known_after or date.min) >= max(day, market.first_day or date.min)


def correct(
    desk: Desk,
    action: Action,
    securities: tuple[int, ...],
    earlier: Version | None,
    overrides: tuple[Override, ...] = (),
) -> Iterator[Event]:
    """Record `action` as what was true all along. Its adjust_on is the correction day."""
    if earlier and (unmade := desk.state.pending_correction(earlier.position)):
        yield ActionWithdrawn(target=unmade.position)
        earlier = version_at(desk, unmade.replaces) if unmade.replaces else None
    days = [first_affected(desk, action, securities), *(override.day for override in overrides)]
    if earlier:
        days.append(first_reached(desk, earlier) or date.max)
    assert desk.market.last_day
    since = desk.market.calendar.roll_forward(min(*days, desk.market.last_day))
    yield ActionRecorded(
        action=action,
        securities=securities,
        replaces=earlier.position if earlier else None,
        since=since,
        overrides=overrides or None,
    )


def kept_overrides(desk: Desk, earlier: Version | None, action: Action) -> tuple[Override, ...]:
    """For a notice that is sent again. Sending the very same figures says that the move itself was wrong."""
    if earlier is None or desk.state.facts.is_struck(earlier.position):
        return ()
    is_repeat = action.model_copy(update=TIMING) == earlier.action.model_copy(update=TIMING)
    return () if is_repeat else carried_overrides(desk, earlier, action)


def carried_overrides(desk: Desk, earlier: Version, action: Action) -> tuple[Override, ...]:
    """A correction of the figures leaves the days as they were set by hand. One of the day does not."""
    if not earlier.overrides or action.day(desk.market) != earlier.action.day(desk.market):
        return ()
    desk.warnings.append(
        f"action @{earlier.position} was moved to {earlier.overrides[-1].day}, and this version is too"
    )
    return earlier.overrides
