import itertools
import shlex

import pytest
from click.testing import CliRunner

from kijun import Ledger
from kijun.adapters.cli import cli
from tests.desk import Desk


@pytest.fixture(autouse=True)
def _own_environment(monkeypatch):
    for name in ("KIJUN_DB", "KIJUN_LOCK_SECONDS"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("KIJUN_ACTOR", "desk")


@pytest.fixture
def new_desk(tmp_path):
    ledgers, numbers = [], itertools.count()

    def create():
        ledgers.append(Ledger.create(tmp_path / f"ledger-{next(numbers)}.db"))
        return Desk(ledgers[-1])

    yield create
    for ledger in ledgers:
        ledger.disconnect()


@pytest.fixture
def desk(new_desk):
    """Whatever a test does at this desk, the ledger must verify afterwards."""
    desk = new_desk()
    yield desk
    desk.ledger.verify()


@pytest.fixture
def kijun(tmp_path, monkeypatch):
    """Run a command line in a scratch folder. Any exception but an exit fails the test."""
    monkeypatch.chdir(tmp_path)

    def run(line, status=0, stdin=None):
        result = CliRunner().invoke(cli, shlex.split(line), input=stdin, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return run
