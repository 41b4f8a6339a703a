"""Price tables that do not have a row for each code and day, turned into ones that do.

Codes may stand across the top (yfinance, or a wide table), or days may. One issue's file may name it
only in its title or in its own name.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain
from typing import NamedTuple, TypeVar

from kijun.adapters.readers.formats import limits
from kijun.adapters.readers.formats.grid import Cells, Grid, TextRows, grid_of
from kijun.adapters.readers.formats.source import Source
from kijun.adapters.readers.tables.cells import (
    BadCell,
    narrow,
    parse_code,
    parse_code_beside_name,
    parse_date,
)
from kijun.adapters.readers.tables.columns import CODE, DATE, known_column
from kijun.adapters.readers.tables.header import keys_of, label_key
from kijun.adapters.readers.tables.remarks import has_figure, is_marked_remark

T = TypeVar("T")

_CLOSE_KEYS = keys_of(known_column("close", str))
_OTHER_FIGURES = keys_of(known_column("other_figures", str))
_CORNER_KEYS = {"", *keys_of(CODE), *keys_of(DATE)}
_CODE_IN_NAME = re.compile(r"(\d\w\d\w)(?:([._](?:T|JP))(?:[._ (].*)?|\.\w+(?:\.gz)?)", re.IGNORECASE)
_CODE_IN_TITLE = re.compile(
    r"(?:コード|code|ticker)\W*(\w{4,5})\b|[(\[【](\w{4,5})(?:\.T)?[)\]】]", re.IGNORECASE
)
_LIKE_A_YEAR_OR_A_DAY = re.compile(r"(19|20|0\d|1[012])\d\d")


class _Wide(NamedTuple):
    header: range  # of its rows, among the first rows
    key_place: int  # of the column that holds each row's day, or its code
    names: tuple[str, str]  # of what that column holds, and of what stands across the top
    tops: dict[int, str]  # the code, or the day, of each column of closes
    unread: list[str]


def one_row_a_price(source: Source, head: TextRows, rest: Grid) -> Grid | None:
    rows = head.rows[: limits.TITLE_ROWS]
    if not (wide := _codes_across(rows) or _codes_beside_days(rows) or _days_across(rows)):
        return None
    source.tally.note_unread(wide.unread)
    note_adjusted_closes(source, [cell for at in wide.header for cell in rows[at]])
    return grid_of(_long_rows(source, wide, chain([head], rest)))


def note_adjusted_closes(source: Source, labels: Cells) -> None:
    """yfinance writes Adj Close only where it leaves Close alone."""
    keys = set(map(label_key, labels))
    if ({"price", "ticker", "close"} <= keys or "stocksplits" in keys) and "adjclose" not in keys:
        source.tally.notes.append(
            "yfinance adjusts Close for later dividends and splits where there is no Adj Close, "
            "so earlier days may not be the prices that traded; download them with auto_adjust=False"
        )


def code_in_name(source: Source) -> str | None:
    """As in 7203.T.csv or 7203_jp_d.csv. Without the exchange's mark, 2026.csv and 0925.csv name no issue."""
    match = _CODE_IN_NAME.fullmatch(source.member or source.name)
    if match and (match[2] or not _LIKE_A_YEAR_OR_A_DAY.fullmatch(match[1])):
        return _parsed(parse_code, match[1])
    return None


def codes_in_titles(titles: list[Cells]) -> set[str]:
    codes = set()
    for title in (" ".join(map(narrow, row)).strip() for row in titles):
        for text in (title, *(match[1] or match[2] for match in _CODE_IN_TITLE.finditer(title))):
            code = _parsed(parse_code_beside_name, text)
            if code and (not _LIKE_A_YEAR_OR_A_DAY.fullmatch(code) or re.search("東証|コード|code", title)):
                codes.add(code)
    return codes


