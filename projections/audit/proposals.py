"""Proposals (申請) under four eyes, in a form that the second pair of eyes can read."""

import json
from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from kijun.domain.basics.errors import Refusal
from kijun.domain.history.events import CommandsProposed, Entry
from kijun.projections.published.names import Names
from kijun.projections.tables.reader import Reader
from kijun.projections.tables.rows import JournalRow, SecurityRow

LONGEST_LIST = 10
_DAY_FIELDS = ("date", "ex_date", "record_date", "fiscal_year_end", "through", "start")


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
    summary: str


@dataclass(frozen=True, slots=True)
class ProposedCommand:
    line: int
    type: str
    code: str | None
    name: str | None
    date: str | None
    details: str  # its other fields; a long list is only counted
    reason: str | None


def counted(commands: list[str]) -> str:
    """Such as "280 × change_shares, 20 × split"."""
    types = Counter(json.loads(text)["type"] for text in commands)
    return ", ".join(f"{count:,} × {name}" for name, count in types.most_common())


def proposals(reader: Reader) -> list[Proposal]:
    made = reader.rows(JournalRow, type=CommandsProposed.topic)
    return [_proposal(*reader.stream(f"proposal/{row.position}")) for row in made]


def _proposal(proposed: Entry, verdict: Entry | None = None) -> Proposal:
    assert isinstance(proposed.event, CommandsProposed)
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
        summary=counted(proposed.event.commands),
    )


def commands_of(reader: Reader, proposal: int) -> list[ProposedCommand]:
    course = reader.stream(f"proposal/{proposal}")
    if not course or not isinstance(event := course[0].event, CommandsProposed):
        remedy = "`kijun proposals --all` lists them"
        raise Refusal(f"there is no proposal {proposal}", remedy, field="proposal")
    commands = [json.loads(text) for text in event.commands]
    codes = {fields.get("code") for fields in commands}
    bearers = {
        row.code: row.security
        for row in reader.rows(SecurityRow)
        if row.code in codes and row.position < proposal
    }
    names = Names(reader, bearers.values())
    return [
        _row(line, fields, names.name(bearers.get(fields.get("code")), proposal))
        for line, fields in enumerate(commands, 1)
    ]


def _row(line: int, fields: dict[str, Any], name: str | None) -> ProposedCommand:
    kind, code, reason = fields.pop("type"), fields.pop("code", None), fields.pop("reason", None)
    name = name or fields.pop("name", None)  # of an issue that this proposal brings in
    # An ex-date and a record date are easily confused, so they are also named among the details.
    day = next((fields[field] for field in _DAY_FIELDS if field in fields), None)
    fields.pop("date", None)
    details = " ".join(f"{field}={_word(value)}" for field, value in fields.items())
    return ProposedCommand(line, kind, code, name, day, details, reason)


def _word(value: object) -> str:
    if isinstance(value, list) and len(value) > LONGEST_LIST:
        return f"[×{len(value):,}]"
    if type(value) is int and abs(value) > 9999:  # which leaves a year as it is
        return f"{value:,}"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, separators=(",", ":"))
