"""The catalogue against the source. `python -m tests.adapters.language.update` mends most of these."""

import ast
import re

import polib
import pytest

from kijun.adapters.language.catalogue import AS_WORD
from kijun.adapters.language.templates import Template
from tests.adapters.language import update
from tests.adapters.language.extraction import messages_in

JAPANESE = re.compile("[ぁ-ヿ一-鿿]")


@pytest.fixture(scope="module")
def stored():
    return update.read("kijun")


@pytest.fixture(scope="module")
def current(stored):
    return update.updated(stored)


@pytest.fixture(scope="module")
def messages(stored):
    entries = (*stored, *update.read("libraries"))
    return [entry for entry in entries if entry.translated() and not entry.msgctxt]


def test_every_message_heading_and_choice_has_a_translation(current):
    assert [entry.msgid for entry in update.untranslated(current)] == []


def test_no_entry_outlives_its_message(stored, current):
    assert {(e.msgctxt, e.msgid) for e in stored} - {(e.msgctxt, e.msgid) for e in current} == set()


@pytest.mark.parametrize("domain", ["kijun", "libraries", "click"])
def test_the_compiled_catalogue_is_current(domain):
    assert (update.FOLDER / f"{domain}.mo").read_bytes() == update.compiled(update.read(domain))


def test_a_translation_has_its_messages_placeholders_and_marks_no_others(messages):
    def differs(entry):
        names = set(Template.of(entry.msgid).names)
        return set(Template.of(entry.msgstr).names) != names or not set(update.marks(entry)) <= names

    assert [entry.msgid for entry in messages if differs(entry)] == []


def test_a_translation_keeps_the_options_and_commands_that_its_message_names(messages):
    def typed(text):
        return set(re.findall(r"(?<![\w-])--[a-z][a-z-]*|`[^`]+`|KIJUN_[A-Z_]+", text, re.ASCII))

    assert [entry.msgid for entry in messages if typed(entry.msgid) - typed(entry.msgstr)] == []


def test_no_english_is_passed_off_as_a_translation(messages):
    wordy = (entry for entry in messages if not Template.of(entry.msgid).is_slight)

    assert [entry.msgid for entry in wordy if not JAPANESE.search(entry.msgstr)] == []


def test_each_message_comes_back_as_itself_and_not_as_another(messages, ja):
    """Its placeholders are filled with figures, or with a message or a word where they hold one."""

    def mistaken(entry):
        marks, english, japanese = update.marks(entry), {}, {}
        for number, name in enumerate(Template.of(entry.msgid).names):
            inner = ("merger", "合併・株式交換") if marks.get(name) == AS_WORD else ("bad row", "不正な行")
            english[name], japanese[name] = inner if name in marks else (f"100{number}",) * 2
        return ja.message(entry.msgid.format(**english)) != entry.msgstr.format(**japanese)

    assert [entry.msgid for entry in messages if mistaken(entry)] == []


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        (
            'Refusal(f"{self.code} has {len(rows):,} rows", "Check it")',
            ["{code} has {count} rows", "Check it"],
        ),
        ("""f"it is {'not' if x else 'already'} listed" """, ["it is not listed", "it is already listed"]),
        ('"one part" + (f", and {more}" if more else "")', ["one part, and {more}", "one part"]),
        ('f"from {a.day} to {b.day}"', ["from {day} to {day2}"]),
        ('FULL = "The disk of {name} is full."', ["The disk of {name} is full."]),
        ('@click.command()\ndef run():\n    """Do it. At once."""', ["Do it.", "At once."]),
        ('def run():\n    """For programmers only."""\n    return "SELECT 1 FROM days", "price_move"', []),
    ],
)
def test_messages_are_found_in_the_source_as_whole_sentences(source, expected):
    assert list(messages_in("domain/any.py", ast.parse(source))) == expected


def test_renaming_a_variable_keeps_its_messages_translation():
    old = polib.POEntry(msgid="{a} is {b}", msgstr="{b}: {a}", tcomment="words: b")
    new = polib.POEntry(msgid="{b} is {kind}")

    update.carry_over(old, new)

    assert (new.msgstr, new.tcomment) == ("{kind}: {b}", "words: kind")
