"""The log for people: who recorded what, when and why, and all that concerns one security."""

import json
from dataclasses import dataclass
from datetime import date, datetime
from difflib import get_close_matches

from kijun.domain.actions import ACTIONS
from kijun.domain.basics.errors import Refusal
from kijun.domain.history import events
from kijun.domain.history.events import Entry, Event
from kijun.projections.published.adjustments import Adjustment, as_adjustments
from kijun.projections.tables.project import sortable, type_of
from kijun.projections.tables.reader import EVERYTHING, Between, Page, Reader, bearers
from kijun.projections.tables.rows import AdjustmentRow, JournalRow, MentionRow, ProposedCodeRow

SUMMARY_LENGTH = 300


@dataclass(frozen=True, slots=True)
class LogLine:
    position: int
    recorded_at: datetime
    actor: str
    authenticated: bool
    approved_by: str | None
    type: str
    id: str | None
    reason: str | None
    notice: str | None
    summary: str


@dataclass(frozen=True, slots=True)
class History:
    code: str
    events: list[LogLine]
    adjustments: list[Adjustment]


@dataclass(frozen=True, slots=True)
class Proposal:
    proposal: int
    status: str
    proposed_by: str
    proposed_at: datetime
    decided_by: str | None
    decided_at: datetime | None
    reason: str | None
    commands: list[str]


def log(
    reader: Reader,
    page: Page = EVERYTHING,
    *,
    after: int = 0,
    kind: str | None = None,
    actor: str | None = None,
    code: str | None = None,
    since: datetime | None = None,
    until: datetime | None = None,
) -> list[LogLine]:
    positions = (
        [each for each in _concerning(reader, code) if each > after] if code else Between(after + 1, None)
    )
    times = Between(sortable(since) if since else None, sortable(until) if until else None)
    rows = reader.rows(
        JournalRow, page, position=positions, type=kind and _types(kind), actor=actor, recorded_at=times
    )
    return [log_line(entry) for entry in reader.entries(row.position for row in rows)]


def history(reader: Reader, code: str) -> History:
    applied = reader.rows(AdjustmentRow, security=bearers(reader, code))
    return History(code, log(reader, code=code), as_adjustments(reader, applied))


def _concerning(reader: Reader, code: str) -> list[int]:
    mentions = {row.position for row in reader.rows(MentionRow, security=bearers(reader, code))}
    streams = [f"action/{each}" for each in mentions]
    streams += (f"proposal/{row.position}" for row in reader.rows(ProposedCodeRow, code=code))
    return sorted(mentions | {entry.position for name in streams for entry in reader.stream(name)})


def _types(kind: str) -> list[str]:
    """A misspelled type must not read as proof that there were none."""
    name, known = kind.replace("-", "_"), [*ACTIONS, *events.TOPICS]
    if name not in known:
        alike = " or ".join(get_close_matches(name[:60], known, 3, 0.4)) or "one that `kijun log` shows"
        raise Refusal(f"no event has the type {name[:60]}", f"Write {alike}", field="type")
    return list(ACTIONS) if name == events.ActionRecorded.topic else [name]


def proposals(reader: Reader) -> list[Proposal]:
    made = reader.rows(JournalRow, type=events.CommandsProposed.topic)
    return [_proposal(*reader.stream(f"proposal/{row.position}")) for row in made]


def _proposal(proposed: Entry, verdict: Entry | None = None) -> Proposal:
    assert isinstance(proposed.event, events.CommandsProposed)
    decided = verdict.stamp if verdict else None
    return Proposal(
        proposal=proposed.position,
        status=verdict.event.topic.removeprefix("proposal_") if verdict else "open",
        proposed_by=proposed.stamp.actor,
        proposed_at=proposed.stamp.recorded_at,
        decided_by=decided.actor if decided else None,
        decided_at=decided.recorded_at if decided else None,
        reason=decided.reason if decided else None,
        commands=proposed.event.commands,
    )


def log_line(entry: Entry) -> LogLine:
    stamp, summary = entry.stamp, _summary(entry.event)
    return LogLine(
        entry.position,
        stamp.recorded_at,
        stamp.actor,
        bool(stamp.authenticated),
        stamp.approved_by,
        type_of(entry.event),
        stamp.id,
        stamp.reason,
        stamp.notice,
        summary if len(summary) <= SUMMARY_LENGTH else f"{summary[: SUMMARY_LENGTH - 1]}…",
    )


def _summary(event: Event) -> str:
    fields: dict[str, object]
    match event:
        case events.LedgerOpened():
            fields = {"rulebooks": [rulebook.id for rulebook in event.rulebooks]}
        case events.BuiltInsAdopted():
            fields = {"edition": event.edition, "presets": len(event.presets), "days": len(event.calendar)}
        case events.PricesRecorded():
            fields = {"day": event.day, "rows": len(event.sheet.codes)}
        case events.DayPublished():
            levels = {each.index: each.levels[0].level for each in event.publication.indices if each.levels}
            fields = {"day": event.day, "forced": event.forced or None, **levels}
        case events.MarginRecorded():
            fields = {"day": event.day, "rows": len(event.rows), "late": event.late or None}
        case events.MarginScreened():
            fields = {"day": event.day, "issues": len(event.issues)}
        case events.CommandsProposed():
            return " ".join(event.commands)
        case events.ActionRecorded():
            fields = event.action.model_dump(mode="json", exclude={"type"}, exclude_defaults=True)
            fields["replaces_action"] = event.replaces
        case _:
            fields = event.model_dump(mode="json", exclude_none=True)
    return " ".join(f"{name}={_word(value)}" for name, value in fields.items() if value is not None)


def _word(value: object) -> str:
    return (
        str(value)
        if isinstance(value, str | date)
        else json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    )
