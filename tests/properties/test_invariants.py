import random
from itertools import groupby

import pytest

from tests.properties.histories import administered, invented

ERAS = ("2019", "2025")
MONTHS = 7
ADMISSIONS = ("register_security", "list_security", "technical_listing")


def answers(ledger):
    members = {index.index: ledger.constituents(index.index) for index in ledger.indices()}
    return ledger.levels(), members


@pytest.mark.parametrize("era", ERAS)
def test_with_every_price_at_its_theoretical_value_no_action_moves_a_level(desk, era):
    ledger = administered(desk, *invented(5, era, months=MONTHS, still=True))

    assert len({line.cause for line in ledger.adjustments()}) > 12
    for index in ledger.indices():
        levels = [each.level for each in ledger.levels(index.index, variant="price")]
        assert max(levels) - min(levels) <= 0.01


def fact_of(command):
    """Versions of one fact must keep their order, since the later replaces the earlier."""
    kind = "dividend" if command["type"].endswith("_dividend") else command["type"]
    return kind, command.get("code")


@pytest.mark.parametrize("era", ERAS)
def test_the_order_of_recording_does_not_matter(new_desk, era):
    commands, prices = invented(6, era, months=MONTHS)
    dice, shuffled = random.Random(6), []
    for _, month in groupby(commands, lambda command: command["type"] == "close"):
        month = list(month)
        turn = {fact: dice.random() for fact in dict.fromkeys(map(fact_of, month))}
        # A security must exist before it is named, and an action before it is withdrawn.
        shuffled += [c for c in month if c["type"] in ADMISSIONS]
        others = (c for c in month if c["type"] not in ADMISSIONS)
        shuffled += sorted(others, key=lambda c: (c["type"] == "withdraw", turn[fact_of(c)]))

    assert shuffled != commands
    assert answers(administered(new_desk(), shuffled, prices)) == answers(
        administered(new_desk(), commands, prices)
    )


@pytest.mark.parametrize("era", ERAS)
def test_closing_day_by_day_equals_closing_at_once(new_desk, era):
    commands, prices = invented(7, era, months=4)
    notices = [command for command in commands if command["type"] != "close"]
    at_once = administered(new_desk(), [*notices, commands[-1]], prices)

    daily = administered(new_desk(), notices, prices)
    for day in sorted({row["date"] for row in prices}):
        daily.close(day)

    assert answers(daily) == answers(at_once)
    assert daily.adjustments() == at_once.adjustments()
    assert daily.verify().days == len({level.date for level in at_once.levels()})


@pytest.mark.parametrize("era", ERAS)
def test_rebuilt_projections_equal_live_ones(desk, era):
    ledger = administered(desk, *invented(6, era, months=MONTHS))
    live = answers(ledger), ledger.adjustments(), ledger.schedule(), ledger.opening(), ledger.log()

    ledger.rebuild()

    assert (answers(ledger), ledger.adjustments(), ledger.schedule(), ledger.opening(), ledger.log()) == live


@pytest.mark.parametrize("era", ERAS)
def test_the_opening_is_what_the_close_then_publishes(desk, era):
    commands, prices = invented(8, era, months=2)
    ledger = administered(desk, commands[:-1], prices)

    for day in sorted({row["date"] for row in prices if row["date"] > str(ledger.status().last_published)}):
        openings = ledger.opening()
        ledger.close(day)
        for opening in openings:
            closing = ledger.levels(opening.index, since=day)
            assert {v.variant: v.base_market_cap for v in opening.levels} == {
                v.variant: v.base_market_cap for v in closing
            }
            members = ledger.constituents(opening.index)
            assert [(m.code, m.index_shares) for m in opening.constituents] == [
                (m.code, m.index_shares) for m in members
            ]
