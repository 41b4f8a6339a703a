"""The log for people: who recorded what, when and why, and all that concerns one security."""

import json
from dataclasses import dataclass
from datetime import date, datetime
from difflib import get_close_matches

from kijun.domain.actions import ACTIONS
from kijun.domain.actions.reviews import ReviewOutcome
from kijun.domain.basics.errors import Refusal
from kijun.domain.history import events
from kijun.domain.history.events import Entry, Event
from kijun.domain.worksheet.action import SecurityAction
from kijun.projections.audit.proposals import counted
from kijun.projections.published.adjustments import Adjustment, as_adjustments
from kijun.projections.published.choice import Choice, chosen
from kijun.projections.published.names import Names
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
    code: str | None
    name: str | None


@dataclass(frozen=True, slots=True)
class History:
    code: str
    events: list[LogLine]
    adjustments: list[Adjustment]
    name: str | None  # of the code's latest bearer


def log(
    reader: Reader,
    page: Page = EVERYTHING,
    *,
    after: int = 0,
    kind: Choice = None,
    actor: Choice = None,
    code: Choice = None,
    since: datetime | None = None,
    until: datetime | None = None,
) -> list[LogLine]:
    codes, types = chosen(code), [name for each in chosen(kind) or () for name in _types(each)]
    positions = (
        {each for one in codes for each in _concerning(reader, one) if each > after}
        if codes
        else Between(after + 1, None)
    )
    times = Between(sortable(since) if since else None, sortable(until) if until else None)
    rows = reader.rows(
        JournalRow, page, position=positions, type=types or None, actor=chosen(actor), recorded_at=times
    )
    return lines_at(reader, [row.position for row in rows])


def lines_at(reader: Reader, positions: list[int]) -> list[LogLine]:
    entries = reader.entries(positions)
    subjects = subjects_of(reader, entries)
    names = Names(reader, subjects.values())
    return [_log_line(entry, names, subjects.get(entry.position)) for entry in entries]


def history(reader: Reader, code: str) -> History:
    securities = bearers(reader, code)
    applied = as_adjustments(reader, reader.rows(AdjustmentRow, security=securities))
    name = Names(reader, securities).name(securities[-1], reader.position)
    return History(code, log(reader, code=code), applied, name)


def subjects_of(reader: Reader, entries: list[Entry]) -> dict[int, int]:
    """By position, the one security that each entry is about. A revision is about its action's."""
    targets = {e.position: e.event.target for e in entries if isinstance(e.event, events.ActionEvent)}
    found = {}
    for entry in (*reader.entries(set(targets.values())), *entries):
        match entry.event:
            case events.ActionRecorded(action=SecurityAction() | ReviewOutcome(), securities=(security, *_)):
                found[entry.position] = security
            case events.MarginEvent(security=security):
                found[entry.position] = security
    return found | {position: found[target] for position, target in targets.items() if target in found}


def needed_force(event: events.DayPublished) -> bool:
    """The first release marked every day of a forced close, whether or not a guard had stopped it."""
    return any(each.waiver is None for each in event.publication.waived)


def reason_of(entry: Entry) -> str | None:
    event = entry.event
    is_bystander = isinstance(event, events.DayPublished) and event.forced and not needed_force(event)
    return None if is_bystander else entry.stamp.reason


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


def _log_line(entry: Entry, names: Names, security: int | None) -> LogLine:
    stamp = entry.stamp
    return LogLine(
        entry.position,
        stamp.recorded_at,
        stamp.actor,
        bool(stamp.authenticated),
        stamp.approved_by,
        type_of(entry.event),
        stamp.id,
        reason_of(entry),
        stamp.notice,
        summary_of(entry.event),
        names.code(security),
        names.name(security, entry.position),
    )


def summary_of(event: Event) -> str:
    summary = _summary(event)
    return summary if len(summary) <= SUMMARY_LENGTH else f"{summary[: SUMMARY_LENGTH - 1]}…"


def _summary(event: Event) -> str:
    if isinstance(event, events.DoubtsAccepted):
        return "; ".join(f"{doubt.kind}: {doubt.text}" for doubt in event.doubts)
    if isinstance(event, events.CommandsProposed):
        whole = " ".join(event.commands)
        return whole if len(whole) <= SUMMARY_LENGTH else counted(event.commands)
    return " ".join(f"{name}={_word(value)}" for name, value in _in_brief(event).items() if value is not None)


def _in_brief(event: Event) -> dict[str, object]:
    """An event's fields, with counts in place of its bulk."""
    match event:
        case events.LedgerOpened():
            return {"rulebooks": [rulebook.id for rulebook in event.rulebooks]}
        case events.BuiltInsAdopted():
            return {"edition": event.edition, "presets": len(event.presets), "days": len(event.calendar)}
        case events.PricesRecorded():
            return {"day": event.day, "rows": len(event.sheet.codes)}
        case events.DayPublished():
            levels = {each.index: each.levels[0].level for each in event.publication.indices if each.levels}
            return {"day": event.day, "forced": needed_force(event) or None, **levels}
        case events.TradingValuesRecorded():
            return {"day": event.day, "rows": len(event.values)}
        case events.TurnoverRecorded():
            return {"month": f"{event.month:%Y-%m}", "rows": len(event.rows)}
        case events.TotalsAgreed():
            return {"day": event.day, "rows": len(event.totals)}
        case events.ReviewAdopted():
            return event.model_dump(mode="json", exclude={"lines"}) | {"issues": len(event.lines)}
        case events.MarginRecorded():
            return {"day": event.day, "rows": len(event.rows), "late": event.late or None}
        case events.MarginScreened():
            return {"day": event.day, "issues": len(event.issues)}
        case events.ActionRecorded():
            fields = event.action.model_dump(mode="json", exclude={"type"}, exclude_defaults=True)
            return fields | {"replaces_action": event.replaces}
    return event.model_dump(mode="json", exclude_none=True)


def _word(value: object) -> str:
    return (
        str(value)
        if isinstance(value, str | date)
        else json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    )
