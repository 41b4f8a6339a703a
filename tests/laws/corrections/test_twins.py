from dataclasses import replace

import pytest

from kijun.domain.closing import hindsight
from tests.laws.corrections.history import Belief, Fact, invent
from tests.laws.corrections.twins import disagreement, shrunk


@pytest.mark.parametrize("seed", range(1, 9))
def test_mistakes_that_are_all_put_right_leave_no_trace_after_the_last_correction(seed):
    assert disagreement(invent(seed), verify=True) is None, disagreement(shrunk(invent(seed)))


def test_a_replay_that_keeps_a_wrong_version_is_caught_and_shrunk_to_that_fact(monkeypatch):
    history = invent(1)
    split = {"type": "split", "code": "2002", "ex_date": history.days[3]}
    corrected = Fact(split | {"ratio": 2}, (Belief(0, split | {"ratio": 3}), Belief(5, split | {"ratio": 2})))
    monkeypatch.setattr(hindsight, "struck", lambda *_: set())

    smallest = shrunk(replace(history, facts=[history.facts[0], corrected], wrong_prices=[]))

    assert (len(smallest.facts), "differ" in disagreement(smallest)) == (1, True)
