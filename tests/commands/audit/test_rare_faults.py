"""Rare faults and forgeries, each of which must end in a true message and not a traceback."""

import pytest

from kijun import Ledger, LedgerDamaged, LedgerUnavailable, Refusal
from kijun.domain.history.events import FORMAT
from tests.adapters.sql.by_hand import sql
from tests.adapters.sql.small_market import offering
from tests.commands.audit.forgery import as_file, changed, ended, lines_of, rehashed
from tests.desk import csv_file


def test_an_export_of_a_newer_format_asks_for_an_upgrade(market):
    lines = changed(lines_of(market.ledger), 9, b'"format":%d' % FORMAT, b'"format":99,"signature":"new"')
    with pytest.raises(LedgerUnavailable, match="Upgrade Kijun"):
        Ledger.restore(as_file(ended(rehashed(lines))), "new.db")


def test_a_log_whose_time_runs_backwards_fails_its_check(market):
    lines = changed(lines_of(market.ledger), 9, b'"recorded_at":"2', b'"recorded_at":"1')
    with pytest.raises(LedgerDamaged, match="position 9"):
        Ledger.restore(as_file(ended(rehashed(lines))), "new.db")


@pytest.mark.parametrize("db", ["sqlite"], indirect=True)
def test_a_row_between_two_positions_is_named(db, small_market):
    sql(db, "INSERT INTO days VALUES (8.5, '2026-04-06')")
    with pytest.raises(LedgerDamaged, match="position 8"):
        small_market.ledger.verify()


def test_a_start_from_weights_is_not_approved_on_prices_that_changed_since(market):
    ledger, day = market.ledger, "2026-04-06"
    market.send("set_four_eyes", required=True)
    ledger.import_prices(csv_file("date,code,close", [(day, "2001", 100), (day, "2002", 100)]))
    weights = [{"code": code, "name": code, "weight": "0.5"} for code in ("2001", "2002")]
    proposal = market.send("start_from_weights", index="wide", date=day, level=1000, weights=weights).proposal
    ledger.import_prices(csv_file("date,code,close", [(day, "2001", 1)]))
    with pytest.raises(Refusal, match="changed after"):
        ledger.acting_as("checker").apply({"type": "approve", "proposal": proposal})


def test_a_backup_never_overwrites_the_write_ahead_log(market):
    market.ledger.apply(offering(1))
    with pytest.raises(Refusal):
        market.ledger.backup("kijun.db-wal")


def test_an_event_that_went_round_four_eyes_fails_the_check(market):
    market.send("set_four_eyes", required=True)
    proposal = market.ledger.apply(offering(1)).proposal
    position = market.ledger.acting_as("checker").apply({"type": "approve", "proposal": proposal}).position
    lines = changed(lines_of(market.ledger), position, b',"approved_by":"checker"', b"")
    with pytest.raises(LedgerDamaged, match=f"position {position}: four eyes"):
        Ledger.restore(as_file(ended(rehashed(lines))), "new.db")
