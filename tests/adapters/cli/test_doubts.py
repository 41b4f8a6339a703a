import json
from contextvars import Context

import pytest

from kijun import Ledger
from kijun.adapters.cli import doubts
from tests.doubted import offering

SLIP = "record change-shares --code 1002 --cause public_offering --date 2025-06-16 --shares 40000000"


@pytest.fixture
def _terminal(monkeypatch):
    monkeypatch.setattr(doubts, "is_terminal", lambda: True)


def last_entry(ledger):
    line = ledger.log()[-1]
    return line.type, line.reason


def test_init_makes_a_strict_ledger_on_request(kijun):
    kijun("init --strict")

    assert json.loads(kijun("status --format json").stdout)["strict"]


def test_a_program_is_warned_and_gets_the_doubt_as_data(kijun, running):
    done = kijun(f"{SLIP} --format json")

    assert "80.00%" in done.stderr
    assert [doubt["kind"] for doubt in json.loads(done.stdout)["doubts"]] == ["large_share_change"]


@pytest.mark.parametrize("line", [SLIP, "apply slip.jsonl", "import prices slip.csv"])
def test_each_way_in_takes_accept_doubts_with_a_reason(kijun, strict, tmp_path, line):
    (tmp_path / "slip.jsonl").write_text(json.dumps(offering(40_000_000)))
    (tmp_path / "slip.csv").write_text("date,code,close\n2096-06-05,1002,2000\n")

    assert "--accept-doubts" in kijun(line, status=1).stderr
    kijun(f"{line} --accept-doubts", status=2)
    kijun(f"{line} --accept-doubts --reason checked")

    assert last_entry(strict) == ("doubts_accepted", "checked")


def test_a_reason_that_would_be_kept_nowhere_is_wrong_usage(kijun, running):
    assert "--accept-doubts" in kijun("apply - --reason checked", status=2).stderr


@pytest.mark.usefixtures("_terminal")
def test_a_terminal_is_asked_before_anything_is_recorded(kijun, running):
    head = running.head()

    assert "80.00%" in kijun(SLIP, status=1, stdin="\n").stderr
    assert running.head() == head
    kijun(SLIP, stdin="y\n")
    assert last_entry(running) == ("doubts_accepted", doubts.CONFIRMED)


@pytest.mark.usefixtures("_terminal")
def test_a_strict_ledger_also_asks_why(kijun, strict):
    kijun(SLIP, stdin="y\n所報で確認\n")

    assert last_entry(strict) == ("doubts_accepted", "所報で確認")


@pytest.mark.usefixtures("_terminal")
def test_a_yes_covers_only_what_was_shown(kijun, running, monkeypatch):
    answers = [True, False]

    def confirm(*_, **__):
        with Ledger.open() as colleague:  # which also shows that the question holds no lock
            split = {"type": "split", "code": "1002", "ex_date": "2025-06-10", "ratio": "6/5"}
            Context().run(colleague.apply, split)  # as another process would, unseen by this command
        return answers.pop(0)

    monkeypatch.setattr("click.confirm", confirm)

    assert "66.67%" in kijun(SLIP, status=1).stderr  # of 60,000,000 now
