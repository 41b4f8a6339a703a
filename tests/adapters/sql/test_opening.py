"""Only `init`, `demo` and `restore` create a ledger, and nothing else is mistaken for one."""

from pathlib import Path

import pytest

from kijun import Ledger, LedgerUnavailable
from kijun.domain.history.events import FORMAT
from tests.adapters.sql.by_hand import sql
from tests.adapters.sql.postgres_server import empty_database
from tests.adapters.sql.processes import at_once, obey_file_modes
from tests.adapters.sql.small_market import LEVELS, offering, price_levels, run_market


def test_a_missing_ledger_is_not_created_by_a_query(db, kijun, tmp_path):
    assert "Create one with `kijun init`" in kijun(f"levels --db {db}", status=1).stderr
    assert not list(tmp_path.iterdir())


def test_a_database_that_the_server_lacks_is_named_without_its_password(postgres_url):
    address = postgres_url.replace("@", ":hush@").replace("kijun_", "absent_")
    with pytest.raises(LedgerUnavailable, match="does not exist") as refused:
        Ledger.open(address)
    assert "hush" in address
    assert "hush" not in str(refused.value)


def test_someone_elses_database_is_left_alone(db, kijun):
    sql(db, "CREATE TABLE events (name TEXT)")
    assert "is not a Kijun ledger" in kijun(f"levels --db {db}", status=1).stderr
    assert "holds other tables" in kijun(f"init --db {db}", status=1).stderr


@pytest.mark.parametrize("command", ["init", "levels"])
def test_a_file_that_is_no_database_is_left_alone(kijun, tmp_path, command):
    notes = tmp_path / "notes.txt"
    notes.write_text("minutes of the index committee\n" * 50)
    assert "is not a Kijun ledger" in kijun(f"{command} --db {notes}", status=1).stderr
    assert notes.read_text() == "minutes of the index committee\n" * 50
    assert list(tmp_path.iterdir()) == [notes]


@pytest.mark.parametrize(
    ("address", "message"),
    [(".", "is a folder"), ("no/such/folder.db", "cannot be opened"), ("x" * 300, "cannot be opened")],
    ids=["folder", "no folder", "long name"],
)
def test_a_path_that_cannot_hold_a_ledger_is_refused(kijun, address, message):
    assert message in kijun(f"init --db {address}", status=1).stderr


def test_a_ledger_of_a_newer_format_asks_for_an_upgrade(db, kijun):
    kijun(f"init --db {db}")
    sql(db, "INSERT INTO kijun_ledger VALUES (?)", FORMAT + 1)
    assert "Upgrade Kijun" in kijun(f"status --db {db}", status=1).stderr


def test_a_database_in_another_encoding_is_refused(postgres_server):
    with (
        empty_database(postgres_server, "TEMPLATE template0 ENCODING 'EUC_JP' LOCALE 'C'") as url,
        pytest.raises(LedgerUnavailable, match="EUC_JP"),
    ):
        Ledger.create(url)


def test_of_four_inits_at_once_one_creates_the_ledger(db):
    won, *lost = sorted(at_once(*[[f"init --db {db}"]] * 4))
    assert won[0] == 0
    assert all(status == 1 and "is already a ledger" in output for status, output in lost), lost
    with Ledger.open(db) as ledger:
        assert ledger.verify().position == 1


@pytest.mark.parametrize("protected", ["copy", "copy/ledger.db"])
def test_a_read_only_copy_verifies_and_takes_no_write(tmp_path, protected):
    db = tmp_path / "copy/ledger.db"
    db.parent.mkdir()
    with Ledger.create(db) as ledger:
        run_market(ledger)
    Path(f"{db}-lock").unlink()
    (tmp_path / protected).chmod(0o555)
    read, written = at_once([f"verify --db {db}", f"rebuild --db {db}"], prepare=obey_file_modes)
    assert read[0] == 0
    assert written == (1, f"Error: {db} is read-only here.\n")
    assert list(db.parent.iterdir()) == [db]


def test_a_reader_without_the_right_to_write_never_sees_a_stale_or_torn_ledger(tmp_path, monkeypatch):
    db, meanwhile = tmp_path / "ledger.db", []

    def write(shares):
        with Ledger.open(db) as writer:
            return writer.apply(offering(shares)).position

    with Ledger.create(db) as ledger:
        run_market(ledger)
    with monkeypatch.context() as patched:
        patched.setattr("os.access", lambda *_: False)
        reader = Ledger.open(db, progress=lambda *_: meanwhile and write(meanwhile.pop()))
    with reader:
        assert write(1) == reader.head().position
        meanwhile.append(2)
        with pytest.raises(LedgerUnavailable, match="changed while it was read"):
            reader.verify()


def test_a_replica_answers_queries_and_takes_no_write(postgres_url):
    with Ledger.create(postgres_url) as ledger:
        run_market(ledger)
    with Ledger.open(f"{postgres_url}&options=-c%20default_transaction_read_only%3Don") as replica:
        assert price_levels(replica) == LEVELS
        with pytest.raises(LedgerUnavailable, match=r"read-only.*Nothing was recorded"):
            replica.apply(offering(1))
