"""Nothing acknowledged is lost, nothing is applied twice, and nothing is half there."""

import calendar
import random
import time
from collections import Counter
from functools import partial

import pytest

from kijun import Ledger, LedgerUnavailable
from tests.adapters.sql.by_hand import cut_connections, is_postgres, sql
from tests.adapters.sql.processes import (
    at_once,
    child,
    day_of,
    heard,
    keep_writing,
    last_words,
    limit_files,
    stall,
)
from tests.adapters.sql.small_market import LEVELS, offering, price_levels

KILLS = 8
only_postgres = pytest.mark.parametrize("db", ["postgres"], indirect=True)


def on_publishing(db, statement, when="NOT DEFERRABLE"):
    """Have the server run a statement as a day is written, or with `when` as it is committed."""
    body, trigger = f"$$ BEGIN {statement}; RETURN NULL; END $$", f"AFTER INSERT ON days {when} FOR EACH ROW"
    sql(db, f"CREATE FUNCTION mishap() RETURNS trigger LANGUAGE plpgsql AS {body}")
    sql(db, f"CREATE CONSTRAINT TRIGGER mishap {trigger} EXECUTE FUNCTION mishap()")


def test_a_writer_killed_at_any_moment_leaves_whole_batches_and_every_acknowledged_one(db, small_market):
    small_market.send(
        "change_calendar", open=[day_of(week) for week in range(500)], reason="no holiday on a Friday"
    )
    small_market.ledger.disconnect()  # so that each opening has to recover from the kill
    dice, week = random.Random(4), 0
    for _ in range(KILLS):
        with child(keep_writing, db, week) as pipe:  # which first sends its last week again
            receipts = [heard(pipe)]
            time.sleep(dice.uniform(0, 0.25))
        receipts += last_words(pipe)
        week = receipts[-1][0]
        with Ledger.open(db) as ledger:
            batches = Counter(line.id.split("-")[0] for line in ledger.log(type="change_shares")[1:])
            last_day = ledger.status().last_published
        assert set(batches.values()) == {3}
        assert {str(each) for each, _ in receipts} <= batches.keys()
        assert all(day_of(each) <= last_day for each, what in receipts if what == "close")
        assert last_day.weekday() == calendar.FRIDAY
    small_market.ledger.verify()


def test_eight_writers_at_once_each_record_once(db, small_market):
    record = f"record change-shares --db {db} --code 1001 --cause public_offering --date 2026-06-01"
    scripts = [
        [f"{record} --shares 1 --id shared", *(f"{record} --shares 1 --id {writer}-{n}" for n in range(3))]
        for writer in range(8)
    ]
    before = small_market.ledger.head().position
    assert {status for status, _ in at_once(*scripts)} == {0}
    ids = [line.id for line in small_market.ledger.log(after=before)]
    assert len(ids) == len(set(ids)) == 1 + 8 * 3
    small_market.ledger.verify()


def test_two_closes_of_one_day_publish_it_once(db, small_market):
    small_market.price("2026-04-06")
    results = at_once(*[[f"close --through 2026-04-06 --db {db}"]] * 2)
    assert sorted((status, "Published 1 day" in output) for status, output in results) == [
        (0, False),
        (0, True),
    ]
    assert small_market.ledger.verify().days == 3 + 1


@pytest.mark.parametrize(
    ("work", "days"), [(("close", "2026-04-10"), 3 + 5), (("rebuild",), 3)], ids=["close", "rebuild"]
)
def test_a_reader_goes_on_during_long_work_and_sees_none_of_it(db, small_market, work, days):
    ledger = small_market.ledger
    small_market.price("2026-04-10")
    with child(stall, db, *work) as pipe:
        heard(pipe)
        assert price_levels(ledger) == LEVELS
        assert ledger.verify().days == 3
        pipe.send("go on")
        heard(pipe)
    assert ledger.verify().days == days


