"""Index levels (指数値) that someone else calculated, to be compared with ours."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from kijun.adapters.readers.formats.source import Source
from kijun.adapters.readers.tables.batch import Row
from kijun.adapters.readers.tables.cells import BadCell, optional, parse_decimal
from kijun.adapters.readers.tables.columns import DATE, Column, Layout
from kijun.adapters.readers.tables.header import label_key
from kijun.adapters.readers.tables.table import Table, distinct
from kijun.domain.basics.wording import quoted

_SPELLINGS = {
    "price": ("pr", "price_return", "配当なし", "配当無し", "価格", "価格指数"),
    "total": ("tr", "total_return", "gross", "配当込み", "配当込", "配当込み指数"),
    "net": ("ntr", "net_return", "net_total_return", "税引後配当込み", "税引後配当込", "税引後配当込み指数"),
}
_VARIANTS = {label_key(each): own for own, others in _SPELLINGS.items() for each in (own, *others)}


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


def own_variant(source: Source, row: LevelRow) -> str | None:
    """For a level to start at, any other variant makes a bad row. Passed over, a slip would go unseen."""
    if row.variant is None or row.variant in _SPELLINGS:
        return row.variant or "price"
    problem = f"there is no variant {quoted(row.variant)}"
    source.reject(problem, "Use price, total or net", row.line, _VARIANT.name)
    return None


def _subject(row: Row) -> str:
    return " ".join(filter(None, (row.get(_INDEX), row.get(_VARIANT), str(row[DATE]))))


def _parse_level(text: str) -> Decimal:
    if (level := parse_decimal(text)) <= 0:
        raise BadCell(text, "is not above zero", "Leave the cell empty for a day without a level")
    return level


def _parse_variant(text: str) -> str:
    """Any other, such as a hedged one, is kept as it is written, and matches none of ours."""
    return _VARIANTS.get(label_key(text), text.strip())


_LEVEL = Column(
    "level", optional(_parse_level), "終値 指数値 Close C IndexLevel IndexValue Value", measure="price"
)
_INDEX = Column("index", optional(str.strip), "指数 指数名 IndexName IndexId 指数コード Code")
_VARIANT = Column("variant", optional(_parse_variant), "種別 指数種別")
