"""What may be dated when: nothing on a published day, unless it says on which day to make up for it."""

from datetime import date

from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.wording import some
from kijun.domain.history.agenda import Pending
from kijun.domain.market.market import Market
from kijun.domain.rules.steps import Override
from kijun.domain.worksheet.action import Action


def check_override(market: Market, action: Action | None, override: Override) -> None:
    require_unpublished(market, override.day, "adjust_on")
    if override.indices and not (action and action.per_index):
        raise Refusal("this takes effect in every index on one day", "Leave it out", field="adjust_indices")
    for index in override.indices or ():
        parent = market.index(index, "adjust_indices").definition.parent
        if parent and getattr(action, "index", None) != index:
            raise Refusal(f"{index} follows {parent}", f"Name {parent} instead", field="adjust_indices")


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
        remedy = f"{'Send it again with' if resend else 'Give'} {way_on(market)}"
        if any(step.indices and not market.is_published(step.day) for step in case.steps):
            remedy += "; adjust_indices and adjust_steps confine that to the part that is late"
        raise Refusal(
            f"its adjustment date is already published ({missed})", remedy, field=date_field(case.action)
        )


def way_on(market: Market) -> str:
    return f"adjust_on ({market.next_day()} or later) and a reason"


def date_field(action: Action) -> str | None:
    dated = ("ex_date", "record_date", "date", "fiscal_year_end", "year")
    return next((name for name in dated if getattr(action, name, None)), None)