def test_a_long_reader_holds_up_no_writer_and_keeps_its_view(db, small_market, tmp_path):
    head = small_market.ledger.head()
    with child(stall, db, "backup", tmp_path / "log.jsonl") as pipe:
        heard(pipe)
        assert small_market.ledger.apply(offering(1)).position == head.position + 1
        pipe.send("go on")
        heard(pipe)
    assert head.hash in (tmp_path / "log.jsonl").read_text().splitlines()[-1]


def test_a_wait_for_the_lock_ends_with_a_message_and_a_dead_writer_holds_none(
    db, small_market, kijun, monkeypatch
):
    small_market.price("2026-04-10")
    monkeypatch.setenv("KIJUN_LOCK_SECONDS", "0.1")
    with child(stall, db, "close", "2026-04-10") as pipe:
        heard(pipe)
        message = kijun(f"close --through 2026-04-06 --db {db}", status=1).stderr
    assert "Another writer has held" in message
    assert "for over 0.1 s." in message
    assert len(small_market.close("2026-04-10").published) == 5


def test_a_full_disk_records_nothing_and_the_close_succeeds_once_there_is_room(db, small_market):
    small_market.price("2026-06-30")
    small_market.ledger.disconnect()
    if is_postgres(db):
        on_publishing(db, "RAISE disk_full")
    close = [f"close --through 2026-06-30 --db {db}"]
    ((status, output),) = at_once(close, prepare=partial(limit_files, 64 * 1024))
    assert status == 1
    assert "is full" in output
    assert "Nothing was recorded" in output
    assert small_market.ledger.verify().days == 3
    if is_postgres(db):
        sql(db, "DROP FUNCTION mishap CASCADE")
    assert str(small_market.close("2026-06-30").published[0]) == "2026-04-06"


def test_a_full_disk_leaves_the_last_backup_as_it_was(db, small_market, tmp_path):
    last = tmp_path / "log.jsonl"
    small_market.ledger.backup(last, as_of=8)
    yesterdays = last.read_bytes()
    ((status, output),) = at_once([f"backup {last} --db {db}"], prepare=partial(limit_files, 4096))
    assert (status, last.read_bytes()) == (1, yesterdays)
    assert "cannot be written" in output


@only_postgres
def test_a_connection_lost_during_a_close_records_nothing(db, small_market):
    small_market.price("2026-04-10")
    with (
        Ledger.open(db, progress=lambda _work, done, _total: done == 2 and cut_connections(db)) as ledger,
        pytest.raises(LedgerUnavailable, match="Nothing was recorded"),
    ):
        ledger.close("2026-04-10")
    # This ledger's idle connection was cut too, and is made again unnoticed.
    assert small_market.ledger.verify().days == 3


@only_postgres
def test_a_connection_lost_during_the_commit_claims_no_outcome(db, small_market, kijun):
    on_publishing(db, "PERFORM pg_terminate_backend(pg_backend_pid()), pg_sleep(60)", "INITIALLY DEFERRED")
    with pytest.raises(LedgerUnavailable, match="for whether the batch was recorded"):
        small_market.close("2026-04-06")
    kijun(f"close --through 2026-04-06 --db {db}", status=3)
    small_market.ledger.verify()


@only_postgres
def test_a_commit_that_the_server_refuses_exits_as_refused(db, small_market, kijun):
    small_market.price("2026-04-06")
    on_publishing(db, "RAISE disk_full", "INITIALLY DEFERRED")
    assert "Nothing was recorded" in kijun(f"close --through 2026-04-06 --db {db}", status=1).stderr


@only_postgres
def test_a_commit_waits_for_the_disk_whatever_the_servers_default(db, small_market):
    on_publishing(db, "ASSERT current_setting('synchronous_commit') = 'on'")
    small_market.price("2026-04-06")
    with Ledger.open(f"{db}&options=-c%20synchronous_commit%3Doff") as ledger:
        assert ledger.close("2026-04-06").published


@only_postgres
def test_verify_goes_on_after_a_lost_connection(db, small_market):
    with Ledger.open(db, progress=lambda _work, done, _total: done and cut_connections(db)) as ledger:
        assert ledger.verify().days == 3
