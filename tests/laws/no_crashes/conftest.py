import pytest

from tests.laws.no_crashes import ledgers
from tests.laws.no_crashes.awkward import Crashes


@pytest.fixture(scope="session")
def moments(tmp_path_factory):
    """The files of one small ledger at several moments, by name. Tests work on copies."""
    return ledgers.build(tmp_path_factory.mktemp("moments"))


@pytest.fixture
def crashes():
    return Crashes()
