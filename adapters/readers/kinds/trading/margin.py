"""Margin balances (信用取引残高) and trading: our own columns, JPX's daily workbook and J-Quants."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from kijun.adapters.readers.formats.source import Source
from kijun.adapters.readers.tables.cells import one_of, optional, parse_count, parse_date
from kijun.adapters.readers.tables.columns import CODE, DATE, Column, Layout, known_column
from kijun.adapters.readers.tables.daily import days_of
from kijun.adapters.readers.tables.table import Precedence, Table

_parse_shares = optional(parse_count)
_parse_limit = one_of(
    dict.fromkeys(("up", "ストップ高", "s高"), "up") | dict.fromkeys(("down", "ストップ安", "s安"), "down"),
    "Write up or down, or leave it empty",
)

# Balances are as of the application date (申込日); they are published a day later.
_DAY = Column("ApplicationDate", parse_date, f"AppDate 申込日 {DATE.name} {DATE.synonyms}", measure="date")
_PUBLISHED = known_column("published", optional(parse_date), "date")
_COUNTS = (
    *("short_balance", "long_balance", "volume", "new_short", "new_long"),
    *("sell_orders", "new_short_orders", "buy_orders", "new_long_orders"),
)
_FIGURES: tuple[Column[int | str | None], ...] = (
    *(known_column(name, _parse_shares, "shares") for name in _COUNTS),
    known_column("limit", optional(_parse_limit)),
)
# J-Quants gives a correction as a second row for the same day, with a later date of publication.
_CORRECTIONS = Precedence(lambda row: row.get(_PUBLISHED) or date.min, "corrected by a later publication")


@dataclass(frozen=True)
class MarginRows:
    day: date
    rows: dict[str, dict[str, int | str]]  # by code: only the figures that the file has, in shares
    published: dict[str, date]  # by code, where the file says
    lines: dict[str, int]  # by code


def read_margin(source: Source, day: date | None = None) -> Iterator[MarginRows]:
    """Each day once, in ascending order. `day` is for a file without dates."""
    table = Table(source, Layout((CODE,), (_DAY, _PUBLISHED, *_FIGURES)))
    figures = [column for column in _FIGURES if column in table]
    if not figures:
        names = ", ".join(_COUNTS[:5])
        remedy = f"Head its columns {names}, or name them with --column"
        raise source.refusal("the table has no margin figures", remedy)
    for each_day, batch in days_of(table, _DAY, day, _CORRECTIONS):
        rows = {
            row[CODE]: {column.name: value for column in figures if (value := row[column]) is not None}
            for row in batch.rows()
        }
        published = {row[CODE]: when for row in batch.rows() if (when := row.get(_PUBLISHED))}
        yield MarginRows(each_day, rows, published, dict(zip(batch[CODE], batch.lines, strict=True)))
