"""Run one history on both ledgers, and compare them."""

import shutil
import tempfile
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal
from functools import cache
from pathlib import Path

from kijun import Ledger
from tests.desk import csv_file
from tests.laws.corrections.administrator import Administrator
from tests.laws.corrections.history import CODES, LAST_MISTAKE, Fact

_scratch = tempfile.TemporaryDirectory()


@cache
def _empty():
    Ledger.create(Path(_scratch.name, "empty.db"), actor="desk").disconnect()
    return Path(_scratch.name, "empty.db")


@contextmanager
def _ledger(history, prices):
    with (
        tempfile.TemporaryDirectory() as folder,
        Ledger.open(shutil.copy(_empty(), folder), actor="desk") as ledger,
    ):
        ledger.import_prices(
            csv_file("date,code,close", [(d, *row) for d in prices for row in prices[d].items()])
        )
        ledger.apply(history.setup)
        yield ledger


def disagreement(history, *, verify=False):
    """What is wrong, with the commands that led there; none if the twins agree."""
    slips = {(history.days[day], code) for day, code, _ in history.wrong_prices}
    vendors = {
        day: {c: 5000 if (day, c) in slips else p for c, p in row.items()}
        for day, row in history.prices.items()
    }
    with _ledger(history, history.prices) as timely, _ledger(history, vendors) as twin:
        _in_time(history, timely)
        desk = Administrator(twin, history.days)
        try:
            _with_mistakes(history, desk)
            _compare(history, timely, desk)
            if verify:
                twin.verify()
        except Exception as fault:
            return "\n".join([*map(str, desk.script), f"{type(fault).__name__}: {fault}"])
    return None


def _in_time(history, ledger):
    holiday = [{"type": "change_calendar", "closed": [history.holiday[0]]}] if history.holiday else []
    facts = [fact.truth for fact in history.facts if fact.truth]
    close = {"type": "close", "through": history.days[-1], "force": True}
    ledger.apply([{"reason": "simulated", **command} for command in (*holiday, *facts, close)])


def _with_mistakes(history, desk):
    work = [
        (belief.after, desk.come_to_believe, number, belief)
        for number, fact in enumerate(history.facts)
        for belief in fact.beliefs
    ]
    work += [
        (noticed, _correct_price, history, desk, day, code) for day, code, noticed in history.wrong_prices
    ]
    work += [
        (LAST_MISTAKE + 1, desk.look_over, number, fact.truth) for number, fact in enumerate(history.facts)
    ]
    work.append((LAST_MISTAKE + 1, desk.backdate_late_shares))
    if history.holiday:
        work.insert(0, (history.holiday[1], desk.hear_of_holiday, history.holiday[0]))
    for after, job, *arguments in sorted(work, key=lambda each: each[0]):
        desk.close(after)
        job(*arguments)
    desk.close(len(history.days))


def _correct_price(history, desk, day, code):
    day = history.days[day]
    desk.send(
        type="correct_prices",
        date=day,
        prices={code: history.prices[day][code]},
        adjust_on=desk.correction_day(),
    )


def _compare(history, timely, desk):
    twin, last = desk.ledger, history.days[-1]
    since = last if desk.ordinary else history.days[desk.last_correction]
    for index in timely.indices():
        for day in {since, last}:
            _same(
                f"holdings of {index.index} on {day}",
                *(each.constituents(index.index, day) for each in (timely, twin)),
            )
    if desk.ordinary:
        _require_explained(timely, twin)
    else:
        _same("levels", timely.levels(since=since), twin.levels(since=since))
        _same("margin averages", _averages(timely, since, last), _averages(twin, since, last))


def _same(what, timely, twin):
    only = (
        [each for each in timely if each not in twin][:1],
        [each for each in twin if each not in timely][:1],
    )
    assert timely == twin, f"{what} differ: timely {only[0]}, twin {only[1]}"


def _averages(ledger, *days):
    rows = [(day, code, 0, 0, 0, 0, 0) for day in sorted(set(days)) for code in CODES]
    ledger.import_margin(csv_file("date,code,short_balance,long_balance,volume,new_short,new_long", rows))
    return [(day, each.code, each.price, each.average) for day in days for each in ledger.margin_issues(day)]


def _require_explained(timely, twin):
    """The two bases part only on a day when one of the ledgers shows an adjustment."""
    adjusted = {(line.date, line.index) for ledger in (timely, twin) for line in ledger.adjustments()}
    ratios = {}
    for ours, theirs in zip(timely.levels(), twin.levels(), strict=True):
        ratio = ours.base_market_cap / theirs.base_market_cap
        before, ratios[ours.index, ours.variant] = ratios.get((ours.index, ours.variant), 1), ratio
        moved = abs(ratio - before) > Decimal("1e-24")
        assert not moved or (ours.date, ours.index) in adjusted, f"nothing explains the base of {theirs}"


def shrunk(history):
    """A history that still fails, from which no fact, mistake, wrong price or holiday can be taken."""
    for smaller in _smaller(history):
        if disagreement(smaller):
            return shrunk(smaller)
    return history


def _smaller(history):
    facts = history.facts
    for at in range(len(facts)):
        yield replace(history, facts=facts[:at] + facts[at + 1 :])
    for at in range(len(history.wrong_prices)):
        yield replace(history, wrong_prices=history.wrong_prices[:at] + history.wrong_prices[at + 1 :])
    if history.holiday and history.holiday[1]:
        yield replace(history, holiday=(history.holiday[0], 0))
    for at, fact in enumerate(facts):
        for wrong in range(len(fact.beliefs) - 1):
            fewer = Fact(fact.truth, fact.beliefs[:wrong] + fact.beliefs[wrong + 1 :])
            yield replace(history, facts=[*facts[:at], fewer, *facts[at + 1 :]])
