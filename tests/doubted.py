"""An invented market that is large enough for every doubt, published through LAST.

Twelve members and one outsider each list 50,000,000 shares, with FFW 0.6, at about 2,000 yen.
"""

import shutil

import pytest

from kijun import Ledger
from tests.desk import csv_file

MEMBERS = [str(code) for code in range(1001, 1013)]
OUTSIDER = "3001"
START, LAST, NEXT = "2025-06-02", "2025-06-03", "2025-06-04"


def closes(price, **changed):
    return dict.fromkeys([*MEMBERS, OUTSIDER], price) | changed


def price_file(day, rows):
    return csv_file("date,code,close", [(day, *row) for row in rows.items()])


def close(ledger, rows, day=NEXT):
    ledger.import_prices(price_file(day, rows))
    return ledger.close(day)


def offering(shares, **fields):
    dated = {"type": "change_shares", "code": "1002", "cause": "public_offering", "date": "2025-06-16"}
    return dated | {"shares": shares} | fields


def kinds(answer):
    return [doubt.kind for doubt in answer.doubts]


@pytest.fixture(scope="session")
def _running_market(tmp_path_factory):
    path = tmp_path_factory.mktemp("doubted") / "ledger.db"
    issue = {"type": "register_security", "name": "見本", "listed_shares": 50_000_000, "ffw": "0.6"}
    with Ledger.create(path, actor="desk") as ledger:
        ledger.apply(issue | {"code": code, "segments": ["prime"]} for code in MEMBERS)
        ledger.apply(issue | {"code": OUTSIDER, "segments": ["standard"]})
        ledger.apply({"type": "define_index", "index": "prime", "preset": "prime", "start": START})
        close(ledger, closes(1990), START)
        close(ledger, closes(2000), LAST)
    return path


@pytest.fixture
def running(_running_market, tmp_path):
    """It is kijun.db, where the command line finds it, and must verify afterwards."""
    with Ledger.open(shutil.copy(_running_market, tmp_path / "kijun.db")) as ledger:
        yield ledger
        ledger.verify()


@pytest.fixture
def strict(running):
    running.apply({"type": "set_strict"})
    return running
