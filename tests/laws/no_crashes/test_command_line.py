"""No value of any option or argument gives a traceback: the command works, or says what is wrong."""

import os
import shlex
import shutil
import socket
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import click
import pytest
from click.testing import CliRunner

from kijun import KijunError
from kijun.adapters.cli import cli
from kijun.adapters.http import server
from kijun.commands.application.catalogue import COMMANDS
from tests.laws.no_crashes import specimens
from tests.laws.no_crashes.awkward import TEXTS, brief, dice, few
from tests.laws.no_crashes.files import FILES
from tests.laws.no_crashes.ledgers import copy_of, proposal_in

LINES = {
    "demo": "--db new.db --issues 30 --days 1",
    "init": "--db new.db",
    "take-over": "standard --securities securities --prices prices --date 2026-05-13 --level 1000",
    "apply": "commands",
    "import weights": "weights --index weighted --level 1000",
    "profile save": "vendor --column close=引値",
    "template": "actions.csv",
    "close": "--through 2026-05-13",
    "compare": "securities --date 2026-05-13",
    "review size": "--index topix",
    "review topix": "--index topix",
    "review selection": "--index growth-250",
    "approve": "{proposal}",
    "reject": "{proposal} --reason no",
    "constituents": "topix",
    "reconcile": "levels",
    "backcalc": "--preset prime --start 2026-05-08",
    "export": "out",
    "announce": "out",
    "check-export": "out --key key.pem",
    "explain": "topix",
    "history": "1003",
    "backup": "new.jsonl",
    "restore": "backup.jsonl --db new.db",
    "token issue": "fund",
    "token revoke": "1",
}
"""What a command needs after its name. An import is given the file of its kind, and `record` its example."""

SIZES = ("issues", "days", "workers")  # a valid number here only makes the work longer


def can_be_typed(text):
    """A process's arguments are bytes, and end at a NUL."""
    try:
        return b"\0" not in os.fsencode(text)
    except UnicodeEncodeError:
        return False


TYPED = list(filter(can_be_typed, TEXTS))


def commands_under(group, words=()):
    context = click.Context(group)
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        if isinstance(command, click.Group):
            yield from commands_under(command, (*words, name))
        else:
            yield " ".join((*words, name)), command


EVERY_COMMAND = dict(commands_under(cli))


@pytest.fixture(autouse=True)
def _no_network(monkeypatch):
    """`serve` asks no name server, binds only a free port on loopback, and returns at once."""

    def look_up(host, port, **_):
        host.encode("idna")  # as the real one does first
        if host != "127.0.0.1":
            raise socket.gaierror(socket.EAI_NONAME, "Name or service not known")
        return [(socket.AF_INET, socket.SOCK_STREAM, 0, "", (host, 0))]

    monkeypatch.setattr(socket, "getaddrinfo", look_up)
    monkeypatch.setattr(server, "serve", lambda *_, **__: None)


@pytest.fixture(scope="session")
def papers(moments, tmp_path_factory):
    """A folder with every file that a line names."""
    folder = tmp_path_factory.mktemp("papers")
    for name, content in FILES.items():
        (folder / name).write_bytes(content)
    for name, text in specimens.FILES.items():
        (folder / name).write_text(text, "utf-8")
    with copy_of(moments["march"]) as ledger:
        ledger.backup(folder / "backup.jsonl")
    return folder


def valid_line(name, moments):
    """The words after the command's name, and the file of the ledger that they suit."""
    group, _, kind = name.partition(" ")
    if group == "record":
        kind = kind.replace("-", "_")
        words = shlex.split(COMMANDS[kind].example)
        for field, value in specimens.FITTINGS.get(kind, {}).items():
            words += [f"--{field.replace('_', '-')}", value]  # the last one counts
        return words, specimens.specimen(kind, moments)[1]
    line = LINES.get(name, kind if group == "import" else "")
    if "{proposal}" in line:
        return line.format(proposal=proposal_in(moments["four_eyes"])).split(), moments["four_eyes"]
    return line.split(), moments["september" if group == "review" else "may"]


def with_value(command, words, parameter, text):
    """The line with a text for one option or argument."""
    if isinstance(parameter, click.Argument):
        at = [each for each in command.params if isinstance(each, click.Argument)].index(parameter)
        return [*words[:at], text, *words[at + 1 :]]
    if parameter.nargs > 1:
        return [*words, parameter.opts[0], "1001", *[text] * (parameter.nargs - 1)]
    if "=" in (parameter.metavar or ""):
        return [*words, parameter.opts[0], f"{'close' if parameter.name == 'columns' else 'value'}={text}"]
    return [*words, f"{parameter.opts[0]}={text}"]


def is_taken(command, parameter, text):
    """Whether the option's own type lets the text through to the command."""
    try:
        parameter.type_cast_value(click.Context(command), [text] if parameter.multiple else text)
    except (click.UsageError, KijunError):
        return False
    return parameter.name not in SIZES


def awkward_lines(name, words, crashes):
    """Lines with one awkward value that its option lets through, and with some of the command's flags."""
    command = EVERY_COMMAND[name]
    flags = [each.opts[0] for each in command.params if getattr(each, "is_flag", False)]
    for parameter in (each for each in command.params if each.opts[0] not in flags):
        is_shared = parameter.name in ("db", "actor")  # by every command, so each tries few
        for text in few(TYPED, 1 if is_shared else 8, name, parameter.name):
            with crashes.watching(f"{parameter.opts[0]} {brief(text)}"):
                if parameter.nargs > 1 or is_taken(command, parameter, text):
                    chance = dice(name, parameter.name, text)
                    raised = [flag for flag in flags if chance.random() < 0.25]
                    yield [*with_value(command, words, parameter, text), *raised]


def run(words, ledger, papers, language):
    with TemporaryDirectory() as scratch, chdir(scratch):
        for paper in papers.iterdir():
            if paper.name in words:
                shutil.copy(paper, paper.name)
        shutil.copy(ledger, Path("kijun.db"))
        return CliRunner().invoke(cli, words, input="", env={"KIJUN_LANG": language}, catch_exceptions=False)


@pytest.mark.parametrize("name", EVERY_COMMAND)
def test_any_value_of_any_option_gives_an_answer_or_an_error_message(name, moments, papers, crashes):
    command, (words, ledger) = EVERY_COMMAND[name], valid_line(name, moments)
    with chdir(papers):
        command.make_context(name, words.copy())  # if this fails, add to LINES
        lines = list(awkward_lines(name, words, crashes))
    for line in few(lines, 1, name):
        language = dice(line).choice(["en", "ja"])
        with crashes.watching(f"KIJUN_LANG={language} kijun {name} {' '.join(map(brief, line))}"):
            result = run([*name.split(), *line], ledger, papers, language)
            assert result.exit_code in (0, 1, 2), result.output
    crashes.require_none()
