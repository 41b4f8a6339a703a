"""Recording an action: find its securities, check it, and refuse it if its day is already published."""

from collections.abc import Iterator
from datetime import date

from kijun.commands.decisions.command import Desk
from kijun.commands.decisions.facts.overlaps import overlaps
from kijun.domain.actions.dividends import ConfirmDividend, EstimateDividend
from kijun.domain.actions.ex_events import Split
from kijun.domain.actions.shares import ChangeShares, Merge
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.wording import some
from kijun.domain.history.agenda import Pending
from kijun.domain.history.events import ActionAmended, ActionRecorded, Event
from kijun.domain.market.market import Market
from kijun.domain.rules.steps import Override
from kijun.domain.worksheet.action import Action, Case
from kijun.projections.tables.reader import FIRST
from kijun.projections.tables.rows import DayRow, MentionRow, StepRow


def record_action(desk: Desk, action: Action) -> Iterator[Event]:
    market, agenda = desk.market, desk.state.agenda
    case = Case(position=desk.state.position + 1, securities=action.identify(market))
    earlier = agenda.same_fact(action.key(market, case))
    if earlier and any(each.reverses == earlier.position for each in desk.state.corrections.values()):
        earlier = None  # it stays on the agenda only until its correction day
    if (earlier and earlier.action == action) or action.repeats(market, case):
        return
    check_action(desk, action, case)
    fixed_forward = action.fixed_forward and market.is_published(action.day(market))
    if fixed_forward:
        _check_correction(desk, action, case)
        if any(each.action == action for each in desk.state.corrections.values()):
            return
    elif earlier and earlier.done and not isinstance(action, ConfirmDividend):  # that trues up from anything
        raise Refusal(
            f"action @{earlier.position} says otherwise, and has begun to take effect",
            "Amend, defer or withdraw what is left of it, or reverse it",
        )
    replaced = None if fixed_forward else earlier
    desk.warnings += overlaps(desk, action, case, replaced)

    replaces = replaced.position if replaced else None
    since = first_affected(desk, action, case.securities[0]) if fixed_forward else None
    yield ActionRecorded(action=action, securities=case.securities, replaces=replaces, since=since)

    if pending := agenda.pending.get(case.position):
        check_steps(market, pending, action.overrides())
        if isinstance(action, ConfirmDividend) and not pending.steps and market.indices:
            desk.warnings.append(
                f"{action.code}'s confirmation is recorded, but is trued up only with adjust_on"
            )


def first_taken(desk: Desk, position: int) -> date | None:
    """The day of an action's first step."""
    steps = desk.log.rows(StepRow, FIRST, action=position)
    return date.fromisoformat(desk.log.rows(DayRow, position=steps[0].position)[0].date) if steps else None


def first_affected(desk: Desk, action: Action, security: int) -> date:
    """An action's own day; but a split also divides the later-dated counts that were applied before it."""
    day = max(action.day(desk.market), desk.market.first_day or date.min)
    if not isinstance(action, Split):
        return day
    mentions = desk.log.entries(row.position for row in desk.log.rows(MentionRow, security=security))
    counts = [
        entry.event.target if isinstance(entry.event, ActionAmended) else entry.position
        for entry in mentions
        if isinstance(entry.event, ActionRecorded | ActionAmended)
        and _is_count_after(entry.event.action, day)
    ]
    return min([day, *filter(None, (first_taken(desk, position) for position in counts))])


def _is_count_after(action: Action, ex_date: date) -> bool:
    return isinstance(action, ChangeShares | Merge) and action.date >= ex_date


def check_action(desk: Desk, action: Action, case: Case) -> None:
    action.check(desk.market, case)
    for override in action.overrides():
        check_override(desk.market, action, override)
    if isinstance(action, EstimateDividend) and "amount" not in action.model_fields_set:
        raise Refusal("it is missing", "Give the amount, or null where it is undecided", field="amount")
    if isinstance(action, ChangeShares) and action.corrects is not None:
        corrected = desk.log.entry(desk.find(action.corrects, "corrects")).event
        if not isinstance(corrected, ActionRecorded) or case.securities[0] not in corrected.securities:
            raise Refusal(
                f"{action.corrects} is not an action of {action.code}", "Check it", field="corrects"
            )


def check_override(market: Market, action: Action | None, override: Override) -> None:
    require_unpublished(market, override.day, "adjust_on")
    if override.indices and not (action and action.per_index):
        raise Refusal("this takes effect in every index on one day", "Leave it out", field="adjust_indices")
    for index in override.indices or ():
        market.index(index, "adjust_indices")


def require_unpublished(market: Market, day: date, field: str) -> None:
    market.calendar.require_business_day(day, field)
    if market.is_published(day):
        raise Refusal(f"{day} is already published", f"Use {market.next_day()} or a later day", field=field)


def check_steps(
    market: Market, case: Pending, overrides: tuple[Override, ...], *, resend: bool = True
) -> None:
    """Refuse an `adjust_on` that moves nothing, and any step that an index has published past."""
    names = sorted({step.name for step in case.steps if step.indices})
    for override in overrides:
        if unknown := set(override.steps or ()) - set(names):
            remedy = f"Its steps are {', '.join(names)}" if names else "It has none that can move"
            raise Refusal(f"it has no step {min(unknown)} to come", remedy, field="adjust_steps")
    late = [
        (step, indices)
        for step in case.steps
        if step.indices
        and market.is_published(step.day)
        and (indices := case.action.missed_by(market, case, step))
    ]
    if late:
        missed = some([f"{step.name} on {step.day} in {', '.join(indices)}" for step, indices in late])
        remedy = f"{'Send it again with' if resend else 'Give'} {_way_on(market)}"
        if any(step.indices and not market.is_published(step.day) for step in case.steps):
            remedy += "; adjust_indices and adjust_steps confine that to the part that is late"
        raise Refusal(
            f"its adjustment date is already published ({missed})", remedy, field=_date_field(case.action)
        )


def _way_on(market: Market) -> str:
    return f"adjust_on ({market.next_day()} or later) and a reason"


def _date_field(action: Action) -> str | None:
    dated = ("ex_date", "record_date", "date", "fiscal_year_end", "year")
    return next((name for name in dated if getattr(action, name, None)), None)


def _check_correction(desk: Desk, action: Action, case: Case) -> None:
    market, day = desk.market, action.day(desk.market)
    if (case.subject(market).known_after or date.min) >= max(day, market.first_day or date.min):
        raise Refusal(
            f"the issue was entered only after {day}, so its figures should already reflect this",
            "If they do not, amend its listing, or use change_shares with cause other",
            field=_date_field(action),
        )
    if not action.adjust_on:
        raise Refusal(
            f"{day} is already published, and published values never change",
            f"Send it again with {_way_on(market)}, to fix it forward on that day",
            field=_date_field(action),
        )
    if action.adjust_steps:
        raise Refusal("a correction is made whole, on one day", "Leave it out", field="adjust_steps")
