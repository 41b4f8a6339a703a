"""Finding the header among a table's first rows, and each column in it."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import zip_longest

from kijun.adapters.readers.formats import limits
from kijun.adapters.readers.formats.grid import Cells
from kijun.adapters.readers.formats.source import Source
from kijun.adapters.readers.tables.cells import BadCell
from kijun.adapters.readers.tables.columns import Aside, Column, Layout
from kijun.adapters.readers.tables.remarks import has_figure
from kijun.domain.basics.wording import quoted

_TALLEST_HEADER = 3
_UNIT_WORD = (
    "単位|[:,.'%¥※*]|[十百千万億]|[円株銭]|単元|ドル|1?000s?|1,000|100|units?|in|of|yen|jpy|usd|shares|shs|lots?"
    "|(?:hundred|thousand|million|billion)s?|thous|mil|mn|bn"
)
_UNIT = re.compile(rf"[(\[](?:{_UNIT_WORD}){{1,8}}[)\]]|(?<=.)(?:百万|[百千万億])[円株]$|_x000d_")
_BILINGUAL = re.compile(r"([^a-z]+)([a-z]+)|([a-z]+)([^a-z]+)")


def label_key(text: str) -> str:
    """What is left of a label without its case, width, spaces, punctuation and unit."""
    folded = "".join(unicodedata.normalize("NFKC", text).casefold().split())
    return re.sub(r"[\W_]", "", _UNIT.sub("", folded))


@dataclass(frozen=True)
class Header:
    layout: Layout
    given: Mapping[Column[object], str]  # the labels that the user named
    span: range  # of its rows among the table's first rows
    rows: list[Cells]
    places: dict[Column[object], list[int]]  # more than one place is ambiguous
    distance: int  # how far down their lists of synonyms the columns were found

    @cached_property
    def labels(self) -> list[str]:
        return [" ".join(" ".join(stack).split()) for stack in zip_longest(*self.rows, fillvalue="")]

    @property
    def missing(self) -> list[Column[object]]:
        return [column for column in self.layout.required if column not in self.places]

    @property
    def merit(self) -> tuple[int, ...]:
        return -len(self.missing), len(self.places), -self.distance, -len(self.rows)

    def labels_over(self, place: int) -> list[str]:
        """A column's own labels, and those of merged cells that begin further left in the rows above."""
        merged = [next(filter(str.strip, reversed(row[: place + 1])), "") for row in self.rows[:-1]]
        return [label for label in merged if label not in self.labels[place]] + [self.labels[place]]

    def column_named(self, name: str, source: Source) -> Column[object]:
        for column in self.layout.columns:
            if label_key(name) in keys_of(column):
                return column
        remedy = f"Choose from {', '.join(column.name for column in self.places)}"
        raise source.refusal(f"this import has no column {quoted(name)}", remedy)

    def is_repeated_by(self, row: Cells) -> bool:
        return any(any(own) and list(map(label_key, row)) == list(map(label_key, own)) for own in self.rows)

    def is_filled_by(self, row: Cells) -> bool:
        """Whether the row fills the required cells and more, and is no translation of the header."""
        keys = dict(enumerate(map(label_key, row)))
        return sum(map(bool, keys.values())) > len(self.layout.required) and all(
            keys.get(self.places[column][0], "") not in ("", *keys_of(column))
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


def best_header(rows: list[Cells], layout: Layout, given: Mapping[Column[object], str]) -> Header:
    """The run of rows, above the data, that names the layout's columns best. It may still miss some."""
    best = _header(rows, range(0), layout, given)
    for index, row in enumerate(rows[: limits.TITLE_ROWS + 1]):
        if best.fits(row):
            break
        for header in _headers_ending_at(index, rows, layout, given):
            if header.merit > best.merit:
                best = header
    return best


def numbered_header(rows: list[Cells], layout: Layout, given: Mapping[Column[object], str]) -> Header:
    """For columns that the user gave by place. There may be no header, so the data starts at a figure."""
    places = {column: [int(number[:9]) - 1] for column, number in given.items() if number.isdecimal()}
    start = next((at for at, row in enumerate(rows) if sum(has_figure([cell]) for cell in row) > 1), 0)
    width = len(rows[start]) if rows else 0
    places = {column: [place] for column, [place] in places.items() if 0 <= place < width}
    if start and len(rows[start - 1]) == width:
        return Header(layout, given, range(start - 1, start), [rows[start - 1]], places, 0)
    return Header(layout, given, range(start, start), [[""] * width], places, 0)


def _headers_ending_at(
    index: int, rows: list[Cells], layout: Layout, given: Mapping[Column[object], str]
) -> Iterator[Header]:
    for first in range(index, max(index - _TALLEST_HEADER, -1), -1):
        if first < index and any(map(has_figure, rows[first : index + 1])):
            return
        header = _header(rows, range(first, index + 1), layout, given)
        if len({places[0] for places in header.places.values()}) == len(header.places):
            yield header


def _header(rows: list[Cells], span: range, layout: Layout, given: Mapping[Column[object], str]) -> Header:
    own_rows = [rows[index][: limits.COLUMNS] for index in span]
    places_of_key: dict[str, list[int]] = defaultdict(list)
    for place, stack in enumerate(zip_longest(*own_rows, fillvalue="")):
        for key in _keys(stack, layout):
            places_of_key[key].append(place)
    for number in (text for text in given.values() if text.isdecimal()):
        place = int(number[:9]) - 1
        places_of_key = {key: [p for p in found if p != place] for key, found in places_of_key.items()}
        places_of_key[number] = [place] if any(0 <= place < len(row) for row in own_rows) else []
    places, distance, taken = {}, 0, set(map(label_key, given.values()))
    for column in layout.columns:
        for rank, key in enumerate([label_key(given[column])] if column in given else keys_of(column)):
            if places_of_key.get(key) and (column in given or key not in taken):
                places[column] = places_of_key[key]
                distance += rank
                break
    return Header(layout, given, span, own_rows, places, distance)


def _keys(stack: tuple[str, ...], layout: Layout) -> set[str]:
    """Every way to read one column's labels: each alone, all joined, or one language of a bilingual one."""
    keys = {label_key(label) for label in (*stack, "".join(stack))}
    for halves in filter(None, map(_BILINGUAL.fullmatch, list(keys))):
        languages = set(filter(None, halves.groups()))
        # Both halves must name the same column: "Adj 終値" is not the close.
        if any(languages.issubset(keys_of(column)) for column in layout.columns):
            keys |= languages
    return keys


@lru_cache(maxsize=1024)
def keys_of(column: Column[object]) -> list[str]:
    return [label_key(label) for label in (column.name, *column.synonyms.split())]
