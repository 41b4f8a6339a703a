"""Proposals that a close would overtake. Once their day is published, approval comes too late."""

import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date

from kijun.commands.application.catalogue import parse
from kijun.commands.decisions.closing import Close
from kijun.commands.decisions.command import Command, Desk
from kijun.commands.decisions.facts.amendment import Amend
from kijun.commands.decisions.facts.recording import record_action
from kijun.commands.decisions.reviews.adopting import AdoptReview
from kijun.commands.log.log import Log
from kijun.domain.basics.errors import Refusal
from kijun.domain.closing.forecast import coming
from kijun.domain.history.events import CommandsProposed, Entry, Event
from kijun.domain.history.fold import evolve
from kijun.domain.history.state import State
from kijun.domain.rules.doubt import Doubt
from kijun.domain.worksheet.action import Action


def overtaken_proposals(state: State, log: Log, through: date | None) -> Iterator[Doubt]:
    first = state.market.next_day()
    if not (state.proposals and first and through and first <= through):
        return
    for proposed in log.entries(state.proposals):
        day = min((each for each in _days(proposed, log) if each >= first), default=date.max)
        if day <= through:
            number = proposed.position
            text = f"proposal {number} takes effect on {day} and still waits, so that day would lack it"
            yield state.market.rules(day).thresholds.doubt("waiting_proposal", number, text, date=day)


def _days(proposed: Entry, log: Log) -> Iterator[date]:
    """The days that a proposal bears on. Only the rules can date its actions, so they are tried on a copy."""
    assert isinstance(proposed.event, CommandsProposed)
    trial = Desk(log.state_at(log.position), log, proposed.stamp.actor)
    before, revised = coming(trial.state), set[int]()
    for text in proposed.event.commands:
        with suppress(Refusal):  # what could not be approved now loses nothing by the close
            body = parse(json.loads(text)).body
            if isinstance(body, Close):
                continue
            if isinstance(body, Command):
                yield from _dates_in(body)
            if isinstance(body, AdoptReview):
                yield body.brief(trial.state, log).effective_day
            if target := getattr(body, "target", None):
                revised.add(trial.find(target))
            for event in _tried(trial, body):
                revised.add(getattr(event, "replaces", None) or 0)
                evolve(trial.state, Entry(trial.state.position + 1, proposed.stamp, event))
    yield from (each.day for each in before if each.position in revised)
    yield from (
        each.day for each in coming(trial.state) if each.position > log.position or each.position in revised
    )


def _tried(trial: Desk, body: Action | Command) -> Iterable[Event]:
    """The events of what gives an action new days."""
    if isinstance(body, Action):
        return record_action(trial, body)
    return body.decide(trial) if isinstance(body, Amend) and not body.adjust_on else ()


def _dates_in(command: Command) -> Iterator[date]:
    for value in vars(command).values():
        yield from (
            each for each in (value if isinstance(value, tuple) else (value,)) if isinstance(each, date)
        )
