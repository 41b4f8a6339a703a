import random
from functools import cache

import pytest

from kijun.commands.application.catalogue import COMMANDS
from kijun.domain.closing import hindsight
from tests.laws.corrections.facts import Belief, Fact
from tests.laws.corrections.history import KINDS, History, invent
from tests.laws.corrections.shrinking import shrunk
from tests.laws.corrections.twins import judge
from tests.laws.market import invent_market

# The kinds of command are dealt out among these. If a new kind leaves a command unsent, choose other seeds.
SEEDS = (23, 93, 57, 225, 254, 136, 29)


def history_of(seed):
    return invent(seed, KINDS[SEEDS.index(seed) :: len(SEEDS)])


@cache
def verdict_on(seed):
    return judge(history_of(seed), verify=True)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_ledger_whose_mistakes_were_put_right_equals_one_that_had_none(seed):
    violation = verdict_on(seed).violation

    assert violation is None, judge(shrunk(history_of(seed))).violation or violation


def test_every_command_of_the_catalogue_is_accepted_in_one_of_those_histories():
    assert set().union(*(verdict_on(seed).accepted for seed in SEEDS)) == set(COMMANDS)


def test_a_replay_that_keeps_a_wrong_version_is_caught_and_shrunk_to_that_fact(monkeypatch):
    market = invent_market(random.Random(1), "spring-2019")
    split = {"type": "split", "code": "2002", "ex_date": market.days[3], "ratio": 2}
    corrected = Fact("split", split, (Belief(0, split | {"ratio": 3}), Belief(5, split)))
    ffw = {"type": "set_ffw", "code": "1001", "date": market.days[4], "ffw": "0.3"}
    timely = Fact("set_ffw", ffw, (Belief(0, ffw),))
    monkeypatch.setattr(hindsight, "struck", lambda *_: set())

    smallest = shrunk(History(market, (timely, corrected)))

    assert smallest.facts == (corrected,)
    assert "differ" in judge(smallest).violation


def test_a_crash_in_the_timely_ledger_is_a_violation_too():
    market = invent_market(random.Random(1), "spring-2019")
    history = History(market, (), holiday=("no day", 0))

    assert "In the timely ledger:\nRefusal" in judge(history).violation
