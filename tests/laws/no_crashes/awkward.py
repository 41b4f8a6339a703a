"""Awkward values, the choice among them, and the record of what they break.

Each field, option and parameter gets a few of the values, chosen by a seed. For a long run:

    KIJUN_CRASH_EFFORT=10 KIJUN_CRASH_SEED=2 pytest tests/laws/no_crashes

The effort multiplies every count. With -s, each crash is shown as it is found.
"""

import os
import random
import signal
import traceback
from contextlib import contextmanager
from datetime import UTC, date, datetime
from decimal import Decimal
from pathlib import Path

EFFORT = int(os.environ.get("KIJUN_CRASH_EFFORT", "1"))
SEED = int(os.environ.get("KIJUN_CRASH_SEED", "1"))
PATIENCE_SECONDS = 20  # of the processor, so that a busy machine fails nothing

DIGITS = ["１", "１００１", "＠１", "@１", "@²", "²", "①", "٣", "1٣", "一", "½", "１．５", "１／３", "1_0"]
NUMBERS = [
    "0", "-0", "-1", "1", "2", "0.5", "0.0001", "0.00000001", "1e-30", "1e30", "1e999999", "1e-999999",
    "9" * 10, "9" * 15, "9" * 19, "9" * 30, "9" * 5000, "0." + "0" * 49 + "1", "1/0", "0/1",
    "1/999999999999", "999999999999", "999999999999/0.000000000001", "NaN", "sNaN", "Infinity", "-inf",
    "0x10", "@0", "@1", "@" + "9" * 30, "100%",
]  # fmt: skip
DAYS = [
    "0001-01-01", "1949-05-16", "1989-02-01", "2026-01-01", "2026-02-30", "2026-03-13", "2026-05-16",
    "2097-12-30", "2097-12-31", "2099-12-31", "9999-12-31", "0001-01", "9999-12", "2026-W01-1", "20260512",
    "２０２６－０５－１２", "2026年12月25日", "令和8年5月12日", "R99.99.99", "0001-01-01T00:00+23:59",
    "0001-01-01T12:00Z", "9999-12-31T23:59:59-23:59", "9999-12-31T23:59:59Z", "2026-05-12T24:00",
]  # fmt: skip
# None of these leads out of the scratch folder when it is taken for a path, or names a server.
WORDS = [
    "", " ", "\u3000", "\0", "a\0b", "\n", "a\r\nb", "\x1b[2J", "\u202e", "\ud800", "\udcff", "a\udcffb",
    "😀", "髙㈱", "ß", "x" * 300, "あ" * 1999, "x" * 20_000, "%", "%s", "{0}", "'", '"', "\\", "[/b]", "=1+1",
    "-", "--", ".", "a/b", "a,b", ",", "=", "a=", "null", "true", "1001", "9999", "130A", "prime", "topix",
    "{}", "[]", "[[]]", '[{"a": 1}]', '{"a": NaN}', '{"\\ud800": 1}', "[" * 2000,
]  # fmt: skip
TEXTS = [*DIGITS, *NUMBERS, *DAYS, *WORDS]

JSON_VALUES = [
    *TEXTS,
    *(
        None,
        True,
        False,
        0,
        -1,
        1,
        2,
        12,
        13,
        60,
        1949,
        2097,
        9999,
        10**15,
        2**63,
        -(2**63),
        10**30,
        0.5,
        1e308,
    ),
    *(
        [],
        {},
        [[]],
        [None],
        [{}],
        {"": ""},
        {"kind": "same_day"},
        ["1001", "1001"],
        ["\ud800"],
        {"\ud800": 1},
    ),
]
VALUES = [
    *JSON_VALUES,
    *(10**5000, float("nan"), float("inf"), 5e-324, Decimal("sNaN"), Decimal("1e999999"), b"\xff", b"1001"),
    *(
        date.min,
        date.max,
        datetime.max.replace(tzinfo=UTC),
        {1: 1},
        {None: None},
        {"a"},
        (1,),
        [10**5000],
        1j,
    ),
]
"""Also what only a Python program can send."""


def dice(*place):
    """Each place has its own, so that a new field moves no other field's choice."""
    return random.Random(f"{SEED} {place!a}")


def few(values, count, *place):
    """Choose so many of the values, times the effort."""
    return dice(*place).sample(values, min(count * EFFORT, len(values)))


def places_in(value, path=()):
    """The path to each part of a nested value. Of a list, the first item stands for all."""
    parts = value.items() if isinstance(value, dict) else enumerate(value[:1]) if type(value) is list else ()
    for key, part in parts:
        yield (*path, key)
        yield from places_in(part, (*path, key))


def replaced(whole, path, value):
    """A copy of a nested value, with another at the path."""
    if not path:
        return value
    key, copy = path[0], whole.copy()
    copy[key] = replaced(whole[key], path[1:], value) if path[1:] else value
    return copy


def brief(value):
    try:
        return ascii(value)[:120]
    except ValueError:  # Python will not write a number of thousands of digits
        return "a value with a vast number"


class Endless(BaseException):
    """Not an Exception, so that nothing under test can swallow it."""


def _give_up(*_):
    raise Endless(f"no answer in {PATIENCE_SECONDS} s")


class Crashes:
    """The first trial that failed at each line of the source, so that one run shows every kind."""

    def __init__(self):
        self.found = {}
        self.trials = 0

    @contextmanager
    def watching(self, trial):
        self.trials += 1
        before = signal.signal(signal.SIGPROF, _give_up)
        signal.setitimer(signal.ITIMER_PROF, PATIENCE_SECONDS)
        try:
            yield
        except (Exception, Endless) as error:
            self.add(trial, error)
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)
            signal.signal(signal.SIGPROF, before)

    def add(self, trial, error):
        while cause := error.__cause__:
            error = cause
        frames = traceback.extract_tb(error.__traceback__)
        ours = [
            each for each in frames if "site-packages" not in each.filename and "/lib/" not in each.filename
        ]
        trail = " < ".join(f"{Path(each.filename).name}:{each.lineno}" for each in ours[:-4:-1])
        if (kind := (type(error), trail)) not in self.found:
            self.found[kind] = f"{trial}\n    {brief(error)} at {trail}"
            print(f"\nCRASH {self.found[kind]}")  # a long run with -s shows it at once

    def require_none(self):
        assert self.trials
        assert not self.found, "\n".join([f"with seed {SEED} and effort {EFFORT}:", *self.found.values()])
