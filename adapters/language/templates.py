"""A message with placeholders, and the ways in which a finished text can fill them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from string import Formatter
from typing import Self

MOST_FILLINGS = 30
SLIGHT = 7  # letters. With fewer, as in "{code} is {kind}", a template would fit almost any sentence


@dataclass(frozen=True, slots=True)
class Template:
    literals: tuple[str, ...]  # one more than there are names
    names: tuple[str, ...]
    letters: int

    @classmethod
    def of(cls, message: str) -> Self:
        literals, names = [""], []
        for literal, name, _, _ in Formatter().parse(message):
            literals[-1] += literal
            if name is not None:
                names.append(name)
                literals.append("")
        return cls(tuple(literals), tuple(names), letters_in("".join(literals)))

    @property
    def is_slight(self) -> bool:
        return self.letters < SLIGHT

    def fillings(self, text: str) -> Iterator[dict[str, str]]:
        """There are several where a value happens to hold the words that follow its placeholder."""
        first, *between, last = self.literals
        fits = len(text) >= len(first) + len(last) and text.startswith(first) and text.endswith(last)
        if fits:
            inside = text[len(first) : len(text) - len(last)]
            for values in islice(_cut_at(between, inside), MOST_FILLINGS):
                yield dict(zip(self.names, values, strict=True))


def letters_in(text: str) -> int:
    return len(re.sub("[^A-Za-z]", "", text))


def _cut_at(literals: Sequence[str], text: str) -> Iterator[tuple[str, ...]]:
    if not literals:
        yield (text,)
        return
    literal, start = literals[0], 0
    while (place := text.find(literal, start)) >= 0:
        found = False
        for rest in _cut_at(literals[1:], text[place + len(literal) :]):
            found = True
            yield text[:place], *rest
        if not found:  # a later cut leaves less, so it cannot do better
            return
        start = place + 1
