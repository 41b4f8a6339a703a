"""Judging one seed's history. Worker processes import this, which they cannot do with `__main__`."""

import gc
from collections import Counter

from tests.laws.corrections import shrunk_violation, verdict
from tests.laws.walks.checking import check, shrunk
from tests.laws.walks.laws import LAWS
from tests.laws.walks.walk import invent_walk

CORRECTIONS = "corrections"
gc.set_threshold(50_000)  # a history makes many objects and few cycles


def judge(seed, law, shrink):
    """One seed's violations by law, and its notes by law and note."""
    if law == CORRECTIONS or (law is None and seed % 2):
        return _judge_corrections(seed, shrink)
    walk, laws = invent_walk(seed), [law] if law in LAWS else list(LAWS)
    report, texts = check(walk, laws), {}
    for name, failure in report.failures.items():
        if failure not in texts:  # a crash is the same for every law
            texts[failure] = (shrunk(walk, name, failure)[1] if shrink else failure).text
    notes = report.notes + Counter((name, "histories") for name in laws)
    return {name: texts[failure] for name, failure in report.failures.items()}, notes


def _judge_corrections(seed, shrink):
    found = verdict(seed)
    notes = Counter([(CORRECTIONS, "histories")])
    if found.violation:
        return {CORRECTIONS: shrunk_violation(seed) if shrink else found.violation}, notes
    return {}, notes + Counter([(CORRECTIONS, found.summary)])
