"""How a reader says what it wants from a table, and the columns that many kinds of file share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from kijun.adapters.readers.tables.cells import narrow, parse_code, parse_date

T_co = TypeVar("T_co", covariant=True)


@dataclass(frozen=True, eq=False)
class Column(Generic[T_co]):
    name: str  # our own header
    parse: Callable[[str], T_co]  # raises BadCell or Aside
    synonyms: str = ""  # other people's headers, best first, with spaces between
    shortcut: Callable[[list[str]], Sequence[T_co] | None] | None = None  # parses many cells, if it can
    percent: bool = False  # its reader can tell percentages from fractions


@dataclass(frozen=True)
class Layout:
    """The columns of a kind of file. At least one required column must refuse an empty cell."""

    required: tuple[Column[object], ...]
    optional: tuple[Column[object], ...] = ()
    closed: bool = False  # whether data in any other column is refused

    @property
    def columns(self) -> tuple[Column[object], ...]:
        return self.required + self.optional


class Aside(Exception):
    """Raised by a parser when its cell shows that the row is sound but not wanted."""

    def __init__(self, reason: str) -> None:
        self.reason = reason


def _set_index_aside(text: str) -> None:
    if narrow(text) == "株価指数":
        raise Aside("index row")


CODE = Column(
    "code",
    parse_code,
    "コード 銘柄コード 証券コード SC SecuritiesCode SecurityCode LocalCode StockCode IssueCode Ticker Symbol",
)
DATE = Column("date", parse_date, "日付 年月日 取引日 営業日 TradeDate TradingDate Day")
NAME = Column(
    "name",
    str.strip,
    "銘柄名 名称 銘柄名称 会社名 銘柄 CompanyName CoName IssueName Issue NameEnglish Company",
)
# KABU+ lists the Nikkei 225 and TOPIX among the stocks, and only their sector tells them apart.
SECTOR = Column("sector", _set_index_aside, "業種")
