"""Every question can be asked as of a position or a time, and is answered with what was known then."""

from datetime import UTC, datetime, timedelta, timezone
from pathlib import Path

import pytest

from kijun import Ledger
from tests.adapters.sql.questions import questions
from tests.adapters.sql.small_market import LEVELS, offering, price_levels
from tests.desk import csv_file

MARGIN = "date,code,short_balance,long_balance,volume,new_short,new_long"
TOKYO = timezone(timedelta(hours=9))


def test_no_answer_about_the_past_changes_with_what_is_recorded_later(market, kijun):
    def answers(options=""):
        kijun(f"export out {options}")
        files = {file.name: file.read_bytes() for file in Path("out").rglob("*.*")}
        asked = [*questions("1002"), "backup -"]
        return files, {question: kijun(f"{question} {options}").stdout for question in asked}

    ledger = market.ledger
    ledger.import_margin(csv_file(MARGIN, [("2026-04-03", "1002", 0, 1000, 100, 0, 0)]))
    ledger.apply(offering(5000, id="pending"))
    position, time = ledger.head().position, ledger.log()[-1].recorded_at
    files, then = answers()

    market.send("withdraw", target="pending")
    market.send("set_price", code="1002", date="2026-04-03", price=510, adjust_on="2026-04-06", reason="typo")
    market.register("1004", "standard")
    market.define("standard", "2026-04-06")
    market.close("2026-04-06")
    ledger.import_margin(csv_file(MARGIN, [("2026-04-06", "1002", 1_000_000, 1_000_000, 100, 0, 0)]))
    market.send("set_four_eyes", required=True)
    ledger.apply(offering(1))

    unchanged = [question for question, answer in answers()[1].items() if answer == then[question]]
    assert unchanged == ["margin watch --format json"]  # the rest would give a later event away
    for as_of in (position, time.isoformat()):
        old_files, old = answers(f"--as-of {as_of}")
        assert old == then
        assert files.items() <= old_files.items()


def test_a_time_takes_in_a_whole_batch_and_is_tokyos_unless_it_says_otherwise(small_market):
    ledger = small_market.ledger
    closed = ledger.log()[-1].recorded_at  # of the close of two days
    in_tokyo = closed.astimezone(TOKYO).replace(tzinfo=None)
    assert price_levels(ledger, as_of=closed) == price_levels(ledger, as_of=in_tokyo.isoformat()) == LEVELS
    assert price_levels(ledger, as_of=closed - timedelta(microseconds=1)) == LEVELS[:1]
    assert price_levels(ledger, as_of=in_tokyo.date().isoformat()) == LEVELS
    assert price_levels(ledger, as_of="@13") == LEVELS[:2]


@pytest.mark.parametrize(
    ("as_of", "words"),
    [
        ("0", "runs from 1 to 14"),
        ("15", "runs from 1 to 14"),
        ("2001-01-01", "did not exist"),
        ("soon", "not a time"),
    ],
)
def test_a_moment_outside_the_log_is_refused(market, kijun, as_of, words):
    assert words in kijun(f"levels --as-of {as_of}", status=1).stderr


def test_a_clock_that_steps_back_does_not_reorder_the_log(market, monkeypatch):
    class Slow(datetime):
        @classmethod
        def now(cls, tz=None):
            return datetime(2001, 1, 1, tzinfo=UTC)

    monkeypatch.setattr("kijun.ledger.session.datetime", Slow)
    with Ledger.open() as ledger:
        ledger.apply(offering(1))
        before, after = ledger.log(limit=2)
    assert before.recorded_at == after.recorded_at