def _codes_across(rows: list[Cells]) -> _Wide | None:
    """A row of codes, perhaps with a row of fields such as Close beside it, and then a row for each day."""
    start = next((at for at, row in enumerate(rows) if _opens_with_a_day(row)), 0)
    above = range(max(start - 3, 0), start)
    at = next((at for at in above if _is_of_codes(rows[at])), None)
    if at is None or any(label_key(cell) in keys_of(CODE) for each in above for cell in rows[each][1:]):
        return None
    fields_at = next((each for each in above if set(map(label_key, rows[each][1:])) & set(_CLOSE_KEYS)), at)
    header = range(min(at, fields_at), start)
    width = max(len(rows[each]) for each in header)
    codes, fields = _spread(rows[at], width), _spread(rows[fields_at], width)
    if fields_at == at:
        if any(label_key(cell) in _OTHER_FIGURES for row in rows[:start] for cell in row):
            return None
        codes, closes = rows[at] + [""] * width, list(range(1, width))
    else:
        best = next(key for key in _CLOSE_KEYS if key in map(label_key, fields[1:]))
        closes = [place for place in range(1, width) if label_key(fields[place]) == best]
    tops = {place: codes[place] for place in closes if _parsed(parse_code_beside_name, codes[place])}
    unread = [(codes if p in closes else fields)[p] for p in range(1, width) if p not in tops]
    return _Wide(header, 0, (DATE.name, CODE.name), tops, list(filter(None, unread)))


def _opens_with_a_day(row: Cells) -> bool:
    """However it is spelled, so that a fault in it is reported as that."""
    return bool(row) and bool(_parsed(parse_date, row[0]) or re.match(r"\d+[-/.]\d+[-/.]\d", narrow(row[0])))


def _is_of_codes(row: Cells) -> bool:
    others = row[1:]
    is_corner = bool(row) and label_key(row[0]) in _CORNER_KEYS
    return is_corner and any(_parsed(parse_code_beside_name, cell) for cell in others)


def _codes_beside_days(rows: list[Cells]) -> _Wide | None:
    """A first row of nothing but codes and the days' column, wherever that stands."""
    row = rows[0] if rows else []
    tops = {place: cell for place, cell in enumerate(row) if _parsed(parse_code, cell)}
    others = [place for place in range(len(row)) if place not in tops]
    if tops and len(others) == 1 and others[0] and label_key(row[others[0]]) in keys_of(DATE):
        return _Wide(range(1), others[0], (DATE.name, CODE.name), tops, [])
    return None


def _days_across(rows: list[Cells]) -> _Wide | None:
    if any(label_key(cell) in _CLOSE_KEYS for row in rows if any(row[1:]) for cell in row):
        return None  # a header of the usual kind
    for at, row in enumerate(rows):
        keys = list(map(label_key, row))
        if key := next((key for key in keys_of(CODE) if key in keys), None):
            place = keys.index(key)
            tops = {p: cell for p, cell in enumerate(row) if p > place and has_figure([cell])}
            if any(_parsed(parse_date, cell) for cell in tops.values()):
                unread = [cell for p, cell in enumerate(row) if cell and p != place and p not in tops]
                return _Wide(range(at, at + 1), place, (CODE.name, DATE.name), tops, unread)
    return None


def _long_rows(source: Source, wide: _Wide, grid: Grid) -> Iterator[tuple[int, Cells]]:
    numbered = (pair for batch in grid for pair in zip(batch.lines, batch.rows, strict=True))
    width = 0
    for at, (line, row) in enumerate(numbered):
        if at in wide.header:
            width = max(width, len(row))
            if at == wide.header.start:
                yield line, [*wide.names, "close"]
        elif at < wide.header.start or is_marked_remark(row) or not has_figure(row):
            yield line, [" ".join(filter(None, row))]
        elif len(row) <= max([wide.key_place, *wide.tops]) or any(map(narrow, row[width:])):
            source.tally.seen += 1
            problem = f"the header has {width} cells and this row has {len(row)}"
            source.reject(problem, "Give each row a cell for each column", line)
        else:
            yield from ((line, [row[wide.key_place], top, row[place]]) for place, top in wide.tops.items())


def _spread(row: Cells, width: int) -> Cells:
    """A workbook holds a merged cell's text only in its first column."""
    cells = row + [""] * (width - len(row))
    for place in range(2, width):
        cells[place] = cells[place] or cells[place - 1]
    return cells


def _parsed(parse: Callable[[str], T], text: str) -> T | None:
    with suppress(BadCell):
        return parse(text)
    return None
