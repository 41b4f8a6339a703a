"""Units that a file states in a header, a title or a note. Each is applied or questioned."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from kijun.adapters.readers.formats.grid import Cells
from kijun.adapters.readers.formats.source import Source
from kijun.adapters.readers.tables.cells import BadCell, is_none, narrow, parse_decimal
from kijun.adapters.readers.tables.columns import Column
from kijun.adapters.readers.tables.header import Header, label_key
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.numbers import EXACT, plain
from kijun.domain.basics.wording import quoted

Parser = Callable[[str], Any]

ONE, PERCENT = Decimal(1), Decimal("0.01")
_DAYS_FROM_1900_TO_1904 = 1462
_FACTORS = {
    "百": 100,
    "千": 10**3,
    "万": 10**4,
    "百万": 10**6,
    "千万": 10**7,
    "億": 10**8,
    "十億": 10**9,
    "100": 100,
    "1000": 10**3,
    "1,000": 10**3,
    "000": 10**3,
    "hundred": 100,
    "thousand": 10**3,
    "thous": 10**3,
    "million": 10**6,
    "mil": 10**6,
    "mn": 10**6,
    "billion": 10**9,
    "bn": 10**9,
}
_MULTIPLE = re.compile(
    # After a digit it is a figure, as in 2,746千株, and no unit.
    r"(?<![\d百千十])(?P<kanji>百万|千万|十億|[百千万億])(?:(?=[株円])|(?<=単位:.)|(?<=単位:..)|(?=単位))"
    r"|(?:(?<!売買)単位[:は] ?|(?<!trading )units?: ?|[(\[]'?)"
    r"(?P<digits>1,?000|100|000)(?= ?(?:[株円]|sh|yen|jpy|s?[)\]]))"
    r"|(?<![\d,])(?P<each>1,?000|100)(?=[株円]単位)"
    r"|(?<![a-z])(?<!\d )(?<!\d)(?P<word>hundred|thousand|thous|million|mil|mn|billion|bn)s?(?![a-z])"
)
_SHARES_AFTER, _YEN_AFTER = re.compile(r"\.? ?(of )?(株|sh)"), re.compile(r"\.? ?(of )?(円|yen|jpy)")
_YEN_BEFORE = re.compile(r"(¥|yen|jpy)[ ,]*(in )?$")
_UNCOUNTED = re.compile(
    r"(?:単位[:は] ?|[(\[])(単元|売買単位|銭|ドル|usd|lots?|trading units?)(?:[)\]、,]|$)"
)
_PERCENT_AS_UNIT = re.compile(r"(単位|units?)[:は].*%|[(\[]%[)\]]")
_AS_A_CAPTION = re.compile(r"単位 ?:|units? ?:|[(\[][^()\[\]]{1,30}[)\]]|^\S{1,6}$|^in \w+( of \w+)?$")


class Unit(NamedTuple):
    factor: Decimal | None  # None: it is no fixed multiple, as with trading units (単元)
    of: tuple[str, ...]  # the measures that it can bear on


class Units:
    """How each column of a table is parsed, given what the file and the user say of units."""

    def __init__(self, source: Source, header: Header, places: Mapping[Column[Any], int]) -> None:
        self._source, self._header, self._places = source, header, places
        self._factors: dict[Column[Any], Decimal] = {}
        self._settled: set[Column[Any]] = set()  # by the user or by its own header, so that no remark counts
        self._given: set[Column[Any]] = set()
        for name, text in source.reading.units.items():
            column = header.column_named(name, source)
            if column.measure in (None, "date"):
                raise source.refusal(f"{column.name} has no unit", "Leave it out of --unit")
            self._factors[column] = factor_of(text)
            self._given.add(column)
        self._settled |= self._given

    def read_header(self, unit_row: Cells, line: int) -> None:
        for column, place in self._places.items():
            label = " ".join([*self._header.labels_over(place), *unit_row[place : place + 1]])
            if column in self._settled or column.measure == "weight":
                continue
            units = list(_units_in(_folded(label), is_label=True))
            if len(set(units)) == 1 and column.measure in units[0].of and column.measure != "price":
                self._apply(column, units[0], label, line)
            elif units:
                raise self._question(column, label, line)
            if units or re.search(r"[(\[:][株円][)\]]|[(\[](shares|yen|jpy)[)\]]", _folded(label)):
                self._settled.add(column)

    def read_remarks(self, remarks: Iterable[tuple[int, Cells]], *, in_time: bool) -> None:
        """Titles come `in_time` to be applied. A note under the rows can only be questioned."""
        for line, text in ((line, cell) for line, row in remarks for cell in row):
            units = set(_units_in(_folded(text), is_label=False))
            for column in self._places if units else ():
                if column not in self._settled and (own := [u for u in units if column.measure in u.of]):
                    self._weigh(column, own, text, line, in_time=in_time)

    def parser(self, column: Column[Any]) -> Parser | None:
        """What stands in for the column's own parser, if anything must."""
        if column.measure == "date" and self._source.counts_days_from_1904:
            return lambda text: column.parse(_serial_from_1900(text))
        if (factor := self._factors.get(column, ONE)) == ONE:
            return None
        in_doubt = factor == PERCENT and column not in self._given
        return lambda text: column.parse(_scaled(text, factor, column.name, in_doubt=in_doubt))

    def _weigh(self, column: Column[Any], units: list[Unit], text: str, line: int, *, in_time: bool) -> None:
        if [unit.factor for unit in units] == [self._factors.get(column, ONE)]:
            return
        labels, key = self._header.labels, label_key(text)
        named = {place for place, label in enumerate(map(label_key, labels)) if label[1:] and label in key}
        is_caption = bool(_AS_A_CAPTION.search(_folded(text)))
        if named and not is_caption and named.isdisjoint(self._places.values()):
            return  # it speaks of columns that are not read
        if column.measure == "price" and self._places[column] not in named and self._has_other_figures():
            note = f"{column.name} is read in yen, although line {line} says {quoted(text)}"
            self._source.tally.notes.append(note)
            return
        is_clear = len(units) == 1 and is_caption and (not named or self._places[column] in named)
        if not (in_time and is_clear) or column in self._factors or column.measure == "price":
            raise self._question(column, text, line)
        self._apply(column, units[0], text, line)

    def _has_other_figures(self) -> bool:
        """Whether a sum in millions of yen can be meant for something other than a price."""
        is_amount = any(column.measure == "yen" for column in self._places)
        return is_amount or len(list(filter(None, self._header.labels))) > len(self._places)

    def _apply(self, column: Column[Any], unit: Unit, text: str, line: int) -> None:
        if unit.factor is None:
            raise self._question(column, text, line)
        self._factors[column] = unit.factor
        if unit.factor != PERCENT:
            note = f"{column.name} is multiplied by {unit.factor:,}, since line {line} says {quoted(text)}"
            self._source.tally.notes.append(note)

    def _question(self, column: Column[Any], text: str, line: int) -> Refusal:
        if column.measure in (None, "date"):
            remedy = "Take the unit out of the header, and write each cell in full"
        else:
            remedy = f"Say what one counts for, as in --unit {column.name}=1000 or --unit {column.name}=1"
        problem = f"{quoted(text)} may mean that {column.name} is in thousands or another unit"
        return self._source.refusal(problem, remedy, line, self._header.labels[self._places[column]])


