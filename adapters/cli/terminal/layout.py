"""Tables that fit a terminal. Text may be cut and a column left out, but a figure is never cut.

They are aligned by hand, because a library's table wraps or cuts figures to fit, and is slow for 2,000 rows.
"""

import re
import shutil
import sys
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple, TextIO

from rich.cells import cell_len, set_cell_size

from kijun.adapters.language import chosen
from kijun.adapters.language.answers import cell
from kijun.adapters.writers.text import as_text
from kijun.domain.basics.calendar import TOKYO
from kijun.projections.ahead.daily_files import Sheet

GAP = "  "
_FIGURE = re.compile(r"[\d,./-]")
_JAPANESE_HALVES = re.compile("(.+の|指数用|キャップ)(.+)")
_YEN_SUMS = (
    "market_cap",
    "base",
    "amount",
    "amounts",
    "dividends",
    "float_value",
    "trading_value",
    "ranked_value",
)
_COUNTS = ("shares", "balance", "shares_before", "shares_after")
_SHORTEST = {"name": 14, "ledger": 14, "file": 14, "index": 20, "cause": 12, "summary": 20, "details": 24} | (
    dict.fromkeys(("reason", "remedy", "rule", "notice", "figures", "watch", "not_judged", "note"), 16)
)
"""The columns of text that may be cut, and to how little."""
_ANY_OTHER = "*"
_LEAST_USEFUL = """
    authenticated security hash id notice implied unit local low_liquidity live_seconds rule transition_factor
    cap_factor published_base replayed_base base_date base_value issued_shares index_listed_shares event
    decided_at recorded_at proposed_at approved_by start_level end_level members line * kind actor
    rulebook
    market_cap price action base_market_cap index_shares listed_shares shares_before reason summary ffw
    shares amount status variant cause type details criterion
""".split()  # noqa: SIM905
_KEPT = """
    date index code name position proposal level weight weight_change return period corrected_on change
    published replayed difference_bp effect_bp points decision needs withdrawn
    before after step size_rank liquidity_rank published_level difference announce_on
""".split()  # noqa: SIM905


class Laid(NamedTuple):
    heading: list[str]
    lines: list[str]
    left_out: list[str]


@dataclass(slots=True, eq=False)
class _Column:
    name: str
    heading: list[str]
    cells: list[str]
    right: bool
    width: int = 0

    def __post_init__(self) -> None:
        self.width = max(map(cell_len, (*self.heading, *self.cells)))

    def least(self) -> int:
        return self.width if self.right else min(self.width, _SHORTEST.get(self.name, self.width))

    def fitted(self, text: str) -> str:
        if (room := self.width - cell_len(text)) < 0:
            kept = set_cell_size(text, self.width - 1).rstrip()
            if _FIGURE.match(text, len(kept)):  # "shares=1,00…" would be a cut figure
                kept = re.sub(r"[\d,./-]+$", "", kept)
            return set_cell_size(kept + "…", self.width)
        return " " * room + text if self.right else text + " " * room


def terminal_width(stream: TextIO | None = None) -> int | None:
    """None for a pipe or a file, which gets everything."""
    return shutil.get_terminal_size().columns if (stream or sys.stdout).isatty() else None


def lay_out(sheet: Sheet, width: int | None) -> Laid:
    columns, left_out = _columns(sheet, brief=False), list[str]()
    if width and _span([each.width for each in columns]) > width:
        columns = _columns(sheet, brief=True)
        left_out = _fit(columns, width)
    depth = max(len(each.heading) for each in columns)
    grid = [map(c.fitted, (*[""] * (depth - len(c.heading)), *c.heading, *c.cells)) for c in columns]
    lines = [GAP.join(cells).rstrip() for cells in zip(*grid, strict=True)]
    return Laid(lines[:depth], lines[depth:], left_out)


def _columns(sheet: Sheet, *, brief: bool) -> list[_Column]:
    """Those that hold anything. A file has the name last, as a later addition; people want it by the code."""
    found = {}
    for name, values in zip(sheet.columns, zip(*sheet.rows, strict=True), strict=True):
        cells = [readable(name, value, brief=brief) for value in values]
        if any(cells) and not (brief and all(value is False for value in values)):
            right = any(type(value) in (int, Decimal) for value in values)
            found[name] = _Column(name, _heading(name, cells, brief=brief), cells, right)
    order = list(found)
    if "code" in found and "name" in found:
        order.remove("name")
        order.insert(order.index("code") + 1, "name")
    return [found[name] for name in order]


def _heading(name: str, cells: list[str], *, brief: bool) -> list[str]:
    """In two lines, where room is short and it is wider than what stands under it."""
    heading = chosen().heading(name)
    if not brief or cell_len(heading) <= max(map(cell_len, cells)):
        return [heading]
    halves = _JAPANESE_HALVES.fullmatch(heading)
    return list(halves.groups()) if halves else heading.rsplit("_", 1)


def _fit(columns: list[_Column], width: int) -> list[str]:
    """Leave out the least useful columns, share what room there is among the texts, and say what went."""
    shown, gone = list(columns), list[_Column]()
    for column in sorted(columns, key=lambda each: (_usefulness(each), -columns.index(each))):
        if len(shown) > 1 and _span([each.least() for each in shown]) > width:
            shown.remove(column)
            gone.append(column)
    for column in reversed(gone):  # a wide column that had to go may have made room for a narrow one
        if _span([each.least() for each in (*shown, column)]) <= width:
            shown.append(column)
    left_out = [each.name for each in columns if each not in shown]
    columns[:] = [each for each in columns if each in shown]
    while _span([each.width for each in columns]) > width and (
        cuttable := [c for c in columns if c.width > c.least()]
    ):
        max(cuttable, key=lambda each: each.width - each.least()).width -= 1
    return left_out


def _usefulness(column: _Column) -> int:
    if column.name in _KEPT:
        return len(_LEAST_USEFUL)
    return _LEAST_USEFUL.index(column.name if column.name in _LEAST_USEFUL else _ANY_OTHER)


def _span(widths: list[int]) -> int:
    return sum(widths) + len(GAP) * (len(widths) - 1)


def readable(name: str, value: object, *, brief: bool = False) -> str:
    if isinstance(value, datetime):
        return value.astimezone(TOKYO).strftime("%Y-%m-%d %H:%M" if brief else "%Y-%m-%d %H:%M:%S JST")
    if isinstance(value, Decimal):
        return f"{value:,.0f}" if name.endswith(_YEN_SUMS) else f"{value:,f}"
    if type(value) is int and name.endswith(_COUNTS):
        return f"{value:,}"
    if isinstance(value, list | tuple):
        return " ".join(readable(name, as_text(each)) for each in value)
    text = chosen().word(as_text(value)) if isinstance(value, bool) else cell(chosen(), name, as_text(value))
    # A file's name can hold control characters, which must not reach a terminal.
    return "".join(" " if each < " " or "\x7f" <= each <= "\x9f" else each for each in text)
