"""The database itself refuses to change what is recorded."""

import pytest

from kijun.projections.tables.rows import TABLES
from tests.adapters.sql.by_hand import DATABASE_ERRORS, is_postgres, sql, unguard

PUBLISHED = ["events", "journal", "days", "index_values", "adjustments", "holdings", "profiles"]


def changes(db, table):
    yield f"UPDATE {table} SET position = position"
    yield f"DELETE FROM {table}"
    if is_postgres(db):
        yield f"TRUNCATE {table}"
        clash = f"ON CONSTRAINT {table}_pkey"
    else:
        yield f"INSERT OR REPLACE INTO {table} SELECT * FROM {table}"
        clash = ""
    upsert = f"ON CONFLICT {clash} DO UPDATE SET position = 99"
    yield f"INSERT INTO {table} SELECT * FROM {table} WHERE true {upsert}"


def require_refused(db, statement):
    with pytest.raises(DATABASE_ERRORS, match="never change"):
        sql(db, statement)


def test_events_and_published_values_cannot_be_updated_deleted_replaced_or_truncated(db, small_market):
    for table in PUBLISHED:
        for statement in changes(db, table):
            require_refused(db, statement)
    small_market.ledger.verify()


def test_an_event_cannot_be_pushed_out_through_its_other_key(db, small_market):
    verb = "INSERT" if is_postgres(db) else "REPLACE"
    with pytest.raises(DATABASE_ERRORS):
        sql(db, f"{verb} INTO events SELECT 99, stream, version, topic, hash, body FROM events LIMIT 1")
    small_market.ledger.verify()


def test_no_event_can_be_slipped_in_before_the_first(db, small_market):
    with pytest.raises(DATABASE_ERRORS, match=r"(?i)check constraint"):
        sql(db, "INSERT INTO events SELECT 0, 'other', version, topic, hash, body FROM events LIMIT 1")


def test_a_rebuild_puts_back_every_guard(db, small_market):
    unguard(db, "events", *(table.name for table in TABLES.values()))
    small_market.ledger.rebuild()
    for table in PUBLISHED:
        require_refused(db, f"DELETE FROM {table}")
