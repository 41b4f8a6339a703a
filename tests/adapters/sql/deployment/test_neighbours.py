"""Kijun never touches what it did not create."""

import io

import pytest

from kijun import Ledger, LedgerDamaged, LedgerUnavailable
from tests.adapters.sql.by_hand import drop, sql
from tests.adapters.sql.small_market import LEVELS, price_levels, run_market

THEIRS = ("securities", "events", "checkpoints", "tokens", "journal")


@pytest.fixture
def beside_the_firm(postgres_url):
    """The address of a schema with the firm's own tables next on the path. They must come to no harm."""
    sql(postgres_url, 'CREATE SCHEMA "Index Desk"')
    for table in THEIRS:
        sql(postgres_url, f"CREATE TABLE {table} AS SELECT '見本工業' AS name")
    yield f"{postgres_url}&options=-csearch_path%3D%22Index%5C%20Desk%22,public"
    for table in THEIRS:
        assert sql(postgres_url, f"SELECT * FROM public.{table}") == [("見本工業",)]
        assert not sql(postgres_url, f"SELECT 1 FROM pg_trigger WHERE tgrelid = 'public.{table}'::regclass")


def test_a_new_ledger_leaves_the_tables_of_other_schemas_alone(beside_the_firm):
    with Ledger.create(beside_the_firm) as ledger:
        run_market(ledger)
        assert price_levels(ledger) == LEVELS
        ledger.verify()


def test_a_restore_and_a_rebuild_leave_them_alone_too(beside_the_firm, market, kijun):
    with Ledger.restore(io.BytesIO(kijun("backup -").stdout_bytes), beside_the_firm) as ledger:
        drop(beside_the_firm, '"Index Desk".securities')
        with pytest.raises(LedgerDamaged, match="securities is missing"):
            ledger.verify()
        ledger.rebuild()
        assert ledger.verify().days == 3


def test_someone_elses_view_is_not_replaced(db):
    sql(db, "CREATE VIEW Levels AS SELECT 'theirs' AS name")
    with pytest.raises(LedgerUnavailable, match="already has something named levels"):
        Ledger.create(db)
    assert sql(db, "SELECT * FROM levels") == [("theirs",)]


def test_a_view_of_another_name_is_no_obstacle(db):
    sql(db, "CREATE VIEW monitoring AS SELECT 'theirs' AS name")
    Ledger.create(db).disconnect()
    assert sql(db, "SELECT * FROM monitoring") == [("theirs",)]


def test_a_rebuild_does_not_empty_a_table_that_only_has_our_name(db, small_market):
    drop(db, "mentions")
    sql(db, "CREATE TABLE mentions AS SELECT 'theirs' AS name")
    with pytest.raises(LedgerUnavailable, match="mentions is not the one that Kijun makes"):
        small_market.ledger.rebuild()
    assert sql(db, "SELECT * FROM mentions") == [("theirs",)]
