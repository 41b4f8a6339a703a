"""Run the seeds from FIRST to LAST, and say how many agree, are excused and fail."""

import sys
from collections import Counter

from tests.laws.corrections import shrunk_violation, verdict

first, last = map(int, sys.argv[1:])
tally = Counter()
for seed in range(first, last + 1):
    found = verdict(seed)
    tally[found.summary] += 1
    if found.violation:
        print(f"Seed {seed}:\n{shrunk_violation(seed)}\n", flush=True)
for summary, count in tally.most_common():
    print(f"{count:6}  {summary}")
sys.exit(bool(tally["broken"]))
