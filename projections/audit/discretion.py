"""Where each kind of event holds a use of discretion, and how its effect is measured."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from kijun.domain.history import events
from kijun.domain.history.events import Event
from kijun.domain.market.margin_records import BY_DISCRETION
from kijun.domain.reviews.brief import timetable_of
from kijun.domain.rules.doubt import Doubt
from kijun.projections.audit.batches import actions_in_doubt, consequences
from kijun.projections.audit.impact import ByIndex, Impact


@dataclass(frozen=True, slots=True)
class Use:
    """One use of discretion within an event. What it leaves out is taken from the event."""

    kind: str
    day: date | None = None
    effect: ByIndex = field(default_factory=dict)
    weight: ByIndex = field(default_factory=dict)
    security: int | None = None
    summary: str | None = None
    reason: str | None = None


def _action(impact: Impact, position: int, event: events.ActionRecorded) -> Iterator[Use]:
    action = event.action
    for holder in (each for each in getattr(action, "holders", None) or () if each.reason):
        summary = f"holder={holder.name} shares={holder.shares}"
        yield Use("override", action.day(impact.market), summary=summary, reason=holder.reason)
    if event.since:
        yield Use("correction", action.adjust_on, impact.of_correction(position, event.since))
    elif action.type == "waive_guard":
        day = action.day(impact.market)
        yield Use("waiver", day, impact.of_waiver(position, event.securities[0]))
    elif action.adjust_on:
        kind = "late_entry" if impact.was_late(position, event) else "override"
        yield Use(kind, action.adjust_on, impact.of_timing(position, position), impact.weight_moved(position))
    elif action.needs_reason():
        effect = impact.of_override(position, event)
        yield Use("override", action.day(impact.market), effect, impact.weight_moved(position))


def _deferral(impact: Impact, position: int, event: events.ActionDeferred) -> Iterator[Use]:
    effect = impact.of_timing(event.target, position)
    yield Use("override", event.override.day, effect, impact.weight_moved(event.target))


def _amendment(impact: Impact, position: int, event: events.ActionAmended) -> Iterator[Use]:
    day = event.action.adjust_on or event.action.day(impact.market)
    yield Use("amendment", day if day != date.min else None, weight=impact.weight_moved(event.target))


def _reversal(
    impact: Impact, position: int, event: events.ActionReversed | events.Recalculated
) -> Iterator[Use]:
    yield Use("correction", event.adjust_on, impact.of_correction(position, event.since))


def _close(impact: Impact, position: int, event: events.DayPublished) -> Iterator[Use]:
    for waived in (each for each in event.publication.waived if each.waiver is None):
        found = impact.market.find(waived.subject, event.day) if waived.guard == "price_move" else None
        effect = impact.of_price_move(position, found.id) if found else {}
        summary = f"guard={waived.guard} subject={waived.subject}"
        yield Use("forced_close", event.day, effect, security=found.id if found else None, summary=summary)


def _margin(impact: Impact, position: int, event: events.MarginEvent) -> Iterator[Use]:
    if getattr(event, "criterion", "discretion") in BY_DISCRETION:
        yield Use("margin", event.day)


def _doubts(impact: Impact, position: int, event: events.DoubtsAccepted) -> Iterator[Use]:
    securities = {impact.market.securities[each].code: each for each in event.securities}
    actions = actions_in_doubt(impact.reader, position)
    for doubt in event.doubts:
        security = securities.get(doubt.subject)
        effect, weight = _of_doubt(impact, doubt, security, actions.get(doubt.subject, []))
        yield Use("accepted_doubt", None, effect, weight, security, doubt.text)


def _of_doubt(
    impact: Impact, doubt: Doubt, security: int | None, actions: list[tuple[int, events.ActionRecorded]]
) -> tuple[ByIndex, ByIndex]:
    """The effect and the weight of what was let through. A doubt does not say which of several it was."""
    if doubt.kind == "unmatched_restatement" and security is not None:
        return impact.of_close(date.fromisoformat(doubt.figures["date"]), security), {}
    if len(actions) != 1:
        return {}, {}
    ((position, event),) = actions
    if event.since:
        return impact.of_correction(position, event.since), {}
    return impact.of_override(position, event), impact.weight_moved(position)


def _review(impact: Impact, position: int, event: events.ReviewAdopted) -> Iterator[Use]:
    """A review follows its rules, so only an override or another day than its own is discretion."""
    market, review = impact.market, f"review={event.review} index={event.index}"
    timetable = timetable_of(market, market.indices[event.index], event.review, event.reference_day)
    if event.effective_day != timetable.effective_day(market.calendar, event.reference_day):
        yield Use("override", event.effective_day, summary=f"{review} adjust_on={event.effective_day}")
    followers = consequences(impact.reader, impact.reader.entry(position)) if event.overrulings else []
    actions = {
        e.event.securities: e.position for e in followers if isinstance(e.event, events.ActionRecorded)
    }
    for each in event.overrulings:
        found = market.find(each.code, event.reference_day)
        action = actions.get((found.id,)) if found else None
        yield Use(
            "override",
            event.effective_day,
            weight=impact.weight_moved(action) if action else {},
            security=found.id if found else None,
            summary=f"{review} result={each.result}",
            reason=each.reason,
        )


def _always(kind: str) -> Callable[[Impact, int, Event], list[Use]]:
    def uses(impact: Impact, position: int, event: Event) -> list[Use]:
        since = getattr(event, "since", date.min)
        return [Use(kind, None if since == date.min else since)]

    return uses


DISCRETION: dict[type[Event], Callable[[Impact, int, Any], Iterable[Use]]] = {
    events.ActionRecorded: _action,
    events.ActionDeferred: _deferral,
    events.ActionAmended: _amendment,
    events.ActionWithdrawn: _always("withdrawal"),
    events.ActionReversed: _reversal,
    events.Recalculated: _reversal,
    events.DayPublished: _close,
    events.ReviewAdopted: _review,
    events.ReviewWithdrawn: _always("withdrawal"),
    events.DoubtsAccepted: _doubts,
    events.StrictSet: _always("rule_change"),
    events.EmbargoSet: _always("rule_change"),
    events.CalendarChanged: _always("rule_change"),
    events.RulebookSet: _always("rule_change"),
    events.MarketRulesSet: _always("rule_change"),
    events.FourEyesSet: _always("rule_change"),
    events.MarginDesignated: _margin,
    events.MarginReleased: _margin,
    events.MarginConfirmationAwaited: _margin,
    events.MarginReleaseHeld: _margin,
}
"""The events that can hold a use of discretion, and how to find it. A new kind is one more line."""
