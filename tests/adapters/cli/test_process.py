"""The program as a process: its exit status when a stream fails, and what reaches a terminal."""

import io
import os
import pty
import resource
import shlex
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from kijun import Ledger, Refusal
from kijun.adapters.cli import main
from tests.adapters.sql.processes import child, heard

OFFERING = "record change-shares --code 1002 --cause public_offering --date 2026-06-01 --shares 1 --id once"


def program(pipe, line, sinks, room):
    """`kijun LINE`, with its streams unbuffered, as containers have them, and going to `sinks`."""
    for name, sink in sinks.items():
        if sink == "closed pipe":
            unread, descriptor = os.pipe()
            os.close(unread)
        else:
            descriptor = os.open(sink, os.O_WRONLY | os.O_CREAT | os.O_APPEND | os.O_NOCTTY)
        stream = io.TextIOWrapper(io.FileIO(descriptor, "w"), write_through=True)
        setattr(sys, name, stream)
        setattr(sys, f"__{name}__", stream)
    if room:
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))
    sys.argv = ["kijun", *shlex.split(line)]
    try:
        main()
    except SystemExit as ending:
        pipe.send(ending.code)


def status_of(line, stdout="out", stderr="err", room=None):
    with child(program, line, {"stdout": stdout, "stderr": stderr}, room) as pipe:
        return heard(pipe)


def on_a_terminal(line):
    ours, theirs = pty.openpty()
    status_of(line, stdout=os.ttyname(theirs), stderr=os.ttyname(theirs))
    os.close(theirs)
    shown = b""
    with suppress(OSError), os.fdopen(ours, "rb", buffering=0) as screen:
        while block := screen.read(4096):
            shown += block
    return shown.decode()


@pytest.mark.parametrize("stderr", ["err", "closed pipe"])
@pytest.mark.parametrize("stdout", ["closed pipe", "/dev/full"])
def test_a_lost_receipt_exits_1_only_if_nothing_was_recorded(market, stdout, stderr):
    if stdout == "/dev/full" and not Path(stdout).exists():
        pytest.skip("needs /dev/full")
    assert status_of(f"{OFFERING} --dry-run", stdout, stderr) == 1
    assert status_of(OFFERING, stdout, stderr) == 3
    assert status_of(OFFERING, stdout, stderr) == 1  # a repeat
    assert market.ledger.head().position == 14 + 1


@pytest.mark.parametrize("mishap", [KeyboardInterrupt, ZeroDivisionError, Refusal("late")])
def test_any_failure_after_the_commit_has_its_own_status(market, kijun, monkeypatch, mishap):
    def fail(*_):
        raise mishap

    monkeypatch.setattr("kijun.adapters.cli.terminal.output.show_receipt", fail)
    assert "See `kijun log` before you repeat it" in kijun(OFFERING, status=3).stderr


@pytest.mark.parametrize("line", ["backup -", "levels --format csv"])
def test_output_that_is_cut_short_is_a_failure(market, kijun, line):
    room = 2**22  # for every file, so the output starts just short of it
    Path("out").touch()
    os.truncate("out", room - len(kijun(line).stdout_bytes) + 10)
    assert status_of(line, room=room) == 1
    assert Path("err").read_text().startswith("Error: ")


@pytest.mark.parametrize(
    "line", ["constituents 'prime{}'", "status 'extra{}'", "template 'new{}.csv'", "export 'folder{}'"]
)
def test_control_characters_are_spelled_out_on_a_terminal(market, line):
    shown = on_a_terminal(line.format("\x1b]0;title\x07\x9b2J\u202e"))
    assert r"\x1b]0;title\x07\x9b2J\u202e" in shown
    assert not set(shown) & set("\x1b\x07\x9b\u202e")


def test_a_heading_is_still_bold(market):
    assert on_a_terminal("levels").startswith("\x1b[1mdate")


def test_no_message_repeats_a_secret_that_was_typed_in_the_wrong_place(market):
    _, token = market.ledger.issue_token("fund", ["reader"])
    assert status_of("status postgresql://me:hush@db.invalid/kijun") == 2
    assert status_of("backup postgresql://me:hush@db.invalid/kijun") == 1
    assert status_of(f"token revoke {token}") == 1
    said = Path("err").read_text()
    assert said.count("***") == 3
    assert "hush" not in said
    assert token not in said


def test_an_error_is_as_safe_to_print_from_a_program(market):
    with Ledger.open() as ledger, pytest.raises(Refusal) as refused:
        ledger.import_prices("vendor\x1b[2J\nRecorded.csv")
    assert str(refused.value).startswith(r"vendor\x1b[2J\nRecorded.csv: ")
