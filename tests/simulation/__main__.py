import sys

from tests.simulation.history import invent
from tests.simulation.twins import disagreement, shrunk

first, last = map(int, sys.argv[1:])
failed = 0
for seed in range(first, last + 1):
    if disagreement(invent(seed)):
        failed += 1
        print(f"Seed {seed}:\n{disagreement(shrunk(invent(seed)))}\n", flush=True)
print(f"{last - first + 1 - failed} of {last - first + 1} histories agree")
sys.exit(bool(failed))
