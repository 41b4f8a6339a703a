"""A backup that is reported as done is whole, on disk and restorable, and has destroyed nothing."""

import gzip
import io
import os
import stat
from pathlib import Path

import pytest

from kijun import Ledger, Refusal
from tests.adapters.sql.small_market import offering
from tests.domain.margin.screen import Screen

both_forms = pytest.mark.parametrize("name", ["log.jsonl", "log.jsonl.gz"])


def require_kept(ledger, name, words, **options):
    before = Path(name).read_bytes()
    with pytest.raises(Refusal, match=words) as refused:
        ledger.backup(name, **options)
    assert refused.value.file == name
    assert Path(name).read_bytes() == before
    assert not list(Path().glob(".*.part"))


def test_a_backup_never_parts_a_screening_from_its_decisions(desk, tmp_path):
    screen = Screen(desk)
    for code in ("2001", "2002"):
        screen.issue(code)
        screen.report(code, [1], long_balance=300_000)
    screen.run(1)
    (screened,) = (line.position for line in desk.ledger.log(type="margin_screened"))
    # The screening and its two designations go together.
    for asked, end in [(-1, -1), (0, -1), (1, -1), (2, 2)]:
        head = desk.ledger.backup(tmp_path / "log.jsonl", as_of=screened + asked)
        with Ledger.restore(tmp_path / "log.jsonl", tmp_path / f"{asked}.db") as restored:
            assert restored.head() == head == desk.ledger.head(as_of=screened + end)


@both_forms
def test_an_earlier_backup_is_replaced_and_a_later_one_is_not(market, name):
    Path(name).touch(0o600)  # as mktemp leaves it
    for position in (8, 8, 14):
        assert market.ledger.backup(name, as_of=position).position == position
    assert stat.S_IMODE(Path(name).stat().st_mode) == 0o600
    for position in (8, 13):
        require_kept(market.ledger, name, f"goes on past position {position}", as_of=position)


@both_forms
def test_another_ledgers_backup_and_a_price_file_are_not_replaced(market, name):
    with Ledger.create("other.db") as other:
        other.backup(name)
    require_kept(market.ledger, name, "not a backup of this ledger")
    Path(name).write_text("date,code,close\n")
    require_kept(market.ledger, name, "not a backup of this ledger")


def test_a_restored_copy_that_went_its_own_way_does_not_replace_the_originals_backup(market):
    market.ledger.backup("log.jsonl")
    with Ledger.restore("log.jsonl", "rehearsal.db") as rehearsal:
        market.ledger.apply(offering(1))
        market.ledger.backup("log.jsonl")
        rehearsal.apply([offering(2), offering(3)])
        require_kept(rehearsal, "log.jsonl", "parts from this ledger's at position 15")


def test_a_file_that_appears_during_the_backup_is_not_replaced(market):
    with (
        Ledger.open(progress=lambda *_: Path("log.jsonl").write_text("theirs")) as ledger,
        pytest.raises(Refusal, match="something else wrote it"),
    ):
        ledger.backup("log.jsonl")
    assert Path("log.jsonl").read_text() == "theirs"


def test_the_content_is_on_disk_before_it_has_its_name_and_then_the_name_is(market, monkeypatch):
    synced = []

    def note(descriptor):
        synced.append((stat.S_ISDIR(os.fstat(descriptor).st_mode), Path("log.jsonl").exists()))

    monkeypatch.setattr(os, "fsync", note)
    market.ledger.backup("log.jsonl")
    assert synced == [(False, False), (True, True)]


def test_the_limits_on_tables_do_not_apply_to_a_restore(market, monkeypatch):
    market.ledger.backup("log.jsonl.gz")
    monkeypatch.setattr("kijun.adapters.readers.formats.limits.FILE_BYTES", 100)
    monkeypatch.setattr("kijun.adapters.readers.formats.limits.unpacked_bytes", lambda _: 100)
    monkeypatch.setattr("kijun.adapters.readers.exported_log.PIECE_BYTES", 100)  # every event is longer
    with Ledger.restore("log.jsonl.gz", "restored.db") as restored:
        assert restored.head() == market.ledger.head()


def test_an_endless_file_that_is_no_backup_is_refused_by_its_start(tmp_path):
    class Zeros(io.RawIOBase):
        def read(self, size):
            return bytes(size)

    with pytest.raises(Refusal, match="line 1: this is not the start"):
        Ledger.restore(Zeros(), tmp_path / "restored.db")


def test_a_gzip_file_with_a_wrong_checksum_is_refused(market, kijun):
    packed = bytearray(gzip.compress(kijun("backup -").stdout_bytes))
    packed[-8] ^= 1
    assert "damaged" in kijun("restore - --db new.db", status=1, stdin=bytes(packed)).stderr
