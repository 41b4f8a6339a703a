"""No value of any field of any command gives a traceback: the answer is a receipt or a refusal."""

import json
from collections import defaultdict
from contextlib import suppress
from datetime import timedelta

import pytest

from kijun import KijunError, Refusal
from kijun.adapters.http.protocol.encoding import encoded
from kijun.commands.application.catalogue import COMMANDS, parse
from kijun.commands.application.fields import fields_of
from kijun.commands.decisions.command import Envelope
from kijun.domain.actions import ACTIONS
from tests.laws.no_crashes.awkward import VALUES, brief, dice, few, places_in, replaced
from tests.laws.no_crashes.ledgers import CODES, LAST_PRICED, WHY, copy_of
from tests.laws.no_crashes.specimens import STRUCTURES, built_in, example, first_to_take, specimen

FREE_TEXT = {*Envelope.model_fields, "name", "label", "classes"}  # they take most values, and all alike
QUESTIONS = ["log", "opening", "announcement", "indices", "securities", "judgements", "withheld"]


def changes_to(command):
    """Each place in a command that can hold a value, with the command that has that place."""
    for field in fields_of(command["type"]):
        whole = command
        if field.name not in command and field.name in STRUCTURES:
            whole = command | {field.name: STRUCTURES[field.name]}
        elif field.name not in command and field.kind in ("codes", "words"):
            whole = command | {field.name: [None]}
        yield whole, (field.name,)
        yield from ((whole, path) for path in places_in(whole.get(field.name), (field.name,)))
    yield command, ("type",)
    yield command, ("no_such_field",)


def awkward_forms(whole, path, count):
    """The command with awkward values at one place. In a table, they stand for a key too."""
    for value in few(VALUES, count, whole["type"], path):
        yield f"{path} = {brief(value)}", replaced(whole, path, value)
        if len(path) == 2 and isinstance(table := whole[path[0]], dict) and isinstance(value, str | int):
            yield f"{path} named {brief(value)}", whole | {path[0]: table | {value: table[path[1]]}}


def is_well_formed(trial, command, crashes):
    """Whether validation passes a command. What it passes must also be readable as it is stored."""
    with crashes.watching(trial):
        try:
            request = parse(command)
        except Refusal:
            return False
        assert parse(json.loads(request.as_json())).digest()
        return True
    return False


def send_each(trials, path, crashes):
    """Send each batch to a copy of a ledger. A copy serves until a batch changes it."""
    trials = list(trials)
    while trials:
        with copy_of(path) as ledger:
            head = ledger.head()
            while trials and ledger.head() == head:
                trial, batch = trials.pop()
                with crashes.watching(trial):
                    send(ledger, batch, trial)


def send(ledger, batch, trial):
    try:
        receipt = ledger.apply(batch)
    except Refusal as refusal:
        str(refusal)  # its message is made only now
        return
    assert encoded(receipt)
    require_running(ledger, trial)


def require_running(ledger, trial):
    """What was accepted must not stop the ledger from answering, nor crash a later close."""
    last = ledger.status().last_published
    assert encoded(ledger.schedule())
    with suppress(Refusal):
        assert encoded(getattr(ledger, dice(trial).choice(QUESTIONS))())
    with suppress(Refusal):
        is_far = dice(trial).random() < 0.1  # months take long, and the schedule has forecast them
        ledger.close(LAST_PRICED if is_far else last + timedelta(4), force=True, **WHY)
        assert encoded(ledger.status())


def amendment(action, field, value):
    changes = {"type": "amend", "target": "first", "changes": {field: value}}
    return [action | {"id": "first"}, changes | WHY]


