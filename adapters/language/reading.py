"""Recognising a finished English text as the messages that it was made from.

A text can often be read in several ways. The best accounts for most of its letters as Kijun's own words.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from kijun.adapters.language.catalogue import AS_WORD, Catalogue, Pattern, marks_in
from kijun.adapters.language.templates import letters_in
from kijun.domain.basics.wording import SHOWN

# Users' text can be long and full of commas. These keep the search short, whatever it holds.
MOST_PIECES, DEEPEST, MOST_CUTS = 1000, 30, 12

STOP, COMMA = "。", "、"
_JOINTS = {". ": STOP, "; ": STOP, ", ": COMMA}
# "Holdings" is a message, but not in "Mihon Co. Holdings"; and Kijun begins no clause with a capital.
_NAME_GOES_ON = {". ": re.compile(r"\w+")} | dict.fromkeys(("; ", ", "), re.compile("[A-Z][a-z].*"))
_FIGURE = r"(?:[^\sA-Z]\S*|\S*[\d_]\S*|[A-Z]+)"  # a number, a code or an identifier, but no proper name
_FIGURES = re.compile(rf"(?>{_FIGURE})(?:(?<=,) (?>{_FIGURE}))*|'.*'|\".*\"")
_SUBJECT = re.compile(r"""['"\[{].{0,200}|\S*[^\s,;]""")
_PLACE = re.compile(r"(?:(?P<file>.+?), )??(?:line (?P<line>\d{1,12}), )?(?:field (?P<field>.+), )?")
_STREAMS = ("standard input", "standard output")
_LATE = "late_"
_ANY = "\0"  # stands in for a user's text
_AND_MORE = re.compile(r"(.*) and (\d+) more")


class Reading(NamedTuple):
    text: str
    letters: int = 0
    missed: tuple[str, ...] = ()  # the parts that should have been recognised, and stay in English


class Reader:
    """Reads one text, and remembers the pieces that it has tried."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue, self._depth = catalogue, 0
        self._tried: dict[tuple[str, bool], Reading | None] = {}

    def read(self, text: str, *, words: bool = False) -> Reading:
        """With `words`, identifiers are translated too."""
        if found := (words and self._words(text)) or self._best(text):
            return found
        is_english = re.search("[a-z]{2}", text) and (words or not _FIGURES.fullmatch(text))
        return _as_given(text)._replace(missed=(text,) if is_english else ())

    def _words(self, text: str) -> Reading | None:
        for names in ([text.replace(" ", "_")], re.split(", | ", text)):
            if len(found := list(filter(None, map(self._word, names)))) == len(names):
                return Reading("・".join(found), letters_in(text))
        return None

    def _word(self, name: str) -> str | None:
        """A correction's cause may be any action's type, after a prefix. In Japanese that comes last."""
        known, action = self._catalogue.words, name.removeprefix(_LATE)
        return known.get(name) or (known[action] + known[_LATE] if action in known else None)

    def _best(self, text: str, *, whole: bool = False) -> Reading | None:
        if text in self._catalogue.messages:
            return Reading(self._catalogue.messages[text], letters_in(text))
        if (text, whole) not in self._tried and len(self._tried) < MOST_PIECES and self._depth < DEEPEST:
            self._depth += 1
            self._tried[text, whole] = _best_of(self._as_one(text) if whole else self._in_any_way(text))
            self._depth -= 1
        return self._tried.get((text, whole))

    def _in_any_way(self, text: str) -> Iterator[Reading | None]:
        yield self._best(text, whole=True)
        if text.endswith(".") and (sentence := self._best(text[:-1])):
            yield sentence._replace(text=sentence.text + STOP)
        for joint in _JOINTS:
            for place in _places(joint, text):
                yield self._joined(text[:place], joint, text[place + len(joint) :])
        for place in _places(": ", text):
            yield self._placed(text[:place], text[place + 2 :])
        for place in _places(" ", text):  # such as 'many' + should be a number
            if _SUBJECT.fullmatch(text[:place]) and (rest := self._best(text[place + 1 :], whole=True)):
                subject = self.read(text[:place])
                yield Reading(f"{subject.text} {rest.text}", rest.letters, rest.missed)

    def place(self, file: str | None, line: int | None, field: str | None) -> str:
        """Where in the input a refusal is. Only our own names for the standard streams are translated."""
        parts = (
            self.read(file).text if file and file in _STREAMS else file,
            self.read(f"line {line}").text if line else None,
            self.read(f"field {_ANY}").text.replace(_ANY, field) if field else None,
        )
        return COMMA.join(filter(None, parts))

    def _placed(self, head: str, tail: str) -> Reading | None:
        """A refusal that was made into text, as each bad row's is."""
        found = _PLACE.fullmatch(f"{head}, ")
        if not (found and (found["line"] or found["field"]) and (rest := self._after(". ", tail))):
            return None
        place = self.place(found["file"], int(found["line"] or 0), found["field"])
        own_letters = letters_in(head) - letters_in(f"{found['file'] or ''}{found['field'] or ''}")
        return Reading(f"{place}: {rest.text}", own_letters + rest.letters, rest.missed)

    def _joined(self, head: str, joint: str, tail: str) -> Reading | None:
        if _NAME_GOES_ON[joint].fullmatch(tail):
            return None
        first = self._best(head, whole=True)
        if joint == ". ":
            first = _best_of([first or self._best(head), self._best(f"{head}.", whole=True)])
        if not first or not (rest := self._after(joint, tail)):
            return None
        text = first.text.removesuffix(STOP) + _JOINTS[joint] + rest.text
        return Reading(text, first.letters + rest.letters, first.missed + rest.missed)

    def _after(self, joint: str, tail: str) -> Reading | None:
        """After a sentence, a last full stop is Kijun's, where otherwise it might be that of "Mihon Co."."""
        closed = self._best(tail[:-1]) if joint == ". " and tail.endswith(".") else None
        return _best_of([closed and closed._replace(text=closed.text + STOP), self._best(tail)])

    def _as_one(self, text: str) -> Iterator[Reading | None]:
        for pattern in self._catalogue.patterns:
            if pattern.clue in text:
                yield from (self._filled(pattern, values) for values in pattern.english.fillings(text))

    def _filled(self, pattern: Pattern, values: dict[str, str]) -> Reading | None:
        marks, slight = marks_in(pattern.translation), pattern.english.is_slight
        if slight and not all(marks.get(name) or _FIGURES.fullmatch(each) for name, each in values.items()):
            return None
        parts = {
            name: self.read(each, words=mark == AS_WORD) if (mark := marks.get(name)) else _as_given(each)
            for name, each in values.items()
        }
        missed = tuple(text for part in parts.values() for text in part.missed)
        if slight and missed:
            return None
        unmarked = re.sub(r"!\w(?=})", "", pattern.translation)
        return Reading(
            unmarked.format_map({name: part.text for name, part in parts.items()}),
            pattern.english.letters + sum(part.letters for part in parts.values()),
            missed,
        )


def _as_given(value: str) -> Reading:
    """Except that `wording.some` ends a long list with the number that it leaves out."""
    more = _AND_MORE.fullmatch(value) if value.count(", ") >= SHOWN - 1 else None
    return Reading(f"{more[1]} ほか {more[2]} 件", letters_in("and more")) if more else Reading(value)


def _places(joint: str, text: str) -> Iterator[int]:
    return (found.start() for found in islice(re.finditer(re.escape(joint), text), MOST_CUTS))


def _best_of(readings: Iterable[Reading | None]) -> Reading | None:
    """Of equals, the first."""
    return max(filter(None, readings), key=lambda reading: reading.letters, default=None)
