"""Which format a file is in, judged by its content and never by its name."""

import re

from kijun.adapters.readers.formats.delimited import SEPARATORS, delimited_grid
from kijun.adapters.readers.formats.grid import Grid
from kijun.adapters.readers.formats.json_table import json_grid
from kijun.adapters.readers.formats.source import Source
from kijun.adapters.readers.formats.text import read_text
from kijun.adapters.readers.formats.workbook import is_workbook, sheet_grids

# A bracket alone is not enough: a title may start with one.
_JSON_START = re.compile(r'\s*(\[\s*[{\]]|\{\s*["}])')


def candidate_grids(source: Source) -> list[tuple[str | None, Grid]]:
    """Each place where the table may be: every sheet, by name, or the text split by each separator."""
    if is_workbook(source):
        return list(sheet_grids(source))
    start = next(read_text(source))
    if not start:
        raise source.refusal("the file is empty", "Check that it was saved or fetched in full")
    if _JSON_START.match(start):
        return [(None, json_grid(source))]
    return [(None, delimited_grid(source, separator)) for separator in SEPARATORS]