@pytest.mark.parametrize("name", COMMANDS)
def test_any_value_in_any_field_gets_a_receipt_or_a_refusal(name, moments, crashes):
    command, path = specimen(name, moments)
    passed = defaultdict(dict)  # by field, with all the free text as one
    # Validation is quick, and refuses most. The ledger's time is kept for what gets past it.
    for whole, place in changes_to(command):
        forms = [each for each in awkward_forms(whole, place, 8) if is_well_formed(*each, crashes)]
        field = "free text" if place[0] in FREE_TEXT else place[0]
        passed[field] |= forms[:1] if FREE_TEXT.intersection(place) else forms
    trials = [each for field, forms in passed.items() for each in few(list(forms.items()), 1, name, field)]
    send_each(trials, path, crashes)
    crashes.require_none()


@pytest.mark.parametrize("name", ACTIONS)
def test_an_action_can_be_amended_to_any_value_without_a_crash(name, moments, crashes):
    action, path = specimen(name, moments)
    trials = [
        (f"{field.name} amended to {brief(value)}", amendment(action, field.name, value))
        for field in fields_of(name)
        for value in VALUES
    ]
    send_each(few(trials, 3, name), path, crashes)
    crashes.require_none()


def defining(preset, **fields):
    command = {"type": "define_index", "index": "own", "start": "2026-03-16", **fields}
    return command | {"definition": built_in("preset", preset)}


def ruling(name, rules, **fields):
    return {"type": name, "date": "2026-03-16", "rules": rules, **fields, **WHY}


WRITTEN_OUT = {
    "a segment's index": lambda: defining("prime"),
    "an index that keeps itself": lambda: defining("topix-by-rule", members=CODES),
    "an index that selects": lambda: defining("growth-250"),
    "a sub-index": lambda: defining("topix-core30"),
    "today's rulebook": lambda: ruling("set_rulebook", built_in("rulebook", "tse-2025"), rulebook="tse-2025"),
    "the old rulebook": lambda: ruling("set_rulebook", built_in("rulebook", "tse-2019"), rulebook="tse-2025"),
    "the market's rules": lambda: ruling("set_market_rules", built_in("market") | {"top_price_limit": 10**8}),
}


@pytest.mark.parametrize("kind", WRITTEN_OUT)
def test_any_value_in_a_definition_or_a_rule_gets_a_receipt_or_a_refusal(kind, moments, crashes):
    command = WRITTEN_OUT[kind]()
    places = [place for place in places_in(command) if place[1:]]
    forms = [form for place in places for form in awkward_forms(command, place, 1)]
    send_each(few(forms, 20, kind), first_to_take(command, moments), crashes)
    crashes.require_none()


LIMITS = {
    "date": ["1949-05-16", "2097-12-31"],
    "integer": [0, 1, -(10**15), 10**15],
    "decimal": [0, "0.0001", "1e-50", "1e10", "1e30"],
    "ratio": ["1/999999999999", "999999999999/0.000000000001", "0.333333333333"],
}
"""The ends of what each kind of field allows. Most awkward values never get as far as the arithmetic."""


@pytest.mark.parametrize("name", COMMANDS)
def test_the_limits_of_a_field_get_a_receipt_or_a_refusal(name, moments, crashes):
    command, path = specimen(name, moments)
    forms = [
        (f"{field.name} = {value}", command | {field.name: value} | WHY)
        for field in fields_of(name)
        for value in LIMITS.get(field.kind, ())
    ]
    passed = [each for each in [("its example", command), *forms] if is_well_formed(*each, crashes)]
    send_each(few(passed, 1, name), path, crashes)
    crashes.require_none()


def test_every_field_with_parts_has_a_specimen_whose_parts_are_tried():
    lacking = [
        (name, field.name)
        for name in COMMANDS
        for field in fields_of(name)
        if field.kind == "json" and field.name not in {*example(name), *STRUCTURES, "definition"}
    ]
    assert not lacking, "add to STRUCTURES"


def test_whatever_stands_in_place_of_a_command_is_refused(moments, crashes):
    with copy_of(moments["march"]) as ledger:
        for value in VALUES:
            with crashes.watching(brief(value)), pytest.raises(KijunError):
                ledger.apply([value])
    crashes.require_none()
