"""The rows that an entry adds to the read models. It needs no state and no rulebook."""

import json
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import lru_cache

from kijun.domain.actions.admission import Admission
from kijun.domain.basics.numbers import plain
from kijun.domain.history import events
from kijun.domain.history.events import Entry
from kijun.domain.worksheet.abridgement import in_full
from kijun.domain.worksheet.publication import IndexDay, Publication
from kijun.projections.tables import rows
from kijun.projections.tables.embargoes import embargo_rows
from kijun.projections.tables.rows import Row

_CODE_FIELDS = ("code", "codes", "absorbed", "replaces", "spun_off_from", "members")


@lru_cache(maxsize=1)  # a batch's events share one time
def sortable(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="microseconds")


def type_of(event: events.Event) -> str:
    return event.action.type if isinstance(event, events.ActionRecorded) else event.topic


def project(entry: Entry) -> Iterator[Row]:
    at, stamp, event = entry.position, entry.stamp, entry.event
    yield rows.JournalRow(at, sortable(stamp.recorded_at), stamp.actor, type_of(event), stamp.id)
    if stamp.embargo:
        yield from embargo_rows(entry, stamp.embargo)
    match event:
        case events.ActionRecorded() | events.ActionAmended():
            for security in dict.fromkeys(event.securities):
                yield rows.MentionRow(at, security)
            if isinstance(event.action, Admission):
                yield rows.SecurityRow(at, event.securities[0], event.action.code)
        case events.DoubtsAccepted():
            yield from (rows.MentionRow(at, security) for security in event.securities)
        case events.IndexDefined():
            yield rows.IndexRow(at, event.index, event.definition.name, plain(event.definition.base_value))
        case events.CommandsProposed():
            yield from (rows.ProposedCodeRow(at, code) for code in sorted(_codes_in(event.commands)))
        case events.DayPublished():
            yield from _publication(at, event.day.isoformat(), event.publication)
        case events.MarginScreened():
            yield from _screening(at, event)
        case events.MarginEvent():
            yield from _margin_decision(at, event)


def _codes_in(commands: list[str]) -> set[str]:
    named = [fields.get(name) or [] for fields in map(json.loads, commands) for name in _CODE_FIELDS]
    return {code for each in named for code in ([each] if isinstance(each, str) else each)}


def _publication(at: int, day: str, publication: Publication) -> Iterator[Row]:
    yield rows.DayRow(at, day)
    for index in in_full(publication):
        yield from _index_day(at, day, index)
    for action in publication.applied:
        yield rows.StepRow(at, action)
    for p in publication.profiles:
        standing = " ".join(p.segments), int(p.local), p.status
        yield rows.ProfileRow(
            at, p.security, day, p.code, p.name, p.kind, *standing, p.listed_shares, p.issued_shares
        )
    for r in publication.replayed:
        yield rows.ReplayedRow(
            at, r.index, r.variant, r.day.isoformat(), r.level, r.market_cap, r.base_market_cap
        )


def _index_day(at: int, day: str, index: IndexDay) -> Iterator[Row]:
    name = index.index
    for v in index.levels:
        yield rows.ValueRow(
            at,
            name,
            v.variant,
            day,
            index.status,
            v.level,
            index.market_cap,
            v.base_market_cap,
            index.members,
        )
    for line, a in enumerate(index.adjustments, 1):
        yield rows.AdjustmentRow(
            at, name, line, day, a.kind, a.cause, a.security, a.shares, a.price, a.amount, a.action, a.rule
        )
    for h in index.holdings:
        yield rows.HoldingRow(
            at,
            name,
            h.security,
            day,
            h.listed_shares,
            h.ffw,
            h.cap_factor,
            h.transition_factor,
            h.index_shares,
        )
    for security in index.leavers:
        yield rows.HoldingRow(at, name, security, day)


def _screening(at: int, event: events.MarginScreened) -> Iterator[Row]:
    day = event.day.isoformat()
    yield rows.MarginDayRow(at, day)
    for i in event.issues:
        figures = i.listed_shares, i.short_balance, i.long_balance, i.price, i.average
        yield rows.MarginIssueRow(
            at, i.security, day, i.code, *figures, "; ".join(i.watch), " ".join(i.not_judged)
        )


def _margin_decision(at: int, event: events.MarginEvent) -> Iterator[Row]:
    yield rows.MentionRow(at, event.security)
    if isinstance(event, events.MarginDesignated | events.MarginReleased):
        decision = "designated" if isinstance(event, events.MarginDesignated) else "released"
        figures = " ".join(f"{name}={figure}" for name, figure in event.figures.items())
        day = event.day.isoformat()
        yield rows.MarginDecisionRow(at, event.security, day, event.code, decision, event.criterion, figures)
