"""`verify` names the first position that differs, whatever was tampered with."""

import pytest
import zstandard

from kijun import LedgerDamaged, Refusal
from tests.adapters.sql.by_hand import drop, sql, unguard
from tests.commands.audit.forgery import rewrite

# The small market's log: 1 the opening, 2-4 the issues, 5 the index, 6-7 the first prices and their file.
FIRST_DAY, OFFERING, SECOND_PRICES, SECOND_DAY, THIRD_DAY = 8, 9, 10, 13, 14
only_sqlite = pytest.mark.parametrize("db", ["sqlite"], indirect=True)


def damage(desk, **options):
    with pytest.raises(LedgerDamaged) as found:
        desk.ledger.verify(**options)
    return found.value


def tamper(db, table, statement):
    if table != "checkpoints":
        unguard(db, table)
    sql(db, statement)


def test_a_sound_ledger_verifies_against_any_hash_that_it_once_had(small_market):
    ledger = small_market.ledger
    verified = ledger.verify(expect_head=ledger.head(as_of=FIRST_DAY).hash.upper())
    assert (verified.position, verified.days) == (THIRD_DAY, 3)
    with pytest.raises(Refusal, match="not a hash"):
        ledger.verify(expect_head="")


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE events SET body = replace(body, '820000', '820001')",
        f"UPDATE events SET stream = 'action/1' WHERE position = {OFFERING}",
        f"DELETE FROM events WHERE position IN ({OFFERING}, {SECOND_DAY})",
    ],
    ids=["changed", "refiled", "missing"],
)
def test_a_changed_or_missing_event_is_named(db, small_market, kijun, statement):
    tamper(db, "events", statement)
    assert f"fails its check at position {OFFERING}:" in kijun(f"verify --db {db}", status=1).stderr


@only_sqlite
@pytest.mark.parametrize("garbage", ["x'fffe'", "CAST(x'fffe' AS TEXT)"])
@pytest.mark.parametrize("column", ["stream", "version", "topic", "hash", "body"])
def test_garbage_in_an_event_is_named(db, small_market, column, garbage):
    tamper(db, "events", f"UPDATE events SET {column} = {garbage} WHERE position = {OFFERING}")
    assert damage(small_market).position == OFFERING


@only_sqlite
@pytest.mark.parametrize(("table", "column"), [("index_values", "level"), ("checkpoints", "state")])
def test_garbage_in_a_read_model_or_checkpoint_is_named(db, small_market, table, column):
    tamper(db, table, f"UPDATE {table} SET {column} = CAST(x'fffe' AS TEXT) WHERE position = {THIRD_DAY}")
    assert damage(small_market).position == THIRD_DAY


@pytest.mark.parametrize("db", ["postgres"], indirect=True)
def test_an_event_before_the_first_is_found(db, small_market):
    sql(db, "ALTER TABLE events DROP CONSTRAINT events_position_check")
    sql(
        db,
        "INSERT INTO events SELECT -1, stream, 0, topic, hash, body FROM events WHERE position = 1",
    )
    assert damage(small_market).position == 1


def test_a_cut_log_is_betrayed_by_its_read_models_and_then_only_by_a_kept_hash(db, small_market):
    kept = small_market.ledger.head().hash
    tamper(db, "events", f"DELETE FROM events WHERE position = {THIRD_DAY}")
    assert damage(small_market).position == THIRD_DAY
    small_market.ledger.rebuild()
    assert small_market.ledger.verify().days == 2
    assert "cut or rewritten" in damage(small_market, expect_head=kept).problem


def test_a_rehashed_change_that_moves_no_number_is_betrayed_only_by_a_kept_hash(db, small_market):
    ledger = small_market.ledger
    before, after = ledger.head(as_of=OFFERING - 1).hash, ledger.head().hash
    rewrite(db, ledger, OFFERING, b'"actor":"desk"', b'"actor":"desk","reason":"added later"')
    ledger.verify()
    ledger.verify(expect_head=before)
    assert "cut or rewritten" in damage(small_market, expect_head=after).problem


@pytest.mark.parametrize(
    ("position", "old", "new", "named", "words"),
    [
        (
            SECOND_DAY,
            b'"1025.00"',
            b'"1026.00"',
            SECOND_DAY,
            "has 1026.00 on base 4000000000, but they give 1025.00",
        ),
        (SECOND_PRICES, b"11000000", b"11440000", SECOND_DAY, "but they give 1036.00"),  # 4,144 m ÷ 4,000 m
        (OFFERING, b"820000", b"410000", THIRD_DAY, "on 4200000000"),  # 4,000 m × (4,100 + 205) ÷ 4,100
    ],
    ids=["level", "price", "notice"],
)
def test_a_rehashed_forgery_is_betrayed_by_the_arithmetic(db, small_market, position, old, new, named, words):
    rewrite(db, small_market.ledger, position, old, new)
    found = damage(small_market)
    assert found.position == named
    assert words in found.problem


@pytest.mark.parametrize(
    ("table", "statement", "named"),
    [
        ("index_values", "UPDATE index_values SET level = '1.00' WHERE date > '2026-04-01'", SECOND_DAY),
        ("adjustments", "DELETE FROM adjustments", THIRD_DAY),
        ("mentions", f"INSERT INTO mentions VALUES ({FIRST_DAY}, 1)", FIRST_DAY),
        ("days", "INSERT INTO days VALUES (99, '2026-04-06')", THIRD_DAY + 1),
    ],
    ids=["changed", "missing", "extra", "beyond the log"],
)
def test_a_wrong_read_model_row_is_named_and_a_rebuild_mends_it(db, small_market, table, statement, named):
    tamper(db, table, statement)
    found = damage(small_market)
    assert (found.position, table in found.problem) == (named, True)
    small_market.ledger.rebuild()
    small_market.ledger.verify()


def test_of_two_kinds_of_damage_the_earlier_is_named(db, small_market):
    tamper(db, "events", f"DELETE FROM events WHERE position = {SECOND_DAY}")
    tamper(db, "journal", f"UPDATE journal SET actor = 'other' WHERE position = {OFFERING}")
    assert damage(small_market).position == OFFERING


def test_a_changed_checkpoint_is_named(db, small_market):
    ((state,),) = sql(db, f"SELECT state FROM checkpoints WHERE position = {THIRD_DAY}")
    forged = zstandard.compress(zstandard.decompress(state).replace(b"2820000", b"2820001"))
    sql(db, f"UPDATE checkpoints SET state = ? WHERE position = {THIRD_DAY}", forged)
    assert damage(small_market).position == THIRD_DAY


def test_a_dropped_table_is_named(db, small_market):
    for table in ("journal", "holdings", "checkpoints"):
        drop(db, table)
        assert damage(small_market).problem == f"the table {table} is missing; `kijun rebuild` makes it again"
        small_market.ledger.rebuild()
    drop(db, "events")
    assert damage(small_market).problem == "the table events is missing"
