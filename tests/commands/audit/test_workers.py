"""Verifying in stretches, on several processes, finds what one pass finds."""

import pytest
import zstandard

from kijun import LedgerDamaged
from tests.adapters.sql.by_hand import sql, unguard


@pytest.fixture
def two_half_years(new_desk, tmp_path):
    desk = new_desk()
    desk.register("1001", "prime", 1_000_000)
    desk.define("prime", "2026-06-29")
    desk.send("change_shares", code="1001", cause="company_split", date="2026-07-01", shares=1000)
    half_year = desk.close("2026-06-30").position
    desk.close("2026-07-02")
    return desk.ledger, str(tmp_path / "ledger-0.db"), half_year


def test_workers_verify_every_day_once(two_half_years):
    ledger, _, half_year = two_half_years

    verified = ledger.verify(expect_head=ledger.head(as_of=half_year - 1).hash, workers=2)

    assert (verified.days, verified.hash) == (4, ledger.head().hash)


def test_a_forged_checkpoint_is_named_before_the_days_that_start_from_it(two_half_years):
    ledger, db, half_year = two_half_years
    ((state,),) = sql(db, f"SELECT state FROM checkpoints WHERE position = {half_year}")
    forged = zstandard.compress(zstandard.decompress(state).replace(b"[1000000,", b"[2000000,"))
    sql(db, f"UPDATE checkpoints SET state = x'{forged.hex()}' WHERE position = {half_year}")

    with pytest.raises(LedgerDamaged, match=f"position {half_year}: its checkpoint"):
        ledger.verify(workers=2)


def test_damage_in_a_later_stretch_is_named(two_half_years):
    ledger, db, _ = two_half_years
    unguard(db, "index_values")
    sql(db, "UPDATE index_values SET level = '999.00' WHERE date = '2026-07-02'")

    with pytest.raises(LedgerDamaged, match=f"position {ledger.head().position}: the table index_values"):
        ledger.verify(workers=2)


def test_a_checkpoint_that_spells_the_same_state_differently_is_sound(two_half_years):
    ledger, db, half_year = two_half_years
    ((state,),) = sql(db, f"SELECT state FROM checkpoints WHERE position = {half_year}")
    spaced = zstandard.decompress(state).replace(b'"code":', b'"code": ')
    sql(
        db,
        f"UPDATE checkpoints SET state = x'{zstandard.compress(spaced).hex()}' WHERE position = {half_year}",
    )

    assert spaced != zstandard.decompress(state)
    assert ledger.verify().days == 4
