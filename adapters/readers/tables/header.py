"""Finding the header among a table's first rows, and each column in it."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import zip_longest

from kijun.adapters.readers.formats import limits
from kijun.adapters.readers.formats.grid import Cells
from kijun.adapters.readers.tables.cells import BadCell
from kijun.adapters.readers.tables.columns import Aside, Column, Layout
from kijun.adapters.readers.tables.remarks import has_figure

_TALLEST_HEADER = 3
_UNIT = re.compile(r"[(\[](単位:?)?((千|万|百万)?[円株]|%|yen|jpy|shares|thousands?|millions?)[)\]]$")
_MULTIPLE = re.compile(r"[千万][円株]|thousand|million", re.IGNORECASE)
_BILINGUAL = re.compile(r"([^a-z]+)([a-z]+)|([a-z]+)([^a-z]+)")


def label_key(text: str) -> str:
    """What is left of a label without its case, width, spaces, punctuation and unit."""
    folded = "".join(unicodedata.normalize("NFKC", text).casefold().split())
    return re.sub(r"[\W_]", "", _UNIT.sub("", folded))


@dataclass(frozen=True)
class Header:
    layout: Layout
    span: range  # of its rows among the table's first rows
    rows: list[Cells]
    places: dict[Column[object], list[int]]  # more than one place is ambiguous
    distance: int  # how far down their lists of synonyms the columns were found

    @property
    def labels(self) -> list[str]:
        return [" ".join(" ".join(stack).split()) for stack in zip_longest(*self.rows, fillvalue="")]

    @property
    def missing(self) -> list[Column[object]]:
        return [column for column in self.layout.required if column not in self.places]

    @property
    def merit(self) -> tuple[int, ...]:
        return -len(self.missing), len(self.places), -self.distance, -len(self.rows)

    def is_repeated_by(self, row: Cells) -> bool:
        return any(list(map(label_key, row)) == list(map(label_key, own)) for own in self.rows)

    def is_filled_by(self, row: Cells) -> bool:
        """Whether the row fills the required cells and more, and is no translation of the header."""
        keys = dict(enumerate(map(label_key, row)))
        return sum(map(bool, keys.values())) > len(self.layout.required) and all(
            keys.get(self.places[column][0], "") not in ("", *_keys_of(column))
            for column in self.layout.required
        )

    def fits(self, row: Cells) -> bool:
        """Whether the row could be data under this header."""
        try:
            for column in self.layout.required:
                column.parse(row[self.places[column][0]])
        except (BadCell, LookupError):
            return False
        except Aside:
            pass
        return True


def best_header(rows: list[Cells], layout: Layout) -> Header:
    """The run of rows, above the data, that names the layout's columns best. It may still miss some."""
    best = _header(rows, range(0), layout)
    for index, row in enumerate(rows[: limits.TITLE_ROWS + 1]):
        if best.fits(row):
            break
        for header in _headers_ending_at(index, rows, layout):
            if header.merit > best.merit:
                best = header
    return best


def counts_in_multiples(label: str) -> bool:
    """Whether a label gives a unit such as 千株, which would be misread a thousandfold."""
    return bool(_MULTIPLE.search(label))


def _headers_ending_at(index: int, rows: list[Cells], layout: Layout) -> Iterator[Header]:
    for first in range(index, max(index - _TALLEST_HEADER, -1), -1):
        if first < index and any(map(has_figure, rows[first : index + 1])):
            return
        header = _header(rows, range(first, index + 1), layout)
        if len({places[0] for places in header.places.values()}) == len(header.places):
            yield header


def _header(rows: list[Cells], span: range, layout: Layout) -> Header:
    own_rows = [rows[index][: limits.COLUMNS] for index in span]
    places_of_key = defaultdict(list)
    for place, stack in enumerate(zip_longest(*own_rows, fillvalue="")):
        for key in _keys(stack, layout):
            places_of_key[key].append(place)
    places, distance = {}, 0
    for column in layout.columns:
        for rank, key in enumerate(_keys_of(column)):
            if key in places_of_key:
                places[column] = places_of_key[key]
                distance += rank
                break
    return Header(layout, span, own_rows, places, distance)


def _keys(stack: tuple[str, ...], layout: Layout) -> set[str]:
    """Every way to read one column's labels: each alone, all joined, or one language of a bilingual one."""
    keys = {label_key(label) for label in (*stack, "".join(stack))}
    for halves in filter(None, map(_BILINGUAL.fullmatch, list(keys))):
        languages = set(filter(None, halves.groups()))
        # Both halves must name the same column: "Adj 終値" is not the close.
        if any(languages.issubset(_keys_of(column)) for column in layout.columns):
            keys |= languages
    return keys


@lru_cache(maxsize=256)
def _keys_of(column: Column[object]) -> list[str]:
    return [label_key(label) for label in (column.name, *column.synonyms.split())]
