"""The same checks for what an earlier release recorded without them. `recalculate` runs these."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from kijun.commands.decisions.command import Desk
from kijun.commands.decisions.facts.versions import version_at
from kijun.commands.decisions.rechecks.changes import FactChange
from kijun.commands.decisions.rechecks.derived import unrecorded_totals
from kijun.commands.decisions.rechecks.late_steps import missed_closes
from kijun.commands.decisions.reviews.adopted import AdoptedReview, later_adoption
from kijun.domain.basics.wording import some
from kijun.domain.history import events
from kijun.domain.history.agenda import Pending
from kijun.domain.history.events import Entry
from kijun.domain.market.index import Index
from kijun.domain.market.review_records import SelectionLine
from kijun.domain.worksheet.action import Plan
from kijun.projections.published.holdings import constituents


def older_entries(desk: Desk) -> Iterator[str]:
    """Warn of each entry of an earlier format that this release would have warned of."""
    defined: dict[str, int] = {}
    for entry in desk.log.facts_and_days(1, desk.log.position):
        if isinstance(entry, date):
            continue
        if entry.stamp.format >= events.FIRST_RECHECKED_FORMAT:
            return
        match event := entry.event:
            case events.ActionRecorded() | events.ActionEvent():
                yield from _totals_affected(desk, entry)
                yield from _closes_missed(desk, entry)
            case events.IndexDefined():
                if earlier := defined.get(event.index):
                    yield (
                        f"the definition of {event.index} at @{entry.position} replaced the one at "
                        f"@{earlier}; check that it started at the right level, with the right members"
                    )
                defined[event.index] = entry.position
            case events.ReviewAdopted():
                yield from _review_not_followed(desk, AdoptedReview(desk, entry.position))


def _action_of(entry: Entry) -> int:
    return entry.event.target if isinstance(entry.event, events.ActionEvent) else entry.position


def _totals_affected(desk: Desk, entry: Entry) -> Iterator[str]:
    """Warn of each total that missed this change of mind, or counted this correction twice."""
    event = entry.event
    recorded = event if isinstance(event, events.ActionRecorded) else desk.log.entry(_action_of(entry)).event
    if isinstance(event, events.ActionDeferred) or not isinstance(recorded, events.ActionRecorded):
        return
    change = FactChange(_action_of(entry), recorded.action, recorded.securities)
    for position, warning in unrecorded_totals(desk, change):
        if position < entry.position or recorded.since:
            yield warning


def _closes_missed(desk: Desk, entry: Entry) -> Iterator[str]:
    event, position = entry.event, _action_of(entry)
    is_moved = isinstance(event, events.ActionDeferred) or (
        isinstance(event, events.ActionRecorded | events.ActionAmended) and event.action.adjust_on
    )
    version = version_at(desk, position) if is_moved and not desk.state.facts.is_struck(position) else None
    if version and version.taken and version.overrides and not version.action.fixed_forward:
        case = Pending(
            position=position,
            securities=version.securities,
            overrides=version.overrides,
            action=version.action,
        )
        plan = Plan(desk.market, case)
        version.action.plan(plan)
        yield from missed_closes(desk.market, replace(case, steps=plan.steps()), first_open=date.min)


def _review_not_followed(desk: Desk, adoption: AdoptedReview) -> Iterator[str]:
    """Warn of a review that was stored as differences, or withdrawn when it was in force already."""
    review, day = adoption.record.review, adoption.record.reference_day
    index = desk.market.indices[adoption.record.index]
    if _was_withdrawn_next(index, adoption) and adoption.in_force_since:
        yield f"the {review} review of {index.id} at {day} was withdrawn, but came into force all the same"
    if index.adoptions().get((review, day)) != adoption.position or later_adoption(
        desk, index.id, review, day
    ):
        return
    if not adoption.in_force_since:
        yield f"the {review} review of {index.id} at {day} was adopted as differences; adopt it again"
    elif codes := _against_its_result(desk, adoption, adoption.in_force_since):
        yield (
            f"{index.id} does not follow its review of {day} for {some(codes)}; "
            "unless that is meant, adopt it again with adjust_on"
        )


def _was_withdrawn_next(index: Index, adoption: AdoptedReview) -> bool:
    record = adoption.record
    later = (
        each
        for position, each in index.review_decisions.items()
        if position > adoption.position
        and (each.review, each.reference_day) == (record.review, record.reference_day)
    )
    following = next(later, None)
    return following is not None and following.effective_day is None


def _against_its_result(desk: Desk, adoption: AdoptedReview, in_force: date) -> list[str]:
    """The listed issues that a selection left in or out of its index, on its first day, against its lines."""
    market, record = desk.market, adoption.record
    held = {each.code for each in constituents(desk.log, record.index, in_force)}
    return [
        line.code
        for line in record.lines
        if isinstance(line, SelectionLine) and bool(line.stated) != (line.code in held)
        if not market.security(line.code, record.reference_day).is_delisted(in_force)
    ]
