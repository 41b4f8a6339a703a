"""No kind of index, review or command escapes the laws."""

import random
from functools import cache
from typing import get_args

import pytest

from kijun.adapters.rules import opening_event
from kijun.commands.application.catalogue import COMMANDS
from kijun.domain.actions import ACTIONS
from kijun.domain.market.review_records import ReviewKind
from kijun.domain.rules.rulebook import IndexDefinition, Selection
from tests.laws.corrections.decisions import KEEPERS
from tests.laws.corrections.facts import SETTINGS
from tests.laws.corrections.history import REVISIONS
from tests.laws.generators import GENERATORS, Draw
from tests.laws.market import ERAS, invent_market

DRAWS = 20  # of each era: enough to meet every choice that it or a generator makes

EXEMPT = {  # the fields that no history sets, each with the reason
    IndexDefinition: {},
    Selection: {
        "near": "it only marks lines of a review's report, and changes no result",
    },
}


@cache
def markets():
    return [invent_market(random.Random(seed), era) for era in ERAS for seed in range(DRAWS)]


@cache
def definitions():
    """Those of the indices that an era sets up or a generator starts, with each preset written out."""
    presets, rng = opening_event().presets, random.Random(1)
    commands = [command for market in markets() for command in market.setup]
    for market in markets():
        commands += GENERATORS["define_index"](Draw(market, rng, day=5))
    found = []
    for command in commands:
        if command["type"] == "define_index":
            preset = presets[command["preset"]].model_dump(mode="json") if "preset" in command else {}
            found.append(IndexDefinition.model_validate(preset | command.get("definition", {})))
    return found


@pytest.mark.parametrize("model", EXEMPT, ids=lambda model: model.__name__)
def test_each_field_of_a_definition_leaves_its_default_in_some_history_or_is_exempt(model):
    records = [part for each in definitions() for part in (each, each.review) if isinstance(part, model)]
    unused = {
        name
        for name, field in model.model_fields.items()
        if all(getattr(record, name) == field.default for record in records)
    }

    assert unused == set(EXEMPT[model])


def test_each_kind_of_review_is_held_in_some_era():
    held = {review.kind for market in markets() for review in market.reviews if market.timetable(review)}

    assert held == set(get_args(ReviewKind))


def test_every_command_that_is_no_action_has_a_keeper_or_is_a_setting_or_a_revision():
    holiday = "change_calendar"  # a history has its own place for the one sudden holiday

    assert set(COMMANDS) - set(ACTIONS) - {*KEEPERS, *SETTINGS, *REVISIONS, holiday} == set()
