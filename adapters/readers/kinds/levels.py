"""Index levels (指数値) that someone else calculated, to be compared with ours."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from kijun.adapters.readers.formats.source import Source
from kijun.adapters.readers.tables.batch import Row
from kijun.adapters.readers.tables.cells import BadCell, optional, parse_decimal
from kijun.adapters.readers.tables.columns import DATE, Column, Layout
from kijun.adapters.readers.tables.table import Table, distinct


@dataclass(frozen=True)
class LevelRow:
    day: date
    level: Decimal
    index: str | None
    variant: str | None
    line: int


def read_levels(source: Source) -> list[LevelRow]:
    table = Table(source, Layout((DATE, _LEVEL), (_INDEX, _VARIANT)))
    levels = []
    for row in distinct(source, table.rows(), _subject):
        if (level := row[_LEVEL]) is None:
            source.tally.leave("no level")
        else:
            levels.append(LevelRow(row[DATE], level, row.get(_INDEX), row.get(_VARIANT), row.line))
    return levels


def _subject(row: Row) -> str:
    return " ".join(filter(None, (row.get(_INDEX), row.get(_VARIANT), str(row[DATE]))))


def _parse_level(text: str) -> Decimal:
    if (level := parse_decimal(text)) <= 0:
        raise BadCell(text, "is not above zero", "Leave the cell empty for a day without a level")
    return level


_LEVEL = Column(
    "level", optional(_parse_level), "終値 指数値 Close C IndexLevel IndexValue Value", measure="price"
)
_INDEX = Column("index", optional(str.strip), "指数 指数名 IndexName IndexId 指数コード Code")
_VARIANT = Column("variant", optional(str.strip), "種別 指数種別")
