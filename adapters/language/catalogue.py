"""A language's compiled gettext catalogues, read into what translation looks things up in."""

from dataclasses import dataclass, field
from string import Formatter
from typing import NamedTuple

import polib

from kijun.adapters.language import CATALOGUES
from kijun.adapters.language.templates import Template

DOMAINS = ("kijun", "libraries")
COLUMN, WORD = "column", "word"  # the contexts of the glossary's entries

# A placeholder's value may be a user's, so it stays as it is unless the translation marks it as Kijun's.
AS_MESSAGE, AS_WORD = "m", "w"


class Pattern(NamedTuple):
    english: Template
    clue: str  # its longest literal, which rules out most texts at a glance
    translation: str


@dataclass(slots=True)
class Catalogue:
    messages: dict[str, str] = field(default_factory=dict)
    patterns: list[Pattern] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)
    words: dict[str, str] = field(default_factory=dict)

    def add(self, context: str | None, english: str, translation: str) -> None:
        if context:
            {COLUMN: self.columns, WORD: self.words}[context][english] = translation
        elif "{" not in english:
            self.messages[english] = translation
        elif (template := Template.of(english)).names:
            self.patterns.append(Pattern(template, max(template.literals, key=len), translation))
        else:  # its braces are doubled, and are no placeholder
            self.messages[english.format()] = translation.format()


def load(code: str) -> Catalogue:
    catalogue = Catalogue()
    for domain in DOMAINS:
        for entry in polib.mofile(str(CATALOGUES / code / "LC_MESSAGES" / f"{domain}.mo")):
            catalogue.add(entry.msgctxt, entry.msgid, entry.msgstr)
    catalogue.patterns.sort(key=lambda pattern: -pattern.english.letters)
    return catalogue


def marks_in(translation: str) -> dict[str, str | None]:
    return {name: mark for _, name, _, mark in Formatter().parse(translation) if name}