def factor_of(text: str) -> Decimal:
    """What a unit that the user gives stands for: 1000, 千株, 百万円 or %."""
    spelling = _folded(text)
    if re.fullmatch(r"[\d,]{1,15}(\.\d{1,10})?", spelling) and re.search("[1-9]", spelling):
        return Decimal(spelling.replace(",", ""))
    if spelling in ("株", "円", "shares", "yen"):
        return ONE
    factors = [unit.factor for unit in _units_in(f"単位:{spelling})", is_label=True)]
    if len(factors) != 1 or factors[0] is None:
        raise Refusal(f"{quoted(text)} is not a unit", "Write it like 1000, 千株, 百万円 or %", field="units")
    return factors[0]


def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def _units_in(text: str, *, is_label: bool) -> Iterator[Unit]:
    for match in _MULTIPLE.finditer(text):
        factor = Decimal(_FACTORS[match[match.lastgroup or 0]])
        if _SHARES_AFTER.match(text, match.end()):
            yield Unit(factor, ("shares",))
        elif _YEN_AFTER.match(text, match.end()) or _YEN_BEFORE.search(text, 0, match.start()):
            yield Unit(factor, ("yen", "price"))
        else:
            yield Unit(factor, ("shares", "yen"))
    for match in _UNCOUNTED.finditer(text):
        yield Unit(None, ("yen", "price") if match[1] in ("銭", "ドル", "usd") else ("shares",))
    if "%" in text if is_label else _PERCENT_AS_UNIT.search(text):
        yield Unit(PERCENT, ("proportion",))


def _scaled(text: str, factor: Decimal, name: str, *, in_doubt: bool) -> str:
    if is_none(text) or narrow(text).endswith(("%", "株", "円")):  # the cell's own unit comes first
        return text
    number = parse_decimal(text)
    if in_doubt and 0 < number <= 1:
        cause = "could mean a fraction or a percentage under this header"
        raise BadCell(text, cause, f"Say which, with --unit {name}=% or --unit {name}=1")
    return plain(EXACT.multiply(number, factor).normalize(EXACT))


def _serial_from_1900(text: str) -> str:
    serial = re.fullmatch(r"(\d{5})(\.\d+)?", text)
    return str(int(serial[1]) + _DAYS_FROM_1900_TO_1904) if serial else text
