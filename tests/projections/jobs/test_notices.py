import json
from datetime import date
from pathlib import Path

import pytest
from cryptography.hazmat.primitives import serialization as pem
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from kijun import Ledger, Refusal
from tests.adapters.sql.small_market import offering


def told(ledger, day=None):
    return [
        (c.code, c.change, c.shares_before, c.shares_after, c.new) for c in ledger.announcement(day).changes
    ]


def test_an_announcement_marks_what_is_new_and_an_earlier_one_stays_as_it_was(market):
    market.ledger.apply(offering(5, code="1001"))
    market.close("2026-04-06")
    market.close("2026-04-07")
    market.send("delist_security", code="1003", date="2026-06-10")
    market.send("change_particulars", code="1002", date="2026-06-11", name="新見本")

    assert told(market.ledger) == [
        ("1001", "changes", 1_000_000, 1_000_005, False),
        ("1003", "leaves", 1_000_000, None, True),
        ("1002", "renamed", None, None, True),
    ]
    assert told(market.ledger, "2026-04-06") == [("1001", "changes", 1_000_000, 1_000_005, True)]


def test_an_action_under_embargo_shows_in_no_figure_until_its_day(market):
    embargo = date(2026, 4, 10)
    market.send("merge", code="1001", date="2026-05-01", shares=700, announce_on=embargo)
    market.ledger.apply(offering(5, code="1001"))

    assert [each[2:4] for each in told(market.ledger)] == [(1_000_000, 1_000_005)]
    assert [each[3] for each in told(market.ledger, embargo)] == [1_000_700, 1_000_705]


def test_a_change_of_cap_factor_is_announced_with_its_figure(market):
    market.send("set_cap_factor", index="prime", code="1003", date="2026-06-01", factor="0.625", reason="cap")

    assert "1\n→ 0.625" in market.ledger.announce("out")[0].read_text("utf-8")


def test_a_name_stays_text_on_the_page(market):
    market.send("change_particulars", code="1002", date="2026-06-11", name="<b>見本</b>")

    page = market.ledger.announce("out")[0].read_text("utf-8")

    assert "&lt;b&gt;見本&lt;/b&gt;" in page
    assert "<b>" not in page


def test_a_correction_notice_is_the_same_before_and_after_its_close(market):
    with pytest.raises(Refusal, match="no correction"):
        market.ledger.correction_notice()
    market.send(
        "set_price", code="1003", date="2026-04-03", price=2000, adjust_on="2026-04-06", reason="typo"
    )

    before = market.ledger.correction_notice()
    market.close("2026-04-06")

    assert before == market.ledger.correction_notice()
    assert [(each.name, each.reason) for each in before.mistakes] == [("見本1003", "typo")]
    assert {(each.published, each.replayed) for each in before.levels} == {(1050, 1025)}  # 4,510 ÷ 4,400
    manifest = market.ledger.export("out", date="2026-04-03")[-1]
    assert json.loads(manifest.read_text())["corrected_on"] == "2026-04-06"


def test_a_recalculation_and_its_reversal_each_have_a_notice(market):
    def causes():
        return [(each.cause, each.code, each.reason) for each in market.ledger.correction_notice().mistakes]

    made = market.send("recalculate", adjust_on="2026-04-06", reason="upgrade").position
    assert causes() == [("recalculation", None, "upgrade")]
    market.close("2026-04-06")
    market.send("reverse", target=made, adjust_on="2026-04-07", reason="not agreed")
    assert causes() == [("reversal", None, "not agreed")]


def keys(name, passphrase=None):
    key = Ed25519PrivateKey.generate()
    lock = pem.BestAvailableEncryption(passphrase) if passphrase else pem.NoEncryption()
    Path(f"{name}.pem").write_bytes(key.private_bytes(pem.Encoding.PEM, pem.PrivateFormat.PKCS8, lock))
    public = key.public_key().public_bytes(pem.Encoding.PEM, pem.PublicFormat.SubjectPublicKeyInfo)
    Path(f"{name}.pub").write_bytes(public)


def test_a_signed_folder_names_the_logs_head(market, monkeypatch):
    keys("ours", b"invented")
    with pytest.raises(Refusal, match="locked"):
        market.ledger.export("out", sign="ours.pem")
    with pytest.raises(Refusal, match="not a private"):
        market.ledger.export("out", sign="ours.pub")
    assert not Path("out").exists()
    monkeypatch.setenv("KIJUN_KEY_PASSPHRASE", "invented")

    market.ledger.export("out", sign="ours.pem")
    market.ledger.announce("out", sign="ours.pem")

    assert [each.hash for each in Ledger.check_export("out", "ours.pub")] == [market.ledger.head().hash] * 2


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda _: Path("out/levels_20260403.csv").write_text("1"), "not the file that was signed"),
        (lambda _: Path("out/levels_20260403.csv").unlink(), "cannot be read"),
        (lambda _: Path("out/levels_20260406.csv").write_text("1"), "no signed manifest lists"),
        (lambda _: Path("out/manifest_csv_20260403.json").write_text("{}"), "changed after signing"),
        (lambda _: keys("ours"), "another key"),
        (lambda ledger: ledger.export("out"), "not signed"),
    ],
)
def test_a_folder_that_is_not_as_signed_fails_its_check(market, kijun, change, words):
    keys("ours")
    kijun("export out --sign ours.pem")

    change(market.ledger)

    assert words in kijun("check-export out --key ours.pub", status=1).stderr
