import pytest

from kijun import Ledger
from tests.adapters.sql.small_market import run_market


@pytest.fixture
def market(kijun):
    """The small market in kijun.db, where the command line finds it. It must verify afterwards."""
    with Ledger.create() as ledger:
        yield run_market(ledger)
        ledger.verify()
