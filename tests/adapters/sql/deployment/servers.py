"""What stands around a real PostgreSQL: a replica and a pooler, both private and gone afterwards."""

import os
import shutil
import subprocess
import time
from contextlib import contextmanager

import pytest
from psycopg.conninfo import conninfo_to_dict
from psycopg.errors import SerializationFailure

from tests.adapters.sql.by_hand import sql
from tests.adapters.sql.postgres_server import SERVER_USER, Server, server_folder
from tests.adapters.sql.processes import PATIENCE_SECONDS


@contextmanager
def replica(server, url):
    """A streaming replica that cancels whatever holds up its replay. Gives the database's URL there."""
    with server_folder() as folder:
        standby = Server(folder)
        standby.run("pg_basebackup", "-d", server.url(), "-R", "--checkpoint=fast", "--no-sync")
        with standby.started("-c max_standby_streaming_delay=0"):
            yield standby.url(conninfo_to_dict(url)["dbname"])


def catch_up(primary, standby):
    sql(primary, "CHECKPOINT")
    ((written,),) = sql(primary, "SELECT pg_current_wal_flush_lsn()::text")
    give_up = time.monotonic() + PATIENCE_SECONDS
    while not _has_replayed(standby, written):
        assert time.monotonic() < give_up
        time.sleep(0.02)


def _has_replayed(standby, written):
    try:
        return sql(standby, "SELECT pg_last_wal_replay_lsn() >= ?::pg_lsn", written) == [(True,)]
    except SerializationFailure:  # the replica cancels this question like any other
        return False


@contextmanager
def pgbouncer(url):
    """In transaction mode, with one connection for all its clients. Gives the database's URL there."""
    program = shutil.which("pgbouncer", path=f"{os.environ['PATH']}:/usr/sbin")
    if not program:
        pytest.skip("needs pgbouncer")
    target = conninfo_to_dict(url)
    with server_folder() as folder:
        (folder / "pgbouncer.ini").write_text(
            f"[databases]\nkijun = host={target['host']} dbname={target['dbname']} user=postgres\n"
            f"[pgbouncer]\nunix_socket_dir = {folder}\nlisten_port = 5432\nauth_type = any\n"
            "pool_mode = transaction\ndefault_pool_size = 1\nquery_wait_timeout = 60\n"
            "log_connections = 0\nlog_disconnections = 0\n"
        )
        with subprocess.Popen(
            [program, folder / "pgbouncer.ini"], user=SERVER_USER, stderr=subprocess.PIPE, text=True
        ) as process:
            try:
                assert any("process up" in line for line in process.stderr)
                yield f"postgresql://postgres@/kijun?host={folder}"
            finally:
                process.kill()
