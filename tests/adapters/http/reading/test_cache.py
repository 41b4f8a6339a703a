import asyncio
from functools import partial

import pytest

from kijun.adapters.http.shared.cache import ENTRY_BYTES, Cache
from kijun.adapters.http.shared.lookout import Lookout
from kijun.adapters.http.shared.questions import Answer, Question
from tests.adapters.http.harness import OFFERING, TUESDAY, WEDNESDAY, bearer


def worked_out(cache, *rounds):
    """The questions that had to be calculated. Those of one round are asked at once."""
    asked = []

    async def ask(question):
        asked.append(question)
        return Answer("before", 1, b"1234")

    async def ask_all():
        for questions in rounds:
            await asyncio.gather(*(cache.answer(each, "before", 1, partial(ask, each)) for each in questions))

    asyncio.run(ask_all())
    return asked


def test_those_who_ask_the_same_thing_share_one_calculation():
    assert worked_out(Cache(), "aaaa", "a") == ["a"]


def test_a_full_cache_forgets_the_answer_used_longest_ago():
    room_for_two = Cache(2 * (4 + ENTRY_BYTES))
    assert worked_out(room_for_two, *"abacab") == ["a", "b", "c", "b"]


def test_whoever_asks_after_a_write_is_not_given_a_calculation_that_began_before_it():
    cache, versions = Cache(), [("before", 1), ("after", 2)]
    answers = [Answer(*each, b"") for each in versions]

    async def ask():
        return answers.pop(0)

    async def ask_twice():
        return await asyncio.gather(*(cache.answer("levels", *each, ask) for each in versions))

    assert [answer.version for answer in asyncio.run(ask_twice())] == ["before", "after"]


@pytest.fixture
def calculated(api, monkeypatch):
    """Which of some paths the service has to work out, and does not find in its cache."""
    asked, answer = [], Question.answer
    monkeypatch.setattr(Question, "answer", lambda *given: asked.append(1) or answer(*given))

    def misses(path):
        asked.clear()
        api.get(path).raise_for_status()
        return bool(asked)

    return lambda paths: [path for path in paths if misses(path)]


def test_a_write_drops_only_the_answers_that_it_can_have_changed(calculated, market):
    past = [f"/v1/indices/prime/constituents?date={TUESDAY}", f"/v1/levels?until={TUESDAY}"]
    latest = ["/v1/indices/prime/constituents", f"/v1/adjustments?until={WEDNESDAY}"]
    ahead = ["/v1/schedule", "/v1/securities/1001/history"]
    everything = past + latest + ahead
    assert calculated(everything) == everything
    market.ledger.apply(OFFERING)
    assert calculated(everything) == ahead
    market.close(WEDNESDAY)
    assert calculated(everything) == latest + ahead


def test_a_kept_answer_names_the_position_of_now(api, market):
    api.get("/v1/levels")
    position = market.ledger.apply(OFFERING).position
    assert api.get("/v1/levels").headers["Kijun-Position"] == str(position)


def test_a_read_that_was_asked_before_still_checks_who_asks_and_for_what(api, market, operator):
    path = f"/v1/backcalc?preset=prime&start={TUESDAY}"
    assert api.get(path, headers=operator).status_code == 200
    assert api.get("/v1/levels").text.startswith("{")
    assert api.get("/v1/levels", headers={"Accept": "text/csv"}).text.startswith("date,")
    assert api.get(path, headers=bearer(market.ledger, "vendor", "reader")).status_code == 403
    for token in market.ledger.tokens():
        market.ledger.revoke_token(token.id)
    assert api.get(path, headers=operator).status_code == 401


def test_those_who_come_during_a_look_at_the_log_get_a_later_one(market, monkeypatch):
    looks = []

    async def three_come():
        lookout, loop, late = Lookout(market.ledger), asyncio.get_running_loop(), []

        def look(ledger, secrets):
            looks.append(secrets)
            if len(looks) == 1:
                late.extend(asyncio.run_coroutine_threadsafe(lookout.look(each), loop) for each in "bc")
            return len(looks), {}

        monkeypatch.setattr("kijun.adapters.http.shared.lookout.head_and_tokens", look)
        return [await lookout.look("a"), *[await asyncio.wrap_future(each) for each in late]]

    first, *later = asyncio.run(three_come())
    assert all(sight.head > first.head for sight in later)
    assert sorted(secret for each in looks for secret in each) == ["a", "b", "c"]
