import asyncio
import threading
from functools import partial

from kijun.adapters.http.shared.cache import ENTRY_BYTES, Answer, Cache
from kijun.commands.log.chain import Head

BEFORE, AFTER = Head(1, "before a write"), Head(2, "after it")


def worked_out(cache, *rounds):
    """The questions that had to be calculated. Those of one round are asked at once."""
    asked = []

    def ask(question):
        asked.append(question)
        return Answer.of(BEFORE, b"1234")

    async def ask_all():
        for questions in rounds:
            await asyncio.gather(*(cache.answer(each, BEFORE, partial(ask, each)) for each in questions))

    asyncio.run(ask_all())
    return asked


def test_those_who_ask_the_same_thing_share_one_calculation():
    assert worked_out(Cache(), "aaaa", "a") == ["a"]


def test_a_full_cache_forgets_the_answer_used_longest_ago():
    room_for_two = Cache(2 * (4 + ENTRY_BYTES))
    assert worked_out(room_for_two, *"abacab") == ["a", "b", "c", "b"]


def test_whoever_asks_after_a_write_is_not_given_a_calculation_that_began_before_it():
    cache, both_wait, heads = Cache(), threading.Event(), [BEFORE, AFTER]

    def ask():
        both_wait.wait(30)
        return Answer.of(heads.pop(0), b"")

    async def ask_twice():
        answers = asyncio.gather(cache.answer("levels", BEFORE, ask), cache.answer("levels", AFTER, ask))
        await asyncio.sleep(0)
        both_wait.set()
        return [answer.head for answer in await answers]

    assert asyncio.run(ask_twice()) == [BEFORE, AFTER]
