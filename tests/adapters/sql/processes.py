"""Real processes, forked from one that has already paid for the imports, and the work that they do."""

import ctypes
import itertools
import multiprocessing
import os
import resource
import shlex
from contextlib import ExitStack, contextmanager
from datetime import date, timedelta

from click.testing import CliRunner

from kijun import Ledger
from kijun.adapters.cli import cli
from tests.adapters.sql.small_market import offering
from tests.desk import csv_file

PATIENCE_SECONDS = 120  # only so that a broken test ends
_context = multiprocessing.get_context("forkserver")
_context.set_forkserver_preload(
    ["kijun.ledger", "kijun.adapters.cli", "kijun.adapters.rules", "holidays", "psycopg", "pytest"]
)


def _begin(environment, work, *arguments):
    os.environ.clear()  # it is that of whichever test forked first
    os.environ.update(environment)
    work(*arguments)


@contextmanager
def child(work, *arguments):
    """Run `work(pipe, *arguments)` in a process that is killed at the end. Gives the pipe's other end."""
    ours, theirs = _context.Pipe()
    process = _context.Process(target=_begin, args=(dict(os.environ), work, theirs, *arguments))
    process.start()
    theirs.close()
    try:
        yield ours
    finally:
        process.kill()
        process.join()


def heard(pipe):
    assert pipe.poll(PATIENCE_SECONDS)
    return pipe.recv()


def last_words(pipe):
    """All that a dead process had sent."""
    try:
        while True:
            yield pipe.recv()
    except EOFError:
        return


def command_lines(pipe, lines, prepare=None):
    """Wait for the word, then send each line's exit status and output. A traceback breaks the pipe."""
    if prepare:
        prepare()
    pipe.send("ready")
    pipe.recv()
    results = [CliRunner().invoke(cli, shlex.split(line), catch_exceptions=False) for line in lines]
    pipe.send([(result.exit_code, result.output) for result in results])


def at_once(*scripts, prepare=None):
    """Run each list of command lines in a process of its own, all starting together."""
    with ExitStack() as stack:
        pipes = [stack.enter_context(child(command_lines, lines, prepare)) for lines in scripts]
        for pipe in pipes:
            heard(pipe)
        for pipe in pipes:
            pipe.send("go")
        return [result for pipe in pipes for result in heard(pipe)]


def limit_files(size_bytes):
    resource.setrlimit(resource.RLIMIT_FSIZE, (size_bytes, size_bytes))


def obey_file_modes():
    """Give up root's right to write to any file, in this process alone."""
    if os.geteuid() == 0:
        version_3, no_capabilities = (ctypes.c_uint32 * 2)(0x20080522, 0), (ctypes.c_uint32 * 6)()
        assert ctypes.CDLL(None).capset(version_3, no_capabilities) == 0


def stall(pipe, db, method, *arguments):
    """Call a `Ledger` method, and stop in the middle of its work until told to go on."""
    steps = itertools.count()

    def progress(*_):
        if next(steps) == 2:
            pipe.send("stalled")
            pipe.recv()

    with Ledger.open(db, progress=progress) as ledger:
        getattr(ledger, method)(*arguments)
    pipe.send("done")


def day_of(number):
    """The Fridays after the small market's last day."""
    return date(2026, 4, 10) + timedelta(weeks=number)


def keep_writing(pipe, db, first):
    """Week after week: a batch of three, the prices and the close. Each receipt is reported."""
    with Ledger.open(db) as ledger:
        for week in itertools.count(first):
            ledger.apply([offering(part, day_of(week), id=f"{week}-{part}") for part in (1, 2, 3)])
            pipe.send((week, "batch"))
            days = [day_of(week) - timedelta(back) for back in (4, 3, 2, 1, 0)]
            rows = [(day, code, "") for day in days for code in ("1001", "1002", "1003")]
            ledger.import_prices(csv_file("date,code,close", rows))
            ledger.close(day_of(week))
            pipe.send((week, "close"))
