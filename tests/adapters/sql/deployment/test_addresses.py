"""An address is read as psql reads it, and its password is never repeated."""

from pathlib import Path

import pytest
from psycopg.conninfo import conninfo_to_dict
from sqlalchemy import create_engine

from kijun import Ledger, LedgerUnavailable
from kijun.adapters.sql.address import connect, postgres_url


@pytest.mark.parametrize(
    "address",
    [
        "postgresql://me:p%40ss@one.invalid:5433/kijun",
        "postgresql://me@one.invalid:5432,two.invalid:5433/kijun?target_session_attrs=read-write",
        "postgres://one.invalid,two.invalid:5433/kijun",
        "postgresql://[::1]:5432,[::1]:5433/kijun",
        "postgresql://%2Frun%2Fpostgresql/kijun",
        "postgresql:///kijun?host=/run/postgresql&user=me@firm",
        "postgresql://one.invalid:5432/kijun?password=p@ss",
    ],
)
def test_a_url_means_what_it_does_to_postgresqls_own_library(address):
    url = postgres_url(address)
    _, ours = create_engine(url).dialect.create_connect_args(url)  # nothing is connected to
    assert {name: str(value) for name, value in ours.items() if name != "context"} == conninfo_to_dict(
        address
    )


@pytest.mark.parametrize(
    "address",
    [
        "host={0} dbname=kijun password=hush",
        "host={0} password = 'so hush'",
        "Server={0};Pwd=hush",
        "postgresql:/me:hush@/kijun?host={0}",
        "postgresql//me:hush@/kijun?host={0}",
        " postgresql://me:hush@/kijun?host={0}",
        "me:hush@localhost/kijun",
        "postgresql://me:hush/kijun?host={0}",
        "postgresql://me:so@hush@/kijun?host={0}",
        "postgresql://me:so@/hush@/kijun?host={0}",
        "postgresql://me:hush@/kijun?host={0}",
        "postgresql:///kijun password=hush?host={0}",
        "postgresql:///kijun?host={0}&sslmode=require?password=hush",
    ],
)
@pytest.mark.parametrize("way", [Ledger.open, Ledger.create])
def test_a_mistyped_address_is_refused_without_its_password(address, way, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(LedgerUnavailable) as refused:
        way(address.format(tmp_path))  # a folder with no server's socket in it
    assert "hush" not in str(refused.value)
    assert not list(tmp_path.iterdir())


def test_an_existing_file_is_a_ledger_whatever_its_name_looks_like(market, kijun):
    kijun("init --db plain.db")
    Path("plain.db").rename("user=desk.db")
    kijun("verify --db user=desk.db")


def test_sqlite_asks_macos_for_a_full_sync(tmp_path):
    database = connect(tmp_path / "ledger.db", 1, create=True)
    with database.transaction() as connection:
        assert connection.exec_driver_sql("PRAGMA fullfsync").scalar() == 1
    database.close()
