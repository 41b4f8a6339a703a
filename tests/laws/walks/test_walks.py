import random
from dataclasses import replace
from datetime import timedelta

import pytest

from kijun import Ledger
from kijun.commands.application.catalogue import COMMANDS
from kijun.commands.decisions.facts.revisions import Withdraw
from kijun.commands.log import embargo
from kijun.domain.actions.ex_events import Split
from kijun.domain.backcalc.scenario import Scenario
from kijun.domain.worksheet.action import Action
from kijun.projections.ahead import pro_forma
from tests.laws.generators import GENERATORS
from tests.laws.market import invent_market
from tests.laws.walks.checking import check, shrunk
from tests.laws.walks.laws import LAWS, remedies, secrecy
from tests.laws.walks.laws.effects import EFFECTS, NO_EFFECT
from tests.laws.walks.laws.questions import NOT_ASKED, QUESTIONS
from tests.laws.walks.walk import Move, Walk, invent_walk, random_move, steady


@pytest.mark.parametrize("seed", [2, 4, 6, 8, 10])
def test_a_walk_obeys_every_law(seed):
    walk = invent_walk(seed)

    for law, failure in check(walk).failures.items():
        pytest.fail(shrunk(walk, law, failure)[1].text)


def test_every_command_in_the_catalogue_has_a_generator():
    assert set(GENERATORS) == set(COMMANDS)


def test_every_command_has_an_effect_that_is_checked_or_a_reason_not_to():
    listed = [*EFFECTS, *(kind for kinds in NO_EFFECT.values() for kind in kinds)]

    assert sorted(listed) == sorted(COMMANDS)


def walk_through(kinds, rng):
    """A move of each kind, once a review is adopted and an action has taken effect. Four eyes come last."""
    market = steady(invent_market(rng, "phase-out"))
    day = market.month_ends()[0] + 1
    of_four_eyes = ["set_four_eyes", *["split", "set_ffw", "classify"] * 2, "reject", "approve"]
    others = sorted(kinds - {"set_four_eyes", "reject", "approve"})
    kinds = ["adopt_review", *rng.sample(others, len(others)), *of_four_eyes]
    taken = Move(0, "set_ffw", about=2, subject=1, seed=1)
    return Walk(0, market, 0, (taken, *(random_move(rng, kind, day) for kind in kinds)))


def test_every_generator_gives_a_command_that_is_accepted_with_an_honest_receipt():
    """All five laws would treble the time that these long walks take."""
    missing = set(COMMANDS)
    for seed in range(1, 21):
        report = check(walk_through(missing, random.Random(seed)), ["receipts"])
        for failure in report.failures.values():
            pytest.fail(failure.text)
        missing -= report.accepted
        if not missing:
            break

    assert not missing


def test_every_method_of_a_ledger_is_asked_as_a_reader_or_has_a_reason_not_to_be():
    listed = [*QUESTIONS, *(method for methods in NOT_ASKED.values() for method in methods)]

    assert sorted(listed) == sorted(name for name in dir(Ledger) if not name.startswith("_"))


# Each law can fail


def short_walk(*moves, secrecy=0):
    """These moves, each as its type and the day that it is about, among others that do not matter."""
    moves = [("waive_guard", 7), ("change_particulars", 8), *moves]
    made = [Move(5, kind, about, subject=1, seed=1) for kind, about in moves]
    market = invent_market(random.Random(1), "spring-2025")
    return Walk(1, market, secrecy, (*made, replace(made[0], type="set_market_rules")))


def smallest_violation(walk, law):
    """The rule that is broken, and the types of the moves that it takes."""
    walk, failure = shrunk(walk, law, check(walk, [law]).failures[law])
    return failure.rule, [move.type for move in walk.moves]


def test_a_withheld_action_that_stays_in_the_readers_state_breaks_secrecy(monkeypatch):
    monkeypatch.setattr(secrecy, "CHANCE", 1)
    monkeypatch.setattr(embargo, "unknow", lambda *_: None)

    rule, moves = smallest_violation(short_walk(("split", 9), secrecy=1), "secrecy")

    assert (rule, len(moves)) == ("readers' status differs", 1)


def test_a_release_a_day_early_breaks_secrecy(monkeypatch):
    on = embargo.Embargoes.on
    monkeypatch.setattr(embargo.Embargoes, "on", lambda self, today: on(self, today + timedelta(1)))

    failures = check(short_walk(("split", 10), ("split", 12), secrecy=1), ["secrecy"]).failures

    assert failures["secrecy"].rule == "an event is released before its day"


def test_pro_forma_holdings_that_pass_over_the_coming_days_break_the_law_of_forecasts(monkeypatch):
    monkeypatch.setattr(pro_forma, "openings", lambda *_, **__: iter(()))

    assert smallest_violation(short_walk(("split", 6)), "forecasts") == (
        "pro-forma holdings differ",
        ["split"],
    )


def test_a_back_calculation_that_ignores_splits_is_caught(monkeypatch):
    monkeypatch.setattr(Scenario, "ignores", lambda _, action: isinstance(action, Split))

    rule, moves = smallest_violation(short_walk(("split", 6)), "back-calculation")

    assert (rule.startswith("a back-calculation"), moves) == (True, ["split"])


def test_a_withdrawal_that_does_nothing_breaks_the_law_of_honest_receipts(monkeypatch):
    monkeypatch.setattr(Withdraw, "decide", lambda *_: iter(()))

    rule, moves = smallest_violation(short_walk(("split", 9), ("withdraw", 5)), "receipts")

    assert (rule, moves[1:]) == ("a withdrawn action is still in the schedule", ["withdraw"])


def test_a_remedy_that_is_refused_for_the_same_reason_breaks_the_law_of_remedies(monkeypatch):
    monkeypatch.setattr(Action, "overrides", lambda _: ())  # so adjust_on moves nothing

    assert smallest_violation(short_walk(("set_ffw", 3)), "remedies") == (
        "a remedy leads in a circle",
        ["set_ffw"],
    )


def test_a_remedy_that_is_in_no_list_breaks_the_law_of_remedies(monkeypatch):
    monkeypatch.setattr(remedies, "OF_REFUSALS", {})

    failures = check(short_walk(("set_ffw", 3)), ["remedies"]).failures

    assert failures["remedies"].rule == "a remedy is neither followed nor listed as a check"


def test_a_crash_breaks_every_law(monkeypatch):
    monkeypatch.setattr(Split, "apply", lambda *_: 1 / 0)

    failures = check(short_walk(("split", 6))).failures

    assert {law: failure.rule for law, failure in failures.items()} == dict.fromkeys(
        LAWS, "ZeroDivisionError"
    )
