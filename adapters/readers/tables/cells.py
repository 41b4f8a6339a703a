"""Dates, codes and numbers, in the ways that people and spreadsheets spell them."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import TypeVar

from kijun.adapters.readers.formats import limits
from kijun.domain.basics.calendar import TOKYO, day_in_tokyo
from kijun.domain.basics.numbers import EXACT, trimmed
from kijun.domain.basics.wording import quoted

T = TypeVar("T")

# Not NFKC, which would also turn the footnote marks ① and ² into digits.
_NARROW = {full: full - 0xFEE0 for full in range(0xFF01, 0xFF5F)} | str.maketrans(
    "\u3000\xa0\u202f−‐–—―￥", "   -----¥", "\ufeff\u200b"
)
_NONE = frozenset({"", "-", "--", "---", "ー", "null", "none", "n/a", "na"})

_NUMBER = re.compile(
    r"(?P<sign>[-+△▲]?) ?[¥\\]? ?"  # cp932 has the yen sign where ASCII has the backslash
    r"(?P<digits>(?:[1-9]\d{0,2}(?:,\d{3})+|[1-9]\d{0,2}(?: \d{3})+|\d+|(?=\.\d))"
    r"(?:\.\d*)?(?:[eE][-+]?\d\d?)?)"
    r" ?(?:円|株|JPY|yen)?",
    re.ASCII,
)
_SCIENTIFIC = re.compile(r"\d(\.\d+)?E\+?\d+", re.IGNORECASE)
_CODE = re.compile(
    r"(?:(?:TYO|TSE|JPX):|JP\.)?(\d[\dA-Z]\d[\dA-Z])(?:0|([1-9]))?"
    r"(?:\.0+|[-.](?:T|F|N|S|JP|TYO)|[ :]J[PT](?: EQUITY)?)?",
    re.ASCII,
)
# A name has no second code in it, and does not go on as a date or a count would.
_CODE_AND_NAME = re.compile(
    r"(\w{4,5}) +(?![年月件])[^\W\d](?!.*\b\d{4}\b).*|[^\d(].*[(\[【](\w{4,5}(?:\.T)?)[)\]】]"
)

_YEAR_BEFORE_ERA = {"令和": 2018, "R": 2018, "平成": 1988, "H": 1988, "昭和": 1925, "S": 1925}
_YEAR_FIRST = re.compile(
    r"(?:(?P<era>令和|平成|昭和|[RHS])\.? ?(?P<era_year>\d\d?|元)|(?P<year>\d{4})) ?[-/.年] ?"
    r"(?P<month>\d\d?) ?[-/.月] ?(?P<day>\d\d?) ?日?(?: ?\(\w+\))?"
    r"(?:[ T]\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?P<offset> ?Z| ?[-+]\d\d:?\d\d)?)?"
)
_YEAR_UNCLEAR = re.compile(r"\d\d?[-/.]\d\d?[-/.]\d{2,4}( .*)?")
_MONTH_NAME_FORMATS = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y")
_EXCEL_DAY_ZERO = date(1899, 12, 30)
_MILLISECONDS_A_DAY = 86_400_000
_YEARS = range(1949, 2100)  # the exchanges reopened in 1949


class BadCell(ValueError):
    """A cell that cannot be read. The table adds its place."""

    def __init__(self, text: str, cause: str, remedy: str) -> None:
        self.problem = f"{quoted(text) if text.strip() else 'an empty cell'} {cause}"
        self.remedy = remedy
        super().__init__(f"{self.problem}. {remedy}")


def narrow(text: str) -> str:
    """Trimmed, with full-width (全角) letters, digits and signs as ASCII."""
    return text.translate(_NARROW).strip()


def printable(text: str) -> str:
    """On one line, and fit to be named in a warning."""
    return "".join(filter(str.isprintable, " ".join(text.split())))


def is_none(text: str) -> bool:
    return narrow(text).lower() in _NONE


def optional(parse: Callable[[str], T]) -> Callable[[str], T | None]:
    return lambda text: None if is_none(text) else parse(text)


def one_of(meanings: Mapping[str, T], remedy: str) -> Callable[[str], T]:
    """A parser for a closed set of words, which are given in lower case."""

    def parse(text: str) -> T:
        word = narrow(text).lower().removesuffix(".0")
        if word not in meanings:
            raise BadCell(text, "is not a known value", remedy)
        return meanings[word]

    return parse


parse_boolean = one_of(
    dict.fromkeys(
        ("true", "yes", "y", "1", "○", "〇", "◯", "はい", "対象", "該当", "有", "あり", "●", "✓", "✔"), True
    )
    | dict.fromkeys(("false", "no", "n", "0", "×", "いいえ", "対象外", "非該当", "無", "なし", "✕"), False),
    "Write true or false",
)


def parse_code(text: str) -> str:
    """A securities code (銘柄コード). Its fifth character names the class of share, and 0 is common stock."""
    spelling = narrow(text).upper()
    if _SCIENTIFIC.fullmatch(spelling):
        cause = "is a code that a spreadsheet turned into a number"
        raise BadCell(text, cause, "Format the column as text and enter the code again")
    if not (match := _CODE.fullmatch(spelling)):
        raise BadCell(text, "is not a securities code", "Write it like 7203 or 130A")
    return match[1] + (match[2] or "")


def parse_code_beside_name(text: str) -> str:
    """A code, which may share its cell with the name, as in brokers' files: 7203 見本 or 見本(7203)."""
    spelling = narrow(text)
    if guarded := re.fullmatch(r'="(\w+)"|\'(\w+)', spelling):  # kept as text for a spreadsheet
        return parse_code(guarded[1] or guarded[2])
    if re.fullmatch(r"\d\d?,\d{3}", spelling):  # a whole sheet was formatted as numbers
        return parse_code(spelling.replace(",", ""))
    if match := _CODE_AND_NAME.fullmatch(spelling):
        with suppress(BadCell):
            return parse_code(match[1] or match[2])
    return parse_code(text)


