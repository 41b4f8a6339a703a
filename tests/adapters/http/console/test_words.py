"""The console's own catalogue is whole."""

import re

from babel.messages.extract import extract_from_file
from babel.messages.pofile import read_po

from kijun.adapters.http.app import CONSOLE

PLACEHOLDER = re.compile(r"\{(\w+)\}")
JAPANESE = re.compile("[ぁ-んァ-ン一-龥]")


def messages():
    keywords, options = {"t": None, "phrase": None}, {"parse_template_string": True}
    return {
        message
        for script in CONSOLE.rglob("*.js")
        for _, message, _, _ in extract_from_file("javascript", script, keywords, options=options)
    }


def translations():
    with (CONSOLE / "ja.po").open("rb") as file:
        return {
            each.id: each.string for each in read_po(file, abort_invalid=True) if each.id and not each.fuzzy
        }


def test_every_message_has_a_japanese_translation_and_none_is_left_over():
    assert "Approve" in messages()
    assert {message for message, text in translations().items() if JAPANESE.search(text)} == messages()


def test_a_translation_has_the_placeholders_of_its_message():
    for message, text in translations().items():
        assert sorted(PLACEHOLDER.findall(text)) == sorted(PLACEHOLDER.findall(message)), message
