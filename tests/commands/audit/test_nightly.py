import pytest
import zstandard

from kijun import LedgerDamaged
from tests.adapters.sql.by_hand import sql, unguard


@pytest.fixture
def last_night(small_market):
    """The head that was verified, and two more days since."""
    head = small_market.ledger.verify()
    day = small_market.ledger.status().next_day
    for _ in range(2):
        small_market.close(str(day))
        day = small_market.ledger.status().next_day
    return head


def test_only_the_days_after_a_verified_head_are_calculated_again(small_market, last_night):
    verified = small_market.ledger.verify(after=last_night.hash)

    assert (verified.days, verified.hash) == (2, small_market.ledger.head().hash)
    assert small_market.ledger.verify(after=verified.hash).days == 0


def test_a_head_that_the_log_never_had_fails(small_market):
    with pytest.raises(LedgerDamaged, match="cut or rewritten"):
        small_market.ledger.verify(after="0" * 64)


def test_a_change_after_the_verified_head_is_named(db, small_market, last_night):
    unguard(db, "events")
    sql(db, "UPDATE events SET stream = 'x' WHERE position = ?", last_night.position + 1)

    with pytest.raises(LedgerDamaged) as found:
        small_market.ledger.verify(after=last_night.hash)
    assert found.value.position == last_night.position + 1


def test_a_starting_checkpoint_whose_holdings_were_changed_is_not_trusted(db, small_market):
    head = small_market.ledger.verify()
    ((state,),) = sql(db, "SELECT state FROM checkpoints WHERE position = ?", head.position)
    forged = zstandard.decompress(state).replace(b'"shares":{"0":', b'"shares":{"0":1')
    sql(db, "UPDATE checkpoints SET state = ? WHERE position = ?", zstandard.compress(forged), head.position)

    with pytest.raises(LedgerDamaged, match="checkpoint"):
        small_market.ledger.verify(after=head.hash)
