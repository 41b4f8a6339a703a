"""Which format a file is in, judged by its content and never by its name."""

import re

from kijun.adapters.readers.formats.delimited import SEPARATORS, delimited_grid
from kijun.adapters.readers.formats.excel.workbook import is_workbook, sheet_grids
from kijun.adapters.readers.formats.grid import Grid
from kijun.adapters.readers.formats.json.table import json_grids
from kijun.adapters.readers.formats.source import Source
from kijun.adapters.readers.formats.text import read_text

# A bracket alone is not enough: a title may start with one.
_JSON_START = re.compile(r'\s*(\[\s*[{\[\]]|\{\s*["}])')


def candidate_grids(source: Source) -> list[tuple[str | None, Grid]]:
    """Each place where the table may be: every sheet, by name, or each way to split the text.

    There is none in an API's answer that says it has no rows.
    """
    if is_workbook(source):
        return list(sheet_grids(source))
    if source.reading.sheet:
        raise source.refusal("this is not a workbook, so it has no sheets", "Leave out --sheet")
    start = next(read_text(source))
    if not start:
        raise source.refusal("the file is empty", "Check that it was saved or fetched in full")
    if _JSON_START.match(start):
        return [(None, grid) for grid in json_grids(source)]
    return [(None, delimited_grid(source, separator)) for separator in SEPARATORS]
