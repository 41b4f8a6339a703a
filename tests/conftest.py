import itertools
import shlex

import pytest
from click.testing import CliRunner

from kijun import Ledger
from kijun.adapters.cli import cli
from tests.adapters.sql.postgres_server import empty_database, programs, running_server
from tests.adapters.sql.small_market import run_market
from tests.desk import Desk

pytest_plugins = ["tests.markets", "tests.doubted"]


@pytest.fixture(autouse=True)
def _own_environment(monkeypatch):
    for name in ("KIJUN_DB", "KIJUN_LANG", "KIJUN_LOCK_SECONDS"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("KIJUN_ACTOR", "desk")


@pytest.fixture(scope="session")
def postgres_server():
    """Started by the first test that needs it. Under xdist each worker has its own."""
    if not programs():
        pytest.skip("needs PostgreSQL")
    with running_server() as server:
        yield server


@pytest.fixture
def postgres_url(postgres_server):
    with empty_database(postgres_server) as url:
        yield url


@pytest.fixture(params=["sqlite", "postgres"])
def db(request, tmp_path):
    """The address of a ledger yet to be created, in each database in turn."""
    if request.param == "postgres":
        return request.getfixturevalue("postgres_url")
    return str(tmp_path / "ledger.db")


@pytest.fixture
def small_market(db):
    """A desk at `db`, with the three days of `tests.adapters.sql.small_market` published."""
    with Ledger.create(db) as ledger:
        yield run_market(ledger)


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
        assert status in (None, result.exit_code), result.output
        return result

    return run


@pytest.fixture
def market(kijun):
    """The small market in kijun.db, where the command line finds it. It must verify afterwards."""
    with Ledger.create() as ledger:
        yield run_market(ledger)
        ledger.verify()
