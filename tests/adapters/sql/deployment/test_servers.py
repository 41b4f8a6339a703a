"""PostgreSQL as it is really run."""

from urllib.parse import quote

import pytest
from psycopg.conninfo import conninfo_to_dict
from sqlalchemy import text
from sqlalchemy.event import listen

from kijun import Ledger, LedgerUnavailable
from kijun.adapters.sql.address import connect
from kijun.ledger.session import LOCK_SECONDS
from tests.adapters.sql.by_hand import sql
from tests.adapters.sql.deployment.servers import catch_up, pgbouncer, replica
from tests.adapters.sql.small_market import LEVELS, price_levels, run_market


def test_of_several_hosts_the_one_that_is_up_is_used(postgres_url, tmp_path):
    target = conninfo_to_dict(postgres_url)
    hosts = ",".join(f"{quote(str(folder), safe='')}:5432" for folder in (tmp_path, target["host"]))
    url = f"postgresql://postgres@{hosts}/{target['dbname']}?target_session_attrs=read-write"
    with Ledger.create(url) as ledger:
        assert ledger.verify().position == 1


def test_clients_share_one_connection_behind_pgbouncer(postgres_url):
    with pgbouncer(postgres_url) as url:
        with Ledger.create(url) as ledger:
            run_market(ledger)
        assert sql(url, "SELECT name FROM pg_prepared_statements") == []
        assert sql(url, "SELECT name FROM pg_settings WHERE source = 'session' AND name LIKE 'tcp%'") == []
        with Ledger.open(url) as ledger:
            assert price_levels(ledger) == LEVELS
            assert ledger.verify(workers=2).days == 3


def test_the_server_drops_a_silent_writer_before_the_next_one_stops_waiting(postgres_url):
    database = connect(postgres_url, 1, create=True)
    with database.locked() as connection:
        # On a socket's file the server shows these as 0, so this goes by what it was told.
        told = "SELECT name FROM pg_settings WHERE source = 'session' AND starts_with(name, 'tcp')"
        assert set(connection.execute(text(told)).scalars()) == {
            "tcp_keepalives_idle",
            "tcp_keepalives_interval",
            "tcp_keepalives_count",
            "tcp_user_timeout",
        }
        ours = connection.connection.driver_connection.info.get_parameters()
    database.close()
    idle, count, interval = (int(ours[f"keepalives_{name}"]) for name in ("idle", "count", "interval"))
    assert idle + count * interval < LOCK_SECONDS


def test_a_read_that_a_replica_cancels_is_asked_again_but_not_for_ever(postgres_url):
    sql(postgres_url, "CREATE SEQUENCE attempts")
    sql(
        postgres_url,
        "CREATE FUNCTION cancelled() RETURNS int LANGUAGE plpgsql AS $$ BEGIN "
        "IF pg_sequence_last_value('attempts') IS NULL THEN RAISE serialization_failure; END IF; "
        "RETURN 7; END $$",
    )
    database, asked = connect(postgres_url, 1, create=True), []
    with pytest.raises(LedgerUnavailable, match="is a replica"):
        database.fetch(text("SELECT cancelled()"))

    def calm_down_the_third_time(*_):
        asked.append(True)
        if len(asked) == 3:
            sql(postgres_url, "SELECT nextval('attempts')")

    listen(database.engine, "begin", calm_down_the_third_time)
    assert database.fetch(text("SELECT cancelled()")) == [(7,)]
    database.close()


def test_verify_and_backup_outlast_a_close_and_a_vacuum_on_the_primary(
    postgres_server, postgres_url, tmp_path
):
    days = ["2026-04-07", "2026-04-06"]
    meanwhile = []

    def work_on_the_primary(*_):
        if meanwhile:
            desk.close(meanwhile.pop())  # which deletes the last checkpoint
            sql(postgres_url, "VACUUM checkpoints")
            catch_up(postgres_url, standby)

    with Ledger.create(postgres_url) as primary:
        desk = run_market(primary)
        with (
            replica(postgres_server, postgres_url) as standby,
            Ledger.open(standby, progress=work_on_the_primary) as auditor,
        ):
            for work in (auditor.verify, lambda: auditor.backup(tmp_path / "log.jsonl")):
                head = primary.head()
                meanwhile.append(days.pop())
                assert work().hash == head.hash
            assert auditor.verify().days == 3 + 2
