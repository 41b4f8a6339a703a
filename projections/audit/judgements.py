"""Every use of discretion, for an oversight committee: who, why, who approved, and what it did."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from kijun.domain.actions import ACTIONS
from kijun.domain.basics.numbers import rounded
from kijun.domain.basics.values import Day
from kijun.domain.history import events
from kijun.domain.history.events import Entry
from kijun.domain.history.state import State
from kijun.projections.audit.batches import consequences
from kijun.projections.audit.discretion import DISCRETION, Use
from kijun.projections.audit.impact import Impact
from kijun.projections.audit.journal import subjects_of, summary_of
from kijun.projections.published.names import Names
from kijun.projections.tables.project import sortable, type_of
from kijun.projections.tables.reader import Between, Reader, positions_between
from kijun.projections.tables.rows import DayRow, JournalRow, StepRow

ENTRIES_AT_ONCE = 250


@dataclass(frozen=True, slots=True)
class Judgement:
    position: int
    date: Day | None  # the day that it is for
    kind: str
    type: str
    code: str | None
    name: str | None
    index: str | None  # where its effect is largest
    effect_bp: Decimal | None  # on the level; none until that is published, or where it cannot be known
    weight_bp: Decimal | None  # the market cap that its adjustments moved, of the index's
    reason: str | None
    actor: str
    approved_by: str | None
    recorded_at: datetime
    withdrawn: bool
    summary: str


def judgements(
    reader: Reader, state: State, since: datetime | None, until: datetime | None, indices: list[str] | None
) -> list[Judgement]:
    """Those that were recorded in the period, or are for one of its days. Its ends are Tokyo's times."""
    impact, first, last = Impact(reader, state.market), since and since.date(), until and until.date()
    times = Between(since and sortable(since), until and sortable(until))
    types = [*ACTIONS, *(kind.topic for kind in DISCRETION)]
    recorded = {row.position for row in reader.rows(JournalRow, type=types, recorded_at=times)}
    perhaps = _perhaps_for(reader, state, first, last) if since or until else set()
    candidates = sorted((recorded | perhaps) - _scheduled_by_reviews(reader))
    uses = [
        (entry, use)
        for start in range(0, len(candidates), ENTRIES_AT_ONCE)
        for entry in reader.entries(candidates[start : start + ENTRIES_AT_ONCE])
        if type(entry.event) in DISCRETION
        for use in DISCRETION[type(entry.event)](impact, entry.position, entry.event)
        if entry.position in recorded or (use.day and (first or date.min) <= use.day <= (last or date.max))
    ]
    return list(_rows(reader, uses, indices))


def _scheduled_by_reviews(reader: Reader) -> set[int]:
    rows = reader.rows(JournalRow, type=[events.ReviewAdopted.topic, events.ReviewWithdrawn.topic])
    reviews = reader.entries([row.position for row in rows])
    return {each.position for review in reviews for each in consequences(reader, review)}


def _perhaps_for(reader: Reader, state: State, first: date | None, last: date | None) -> set[int]:
    """The events that may be for a day of the period, found without reading every action and close."""
    span = positions_between(reader, first, last)
    rare = [kind.topic for kind in DISCRETION if kind not in (events.ActionRecorded, events.DayPublished)]
    return {
        *(row.position for row in reader.rows(JournalRow, type=rare)),
        *(row.position for row in reader.rows(DayRow, position=span)),
        *(row.action for row in reader.rows(StepRow, position=span)),
        *state.agenda.pending,
        *state.corrections,
    }


def _rows(reader: Reader, uses: list[tuple[Entry, Use]], indices: list[str] | None) -> Iterator[Judgement]:
    subjects = subjects_of(reader, [entry for entry, _ in uses])
    names = Names(reader, [*subjects.values(), *(use.security for _, use in uses)])
    revised = reader.revisions([entry.position for entry, _ in uses], reader.position + 1)
    for entry, use in uses:
        named = getattr(getattr(entry.event, "action", None), "index", None)
        touched = sorted({*use.effect, *use.weight} or ({named} if named else set()))
        wanted = [index for index in touched if not indices or index in indices]
        if touched and not wanted:
            continue
        index = max(
            wanted, key=lambda i: (abs(use.effect.get(i, 0)), abs(use.weight.get(i, 0))), default=None
        )
        effect, weight = (
            rounded(by[index] * 10_000, 2) if index in by else None for by in (use.effect, use.weight)
        )
        security, stamp = subjects.get(entry.position) if use.security is None else use.security, entry.stamp
        last = revised.get(entry.position)
        yield Judgement(
            entry.position,
            use.day,
            use.kind,
            type_of(entry.event),
            names.code(security),
            names.name(security, entry.position),
            index,
            effect,
            weight,
            use.reason or stamp.reason,
            stamp.actor,
            stamp.approved_by,
            stamp.recorded_at,
            last is not None and isinstance(last.event, events.ActionWithdrawn),
            use.summary or summary_of(entry.event),
        )
