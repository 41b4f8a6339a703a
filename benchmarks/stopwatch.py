"""`python -S stopwatch.py REPORT COMMAND...` runs a command and writes down its seconds and peak megabytes.

A process's peak memory starts at that of its parent, so the parent must be as small as this one.
"""

import os
import sys
import time

MAX_RSS_UNIT = 1 if sys.platform == "darwin" else 1024

if __name__ == "__main__":
    report, *command = sys.argv[1:]
    began = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawn(command[0], command, os.environ), 0)
    seconds = time.perf_counter() - began
    with open(report, "w") as out:  # noqa: PTH123
        print(seconds, usage.ru_maxrss * MAX_RSS_UNIT / 1e6, file=out)
    sys.exit(os.waitstatus_to_exitcode(status))
