"""Two small markets, each closed on its first day. Every price is 1,000 yen.

In each segment x001 is an anchor of a billion shares, and x002 has a million shares and FFW 0.5.
6001 is on Fukuoka alone. 7001, like x002, is on both Fukuoka and Tokyo's top segment. Both are local.
"""

import copy
import shutil

import pytest

from kijun import Ledger
from tests.desk import Desk


def _market(desk, segments, presets, start, **named):
    issues = {"6001": (["fse"], 10**9, 1), "7001": ([segments[0], "fse"], 10**6, "0.5")}
    for number, segment in enumerate(segments, 1):
        issues |= {f"{number}001": ([segment], 10**9, 1), f"{number}002": ([segment], 10**6, "0.5")}
    for code, (where, shares, ffw) in issues.items():
        desk.register(code, " ".join(where), shares, ffw=ffw, local="fse" in where)
    desk.define(presets, start)
    for preset, members in named.items():
        desk.define(preset, start, members=members)
    desk.close(start)


@pytest.fixture(scope="session")
def _copy_of(tmp_path_factory):
    """Each market is built once, and each test gets a copy that must verify afterwards."""
    originals = {}

    def copy_of(folder, segments, presets, start, **named):
        if start not in originals:
            path = tmp_path_factory.mktemp("market") / "ledger.db"
            originals[start] = path, Desk(Ledger.create(path, actor="desk"))
            _market(originals[start][1], segments, presets, start, **named)
            originals[start][1].ledger.disconnect()
            originals[start][1].ledger = None
        path, desk = copy.deepcopy(originals[start])
        desk.ledger = Ledger.open(shutil.copy(path, folder))
        yield desk
        desk.ledger.verify()
        desk.ledger.disconnect()

    return copy_of


@pytest.fixture
def sections(_copy_of, tmp_path):
    """From Monday 2019-06-03: First (100x), Second (200x), Mothers (300x), JASDAQ (400x and 500x)."""
    segments = ["first", "second", "mothers", "jasdaq-standard", "jasdaq-growth"]
    presets = "topix-2019 tse-composite second mothers jasdaq jasdaq-standard jasdaq-growth fukuoka"
    yield from _copy_of(tmp_path, segments, presets, "2019-06-03")


@pytest.fixture
def segments(_copy_of, tmp_path):
    """From Monday 2025-06-02: Prime (100x), Standard (200x), Growth (300x); topix has 1001 and 1002."""
    segments, presets = ["prime", "standard", "growth"], "prime standard growth fukuoka"
    yield from _copy_of(tmp_path, segments, presets, "2025-06-02", topix=["1001", "1002"])
