"""Finding a table in a file: its sheet or separator, its layout, and the place of each column."""

from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any, NamedTuple

from kijun.adapters.readers.formats import limits
from kijun.adapters.readers.formats.detection import candidate_grids
from kijun.adapters.readers.formats.grid import Grid, ListedRows, TextRows, grid_of
from kijun.adapters.readers.formats.source import Source
from kijun.adapters.readers.tables.cells import BadCell, narrow
from kijun.adapters.readers.tables.columns import Column, Layout
from kijun.adapters.readers.tables.header import Header, best_header, keys_of, label_key, numbered_header
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.wording import quoted

Reshape = Callable[[Source, TextRows, Grid], Grid | None]
"""Given a grid's first rows and the rest: the grid with one row for each fact, if it has another shape."""

_NOTHING = ListedRows([], [])


class Found(NamedTuple):
    header: Header
    head: TextRows  # the first rows, which hold the header
    rest: Grid


def locate(source: Source, layouts: tuple[Layout, ...], reshape: Reshape | None) -> Found:
    if not (grids := candidate_grids(source)):
        return _without_rows(layouts[0])
    misses: list[Header] = []
    fits: list[tuple[str | None, Found]] = []
    for sheet, found in _candidates(source, grids, layouts, reshape):
        if found.header.missing:
            misses.append(found.header)
            continue
        fits.append((sheet, found))
        if not found.header.layout.last_resort:
            break
    if fits:
        sheet, found = min(fits, key=lambda fit: fit[1].header.layout.last_resort)
        if others := [quoted(name) for name, _ in grids if name and name != sheet]:
            source.tally.notes.append(f"only sheet {sheet!r} was read, not {', '.join(others)}")
        return found
    nearest = max(misses, key=lambda header: header.merit[1:2] + header.merit)
    raise missing_column(source, nearest.missing[0], nearest)


def missing_column(source: Source, column: Column[Any], header: Header | None = None) -> Refusal:
    if header and (given := header.given.get(column)):
        return source.refusal(f"there is no column {quoted(given)} for {column.name}", "Check --column")
    return source.refusal(
        f"there is no header with a column for {column.name}",
        f"Head that column {' or '.join([column.name, *column.synonyms.split()[:2]])}, or say which it is "
        f"with --column {column.name}=HEADER. For a file in a rare encoding, use --encoding",
    )


def places_of(source: Source, found: Found) -> dict[Column[Any], int]:
    header, places = found.header, {}
    line, labels = found.head.lines[header.span.start], header.labels
    if any(len(row) > limits.COLUMNS for row in found.head.rows[header.span.start : header.span.stop]):
        raise source.refusal(f"the table has over {limits.COLUMNS:,} columns", "Remove the unused ones", line)
    for column in header.given.keys() - header.places.keys():
        raise missing_column(source, column, header)
    for column, (place, *others) in header.places.items():
        if others and not column.any_will_do:
            problem = f"columns {place + 1} and {others[0] + 1} could both be the {column.name}"
            raise source.refusal(problem, "Rename or remove one of them", line, labels[place])
        places[column] = place
    if header.layout.closed:
        for place in sorted(set(range(len(labels))) - set(places.values())):
            places[Column(f"column {place + 1}", _refuse_any_data)] = place
    return places


def _candidates(
    source: Source, grids: list[tuple[str | None, Grid]], layouts: tuple[Layout, ...], reshape: Reshape | None
) -> Iterator[tuple[str | None, Found]]:
    for sheet, grid in grids:
        head = next(grid, _NOTHING)
        if reshape and not source.reading.columns and (reshaped := reshape(source, head, grid)):
            head, grid = next(reshaped), reshaped
        yield from ((sheet, Found(header, head, grid)) for header in _headers(source, head, layouts))


def _headers(source: Source, head: TextRows, layouts: tuple[Layout, ...]) -> Iterator[Header]:
    """The best header under each layout that has all the columns which the user named."""
    named = {label_key(name): text for name, text in source.reading.columns.items()}
    usable = 0
    for layout in layouts:
        given = {c: named[key] for c in layout.columns for key in named.keys() & keys_of(c)}
        if len(given) >= len(named):
            usable += 1
            by_number = all(given.get(column, "").isdecimal() for column in layout.required)
            yield (numbered_header if by_number else best_header)(head.rows, layout, given)
    if not usable:
        names = dict.fromkeys(column.name for column in chain(*(layout.columns for layout in layouts)))
        problem = "--column names a column that this import does not have, or names one twice"
        raise source.refusal(problem, f"Choose from {', '.join(names)}")


def _without_rows(layout: Layout) -> Found:
    head = ListedRows([1], [[column.name for column in layout.columns]])
    return Found(best_header(head.rows, layout, {}), head, grid_of([]))


def _refuse_any_data(text: str) -> None:
    if narrow(text):
        raise BadCell(text, "is in a column that is not known", "Correct the header, or remove the column")
