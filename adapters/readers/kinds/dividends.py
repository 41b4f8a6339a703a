"""Dividend notices (配当): J-Quants rows, or a plain table."""

import re
from decimal import Decimal

from kijun.adapters.readers.formats.source import Source
from kijun.adapters.readers.tables.batch import Row
from kijun.adapters.readers.tables.cells import (
    BadCell,
    is_none,
    narrow,
    one_of,
    optional,
    parse_date,
    parse_quantity,
    printable,
)
from kijun.adapters.readers.tables.columns import CODE, Column, Layout
from kijun.adapters.readers.tables.table import Table, distinct
from kijun.adapters.readers.vocabulary.action_names import FIELD_HEADERS, JAPANESE_WORDS
from kijun.domain.market.dividend_notices import DividendNotice


def read_dividends(source: Source) -> list[tuple[int, DividendNotice]]:
    """Each notice with its line."""
    table = Table(source, _LAYOUT)
    if _EX_DATE not in table and _RECORD_DATE not in table:
        raise source.refusal("the table has no ex-dates", "Add a column headed ex_date or record_date")
    notices = []
    for row in distinct(source, table.rows(), _subject):
        notice = _notice(row)
        # J-Quants does announce dividends that have no date yet.
        if notice.has_amount and not (notice.day or notice.deletes or _REFERENCE in table):
            source.reject("the dividend has no date", "Give its ex_date or record_date", row.line)
        else:
            notices.append((row.line, notice))
    return notices


def is_undecided(text: str) -> bool:
    return narrow(text).lower() in ("未定", "undecided", "tbd")


def parse_label(text: str) -> str:
    label = JAPANESE_WORDS["label"].get(narrow(text), narrow(text))
    if not re.fullmatch(r"[A-Za-z0-9][\w-]{0,39}", label, re.ASCII):
        raise BadCell(text, "is not a kind of dividend", "Write ordinary, special or commemorative")
    return label


def _notice(row: Row) -> DividendNotice:
    has_amount = row[_AMOUNT] is not _NOT_APPLICABLE
    return DividendNotice(
        code=row[CODE],
        ex_date=row.get(_EX_DATE),
        record_date=None if row.get(_EX_DATE) else row.get(_RECORD_DATE),
        label=row.get(_LABEL),
        amount=row[_AMOUNT] if has_amount else None,
        has_amount=has_amount,
        is_forecast=bool(row.get(_IS_FORECAST)),
        disclosed=row.get(_DISCLOSED),
        time=row.get(_TIME),
        reference=row.get(_REFERENCE),
        about=row.get(_QUOTED_REFERENCE),
        deletes=bool(row.get(_IS_DELETION)),
    )


def _subject(row: Row) -> str:
    if reference := row.get(_REFERENCE):
        return f"notice {reference} of {row[CODE]}"
    marks = (row.get(_EX_DATE) or row.get(_RECORD_DATE), row.get(_DISCLOSED), row.get(_TIME))
    label = row.get(_LABEL) or "ordinary"
    return f"the {label} dividend of {row[CODE]} ({', '.join(map(str, filter(None, marks)))})"


def _parse_amount(text: str) -> Decimal | None:
    """J-Quants writes "-" for undecided (未定), and nothing where no amount applies."""
    if not narrow(text):
        return _NOT_APPLICABLE
    return None if is_none(text) or is_undecided(text) else parse_quantity(text)


def _parse_time(text: str) -> str:
    return ":".join(part.zfill(2) for part in narrow(text).split(":"))


def _parse_reference(text: str) -> str:
    return printable(narrow(text)).removesuffix(".0")  # pandas makes floats of numbers with gaps


_NOT_APPLICABLE = Decimal(-1)  # no real amount is negative

_parse_day = optional(parse_date)
_AMOUNT = Column(
    "amount", _parse_amount, f"{FIELD_HEADERS['amount']} GrossDividendRate DivRate Dividend", measure="price"
)
_EX_DATE = Column("ex_date", _parse_day, f"{FIELD_HEADERS['ex_date']} ExDividendDate", measure="date")
_RECORD_DATE = Column("record_date", _parse_day, f"{FIELD_HEADERS['record_date']} RecDate", measure="date")
_DISCLOSED = Column(
    "disclosed", _parse_day, f"{FIELD_HEADERS['disclosed']} AnnouncementDate PubDate", measure="date"
)
_LABEL = Column("label", optional(parse_label), FIELD_HEADERS["label"])
_TIME = Column("AnnouncementTime", optional(_parse_time), "PubTime")
_REFERENCE = Column("ReferenceNumber", optional(_parse_reference), "RefNo")
_QUOTED_REFERENCE = Column("CAReferenceNumber", optional(_parse_reference), "CARefNo")
_IS_DELETION = Column(
    "StatusCode",
    one_of({"1": False, "2": False, "3": True}, "Write 1 (new), 2 (revised) or 3 (deleted)"),
    "StatCode",
)
_IS_FORECAST = Column(
    "ForecastResultCode",
    optional(one_of({"1": False, "2": True}, "Write 1 (determined) or 2 (forecast)")),
    "FRCode",
)
_LAYOUT = Layout(
    (CODE, _AMOUNT),
    (
        _EX_DATE,
        _RECORD_DATE,
        _DISCLOSED,
        _LABEL,
        _TIME,
        _REFERENCE,
        _QUOTED_REFERENCE,
        _IS_DELETION,
        _IS_FORECAST,
    ),
)
