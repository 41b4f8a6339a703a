"""The exported log: checked with SHA-256 alone, and restored whole or not at all."""

import gzip
import hashlib
import json
from pathlib import Path

import pytest

from kijun import KijunError, Ledger, LedgerDamaged
from tests.adapters.sql.by_hand import drop, sql, unguard
from tests.adapters.sql.small_market import LEVELS, price_levels
from tests.commands.audit.forgery import as_file, changed, ended, lines_of, rehashed


def test_an_export_is_checked_with_sha_256_alone(market, kijun):
    kijun("backup log.jsonl")
    *events, last = Path("log.jsonl").read_bytes().splitlines()
    previous = "0" * 64
    for position, line in enumerate(events, 1):
        assert (json.loads(line)["position"], json.loads(line)["previous"]) == (position, previous)
        previous = hashlib.sha256(line).hexdigest()
    assert json.loads(last) == {"head": len(events), "hash": previous}
    kijun(f"verify --expect-head {previous}")


def test_an_export_as_of_a_position_is_the_start_of_every_later_one(market, kijun):
    early, late = (kijun(f"backup - {as_of}").stdout_bytes for as_of in ("--as-of 8", ""))
    assert early.splitlines()[:-1] == late.splitlines()[:8]
    kijun("restore - --db early.db", stdin=early)
    with Ledger.open("early.db") as restored:
        assert price_levels(restored) == LEVELS[:1]


def test_an_export_survives_windows_line_ends(market):
    lines = [line + b"\r" for line in ended(lines_of(market.ledger))]
    with Ledger.restore(as_file(lines), "new.db") as restored:
        assert restored.head() == market.ledger.head()


def damaged_exports(lines):
    whole = ended(lines)
    yield [], "cut off after position 0"
    yield [b"date,code,close"], "line 1: this is not the start"
    yield whole[1:], "line 1: this is not the start"
    yield lines, "cut off after position 14"
    yield [*lines[:9], lines[9][:150]], "line 10: it does not follow"
    yield [*whole[:8], *whole[9:]], "line 9: it does not follow"
    yield [*whole[:9], *whole[8:]], "line 10: it does not follow"
    yield changed(whole, 9, b"820000", b"820001"), "line 10: it does not follow"
    yield changed(whole, 14, b"1050.00", b"1051.00"), "line 15: it does not follow"
    yield whole + whole, "line 16: the export goes on"
    for garbage in (b"\xff", b"\0"):
        yield ended(rehashed(changed(lines, 9, b"desk", garbage))), "line 9: it does not follow"
    yield ended(rehashed(changed(lines, 9, b'"stamp"', b"stamp"))), "position 9: it is not a readable"
    yield ended(rehashed(changed(lines, 14, b"1050.00", b"1051.00"))), "position 14: the facts do not give"


def test_a_damaged_export_is_refused_and_leaves_nothing_in_the_way_of_a_retry(market, db):
    lines = lines_of(market.ledger)
    for damaged, words in damaged_exports(lines):
        with pytest.raises(KijunError, match=words):
            Ledger.restore(as_file(damaged), db)
    with pytest.raises(KijunError, match="There is no ledger"):
        Ledger.open(db)
    with Ledger.restore(as_file(ended(lines)), db) as restored:
        assert restored.verify().hash == market.ledger.head().hash


def test_a_cut_gzip_file_is_refused(market, kijun):
    packed = gzip.compress(kijun("backup -").stdout_bytes)
    assert "cut off" in kijun("restore - --db new.db", status=1, stdin=packed[:-20]).stderr


def test_a_restore_never_touches_an_existing_ledger(market, kijun):
    assert "already a ledger" in kijun("restore -", status=1, stdin=kijun("backup -").stdout_bytes).stderr


@pytest.mark.parametrize(
    "statement", ["UPDATE events SET body = '{}' WHERE position = 9", "DELETE FROM events WHERE position = 9"]
)
def test_a_broken_chain_never_replaces_a_good_backup(db, small_market, tmp_path, statement):
    file = tmp_path / "log.jsonl"
    small_market.ledger.backup(file)
    good = file.read_bytes()
    unguard(db, "events")
    sql(db, statement)
    with pytest.raises(LedgerDamaged, match="position 9"):
        small_market.ledger.backup(file)
    assert file.read_bytes() == good


def test_the_log_can_be_rescued_without_its_read_models(db, small_market, tmp_path):
    drop(db, "journal")
    assert small_market.ledger.backup(tmp_path / "log.jsonl").position == 14