def parse_decimal(text: str) -> Decimal:
    if not (match := _NUMBER.fullmatch(narrow(text))):
        raise BadCell(text, "is not a number", "Write it like 1234.5 or 1,234.5")
    number = Decimal(match["digits"].replace(",", "").replace(" ", ""))
    written = len(number.as_tuple().digits)
    if written > limits.DIGITS:
        raise BadCell(text, f"has over {limits.DIGITS} digits", "Write fewer digits")
    if written <= number.adjusted():  # a narrow column saves 10928283 as 1.09E+07
        raise BadCell(text, "may have lost digits in a spreadsheet", "Write the number out in full")
    return trimmed(number if match["sign"] in ("", "+") else EXACT.minus(number))


def parse_quantity(text: str) -> Decimal:
    if (number := parse_decimal(text)) < 0:
        raise BadCell(text, "is negative", "Write a number that is zero or more")
    return number


def parse_proportion(text: str) -> Decimal:
    """A quantity that may carry a percent sign."""
    if (spelling := narrow(text)).endswith("%"):
        return trimmed(parse_quantity(spelling[:-1]).scaleb(-2, EXACT))
    return parse_quantity(text)


def parse_integer(text: str) -> int:
    number = parse_decimal(text)
    # 100.000 is a hundred thousand to some of those who write it.
    if number != int(number) or re.fullmatch(r"[1-9]\d{0,2}\.000", narrow(text)):
        raise BadCell(text, "is not written as a whole number", "Write it without a point")
    return int(number)


def parse_count(text: str) -> int:
    parse_quantity(text)
    return parse_integer(text)


def parse_date(text: str) -> date:
    spelling = narrow(text).upper()
    # 30/04/2026 is refused with 03/04/2026, or a daily job would fail only early in the month.
    if _YEAR_UNCLEAR.fullmatch(spelling):
        raise BadCell(text, "leaves the order of day, month and year ambiguous", "Write it like 2026-04-30")
    # pandas' JSON counts milliseconds and drops the time zone, so only a midnight names its day for certain.
    if re.fullmatch(r"\d{12,13}", spelling) and int(spelling) % _MILLISECONDS_A_DAY:
        raise BadCell(text, "is a moment without its time zone", "Write dates like 2026-04-30")
    with suppress(ValueError, OverflowError):
        if (day := _date(spelling)) and day.year in _YEARS:
            return day
    raise BadCell(text, "is not a date", "Write it like 2026-04-30")


def _date(spelling: str) -> date | None:
    if match := _YEAR_FIRST.fullmatch(spelling):
        if match["offset"]:
            return day_in_tokyo(datetime.fromisoformat(spelling))
        year = int(match["year"] or match["era_year"].replace("元", "1"))
        return date(_YEAR_BEFORE_ERA.get(match["era"], 0) + year, int(match["month"]), int(match["day"]))
    if re.fullmatch(r"\d{8}(\.0+)?", spelling):
        return date.fromisoformat(spelling[:8])
    if re.fullmatch(r"\d{12,13}", spelling):
        return date(1970, 1, 1) + timedelta(milliseconds=int(spelling))
    if re.fullmatch(r"\d{5}(\.\d+)?", spelling):
        return _EXCEL_DAY_ZERO + timedelta(days=int(spelling[:5]))
    for layout in _MONTH_NAME_FORMATS:
        with suppress(ValueError):
            return datetime.strptime(re.sub(r"[-, ]+", " ", spelling), layout).replace(tzinfo=TOKYO).date()
    return None
