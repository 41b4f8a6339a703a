"""A ledger written by a release opens, whole, and verifies in every later one. These files never change."""

import gzip
from pathlib import Path

import pytest

from kijun import Ledger
from kijun.domain.actions import ACTIONS
from kijun.domain.history.events import FORMAT, TOPICS
from tests.desk import csv_file

HEADS = {
    1: "d1f9f7d168d38ebeba155edd627c83911c74e99a726110bcd0885449792be23b",
    2: "9dfc1dc2e06eafd97f97101c232b51acc49a931926b523a94348f88198e9e5e1",
    3: "0f718df2bb0008c4757fa793dc62fd3433c7aca322f6e897e20f0effd131441b",
}


@pytest.fixture(params=HEADS, ids="format {}".format)
def stored(request, tmp_path):
    packed = Path(__file__).with_name(f"format-{request.param}.sqlite.gz")
    (tmp_path / "stored.db").write_bytes(gzip.decompress(packed.read_bytes()))
    with Ledger.open(tmp_path / "stored.db") as ledger:
        yield ledger, HEADS[request.param]


def test_a_stored_ledger_verifies_before_and_after_a_rebuild(stored):
    ledger, head = stored
    levels = ledger.levels()

    assert ledger.verify().hash == ledger.rebuild().hash == ledger.verify().hash == head
    assert ledger.levels() == levels


def test_a_stored_ledger_moves_to_either_database_with_the_same_hashes(stored, db, tmp_path):
    ledger, head = stored
    ledger.backup(tmp_path / "log.jsonl")

    with Ledger.restore(tmp_path / "log.jsonl", db) as restored:
        assert (restored.verify().hash, restored.levels()) == (head, ledger.levels())


def test_a_stored_ledger_carries_on_with_its_pending_actions(stored):
    ledger, _ = stored
    day = ledger.status().next_day
    ledger.import_prices(csv_file("date,code,close", [(day, each.code, "") for each in ledger.securities()]))

    proposal = ledger.close(day).proposal
    ledger.acting_as("checker").apply({"type": "approve", "proposal": proposal})

    # A million new shares of 1003 at ¥1,000, with FFW 0.8 in TOPIX and none in Fukuoka.
    amounts = {line.index: line.amount for line in ledger.adjustments(["topix-2019", "fukuoka"], since=day)}
    assert amounts == {"topix-2019": 800_000_000, "fukuoka": 1_000_000_000}


@pytest.mark.parametrize("stored", [FORMAT], indirect=True)
def test_the_newest_stored_ledger_holds_every_kind_of_event(stored):
    assert {line.type for line in stored[0].log()} == {*TOPICS, *ACTIONS} - {"action_recorded"}
