"""Telling a title or a footer from a damaged data row. In doubt a row is data, and so is refused."""

import re

from kijun.adapters.readers.formats.grid import Cells
from kijun.adapters.readers.tables.cells import narrow

_EXCEL_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?]|#+)")
# Starts as a number, a date or a code does, and never has two letters together.
_FIGURE = re.compile(r"([-+△▲¥RHS]|令和|平成|昭和)?\d(?!.*[^\W\d_]{2}).*", re.DOTALL)
_COMMENT_OR_RULE = re.compile(r"(#|//|※).*|[-=_*─━]{3,}", re.DOTALL)
_SUMMARY = re.compile(
    r"(総?合|総|小)? *計|件数|平均|(作成|出力|更新)日時?|(grand |sub)?totals?|sum|count|\D+:", re.IGNORECASE
)


def has_figure(row: Cells) -> bool:
    """Whether any cell is a number, a date or a code, however damaged."""
    return any(_FIGURE.fullmatch(cell) or _EXCEL_ERROR.fullmatch(cell) for cell in map(narrow, row))


def is_marked_remark(row: Cells) -> bool:
    """Whether the row opens as a comment, a ruled line or a total does. These may stand anywhere."""
    first = next(filter(None, map(narrow, row)), "")
    return bool(
        _COMMENT_OR_RULE.fullmatch(first) or _SUMMARY.fullmatch(first)
    ) and not _EXCEL_ERROR.fullmatch(first)
