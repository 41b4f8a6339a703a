"""Check the laws on many histories: `python -m tests.laws FIRST LAST [--law NAME] [--jobs N]`.

An even seed gives a walk, which is held to five laws at once. An odd seed gives a history of mistakes, for
the law of corrections. With `--law`, every seed gives a history for that law.

The run fails if a law is broken, or if one checked nothing in 100 histories or more.
"""

import argparse
import gc
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from tests.laws.corrections import shrunk_violation, verdict
from tests.laws.walks.checking import check, shrunk
from tests.laws.walks.laws import LAWS
from tests.laws.walks.walk import invent_walk

CORRECTIONS = "corrections"
ENOUGH_HISTORIES = 100  # in so many, every law that is run must have checked something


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


def _options():
    parser = argparse.ArgumentParser(prog="python -m tests.laws", description=__doc__)
    parser.add_argument("first", type=int)
    parser.add_argument("last", type=int)
    parser.add_argument("--law", choices=[CORRECTIONS, *LAWS, "walks"], help="walks: the five of a walk")
    parser.add_argument("--jobs", type=int, default=1, help="processes")
    parser.add_argument("--no-shrink", dest="shrink", action="store_false")
    return parser.parse_args()


def _print_summary(notes):
    for law in sorted({law for law, _ in notes}):
        print(f"{law}: {notes[law, 'violations']} violations in {notes[law, 'histories']} histories")
        for (name, note), count in sorted(notes.items()):
            if name == law and note not in ("violations", "histories"):
                print(f"  {count:6}  {note}")


def _idle_laws(notes):
    """Those that were run, and have nothing but excuses to show."""
    busy = {law for law, note in notes if not note.startswith(("excused", "histories", "violations"))}
    return sorted({law for law, _ in notes} - busy)


def main():
    options, began = _options(), time.monotonic()
    seeds, notes, failed = range(options.first, options.last + 1), Counter(), 0
    with ProcessPoolExecutor(options.jobs) as pool:
        run = pool.map if options.jobs > 1 else map
        results = run(partial(judge, law=options.law, shrink=options.shrink), seeds)
        for seed, (violations, more) in zip(seeds, results, strict=True):
            notes += more + Counter((law, "violations") for law in violations)
            failed += bool(violations)
            for text in dict.fromkeys(violations.values()):
                laws = ", ".join(law for law in violations if violations[law] == text)
                print(f"Seed {seed} breaks {laws}.\n{text}\n", flush=True)
    _print_summary(notes)
    print(f"{len(seeds) - failed} of {len(seeds)} histories agree, in {time.monotonic() - began:.0f} s")
    idle = _idle_laws(notes) if len(seeds) >= ENOUGH_HISTORIES else []
    for law in idle:
        print(f"The law of {law} checked nothing.")
    return bool(failed or idle)


if __name__ == "__main__":
    sys.exit(main())
