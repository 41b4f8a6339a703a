"""From the other side: what the product really says is recognised, down to its innermost part."""

import io
import shlex

import click
import pytest

from kijun import Ledger, Refusal
from kijun.adapters.cli import cli
from kijun.adapters.demo import build_demo
from kijun.adapters.language.answers import IDENTIFIERS, PHRASES, SENTENCES
from kijun.adapters.writers.text import jsonable
from kijun.commands.application.catalogue import COMMANDS, parse
from kijun.commands.application.fields import fields_of

WRONG_VALUES = [
    "many",
    "",
    "a\nb",
    "x" * 3000,
    -1,
    0,
    10**40,
    0.123456789012,
    "NaN",
    True,
    None,
    [],
    [[]],
    {"a": []},
]
WRONG_FILES = [
    b"",
    b"%PDF-1.7",
    b"PK\x03\x04cut",
    b"<html><body>sign in</body></html>",
    b"{broken",
    b'[{"a": 1} {"a": 2}]',
    b"a,b\n1,2\n",
    b'date,code,close\n"2026-04-01,1001,1\n',
    b"date,code,close\n1/2/26,1001,1\n2026-04-01,1.30E+02,1\n2026-04-01,1001,abc\n,1001,1\n2026-04-01,1001,-1\n",
    b"date,code,close\n2026-04-01,1001,1\n2026-04-01,1001,2\n",
    b"code,name,segments,listed_shares,ffw\n1001,a,moon,1.5,7\n",
    b"type,code,ex_date,ratio\nsplit,1001,2026-04-01,1:2\nsplit,1001,2026-04-01,3-Jan\n1,1001,,\nsplt,1001,,\n",
]


def missed(ja, texts, words=False):
    return {part for text in texts if text for part in ja.read(text, words=words).missed}


def said_by(attempt):
    try:
        receipt = attempt()
    except Refusal as refusal:
        return [refusal.problem, refusal.remedy, str(refusal) if refusal.file else ""]
    return [*getattr(receipt, "warnings", ()), *getattr(receipt, "left", ())]


def example_of(command):
    """The fields of its example, as the command line would send them."""
    sender = cli.commands["record"].get_command(None, command) or cli.commands[command]
    arguments = shlex.split(COMMANDS[command].example)
    given = sender.make_context(command, arguments, resilient_parsing=True).params
    return {
        field.name: given[field.name] for field in fields_of(command) if given.get(field.name) is not None
    }


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with Ledger.create(tmp_path_factory.mktemp("demo") / "kijun.db", actor="desk") as ledger:
        build_demo(ledger, issues=30, days=130, rules="2025", seed=1)
        yield ledger


def test_whatever_is_wrong_with_a_field_is_said_in_japanese(ja):
    examples = {command: example_of(command) for command in COMMANDS}
    takers = {(field.name, field.kind): command for command in COMMANDS for field in fields_of(command)}
    wrong = (
        {"type": command, **examples[command], name: value}
        for (name, _), command in (takers | {("cod", "text"): "split"}).items()
        for value in WRONG_VALUES
    )
    said = {text for command in wrong for text in said_by(lambda command=command: parse(command))}

    assert len(said) > 100
    assert missed(ja, said) == set()


def test_the_ledgers_answer_to_each_commands_example_is_in_japanese(ja, demo):
    commands = [{"type": command, **example_of(command)} for command in COMMANDS]
    said = {text for each in commands for text in said_by(lambda each=each: demo.apply(each, dry_run=True))}

    assert len(said) > 20
    assert missed(ja, said) == set()


def test_whatever_is_wrong_with_a_file_is_said_in_japanese(ja, demo):
    readers = (
        demo.import_prices,
        demo.import_securities,
        demo.import_actions,
        demo.import_dividends,
        demo.apply_file,
    )
    said = {
        text
        for read in readers
        for content in WRONG_FILES
        for text in said_by(lambda read=read, content=content: read(io.BytesIO(content), dry_run=True))
    }

    assert len(said) > 30
    assert missed(ja, said) == set()


def cells_of(value, field=""):
    if isinstance(value, dict):
        yield from (cell for name, each in value.items() for cell in cells_of(each, name))
    elif isinstance(value, list):
        yield from (cell for each in value for cell in cells_of(each, field))
    elif isinstance(value, str):
        yield field, value


def test_every_cause_rule_and_status_of_a_half_years_ledger_is_in_japanese(ja, demo):
    answers = (
        demo.adjustments(),
        demo.schedule(),
        demo.log(),
        demo.securities(),
        demo.indices(),
        demo.status(),
    )
    more = demo.explain("prime"), demo.margin_decisions(), demo.proposals(), demo.judgements()
    cells = set(cells_of(jsonable([*answers, *more])))
    words = {text for field, text in cells if field in IDENTIFIERS | PHRASES}

    assert len(words) > 40
    assert (
        missed(ja, words, words=True) | missed(ja, (t for field, t in cells if field in SENTENCES)) == set()
    )


def commands_under(command):
    yield command
    for name in command.list_commands(None) if isinstance(command, click.Group) else ():
        yield from commands_under(command.get_command(None, name))


def test_all_help_is_in_japanese(ja):
    commands = list(commands_under(cli))
    paragraphs = (" ".join(each.split()) for command in commands for each in command.help.split("\n\n"))
    options = (getattr(option, "help", None) for command in commands for option in command.params)

    assert len(commands) > 80
    assert missed(ja, {*paragraphs, *options}) == set()
