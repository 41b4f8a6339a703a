"""Check the laws on many histories: `python -m tests.laws FIRST LAST [--law NAME] [--jobs N]`.

An even seed gives a walk, which is held to five laws at once. An odd seed gives a history of mistakes, for
the law of corrections. With `--law`, every seed gives a history for that law.

The run fails if a law is broken, or if one checked nothing in 100 histories or more.
"""

import argparse
import multiprocessing
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from tests.laws.judging import CORRECTIONS, judge
from tests.laws.walks.laws import LAWS

ENOUGH_HISTORIES = 100  # in so many, every law that is run must have checked something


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
    # Not forked, since each process needs a scratch folder of its own.
    with ProcessPoolExecutor(options.jobs, multiprocessing.get_context("spawn")) as pool:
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
