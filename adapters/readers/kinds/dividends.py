"""Dividend notices (配当) as commands: J-Quants rows, or a plain table.

A notice before the ex-date is an estimate, and a determined amount on or after it is a confirmation.
Notices are replayed as they were announced, so one long file and many daily ones end the same.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from kijun.adapters.readers.formats.source import Source
from kijun.adapters.readers.tables.batch import Row
from kijun.adapters.readers.tables.cells import is_none, narrow, one_of, optional, parse_date, parse_quantity
from kijun.adapters.readers.tables.columns import CODE, Column, Layout
from kijun.adapters.readers.tables.table import Table, distinct
from kijun.adapters.readers.vocabulary.action_names import FIELD_HEADERS

_Command = dict[str, object]


class _Dividend(NamedTuple):
    code: str
    dated_by: str  # ex_date, or record_date where there is none
    day: date

    def command(self, type_: str, amount: Decimal | None) -> _Command:
        return {"type": type_, "code": self.code, self.dated_by: self.day.isoformat(), "amount": amount}


def read_dividends(source: Source) -> Iterator[tuple[int, _Command]]:
    """Each command with its line, in order of announcement."""
    table = Table(source, _LAYOUT)
    if _EX_DATE not in table and _RECORD_DATE not in table:
        raise source.refusal("the table has no ex-dates", "Add a column headed ex_date or record_date")
    notices = _Notices(source)
    for row in sorted(distinct(source, table.rows(), _subject), key=_announcement_order):
        for command in notices.replay(row):
            yield row.line, command


def is_undecided(text: str) -> bool:
    return narrow(text).lower() in ("未定", "undecided", "tbd")


class _Notices:
    """The notices that stand so far, by the reference that their revisions and deletions quote."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._originals: dict[str | None, str | None] = {}
        self._dividends: dict[str | None, _Dividend] = {}
        self._amounts: dict[_Dividend, dict[str | None, Decimal | None]] = defaultdict(dict)

    def replay(self, row: Row) -> list[_Command]:
        quoted = row.get(_QUOTED_REFERENCE) or row.get(_REFERENCE)
        reference = self._originals[row.get(_REFERENCE)] = self._originals.get(quoted, quoted)
        earlier = self._dividends.pop(reference, None) if reference else None
        dividend = _dividend_of(row)
        if row.get(_IS_DELETION) or (earlier and row[_AMOUNT] is _NOT_APPLICABLE):
            commands, reason = (
                self._retract(row, earlier or dividend, reference),
                "deletion that changes no estimate",
            )
        elif row[_AMOUNT] is _NOT_APPLICABLE:
            commands, reason = [], "no amount"
        elif dividend is None:
            if _REFERENCE not in row.values:  # J-Quants does announce dividends that have no date yet
                raise self._source.refusal(
                    "the dividend has no date", "Give its ex_date or record_date", row.line
                )
            commands, reason = [], "no ex-date"
        else:
            moved = self._retract(row, earlier, reference) if earlier != dividend else []
            commands, reason = moved + self._announce(row, dividend, reference), "forecast after the ex-date"
        if not commands:
            self._source.tally.leave(reason)
        return commands

    def _announce(self, row: Row, dividend: _Dividend, reference: str | None) -> list[_Command]:
        amount = row[_AMOUNT]
        self._dividends[reference] = dividend
        self._amounts[dividend].pop(reference, None)  # so that the latest comes last
        self._amounts[dividend][reference] = amount
        if not _is_late(row, dividend):
            return [dividend.command("estimate_dividend", amount)]
        if row.get(_IS_FORECAST) or amount is None:
            return []
        return [dividend.command("confirm_dividend", amount) | {"disclosed": str(row[_DISCLOSED])}]

    def _retract(self, row: Row, dividend: _Dividend | None, reference: str | None) -> list[_Command]:
        """Put the estimate back to the latest notice that still stands, or to nothing."""
        if dividend is None:
            return []
        standing = self._amounts[dividend]
        standing.pop(reference, None)
        if _is_late(row, dividend):
            self._source.tally.notes.append(
                f"line {row.line} takes back a notice for {dividend.code} after {dividend.day}; "
                "confirm the amount that is paid"
            )
            return []
        return [dividend.command("estimate_dividend", next(reversed(standing.values()), Decimal(0)))]


def _dividend_of(row: Row) -> _Dividend | None:
    for column in (_EX_DATE, _RECORD_DATE):
        if day := row.get(column):
            return _Dividend(row[CODE], column.name, day)
    return None


def _is_late(row: Row, dividend: _Dividend) -> bool:
    return (row.get(_DISCLOSED) or date.min) >= dividend.day


def _subject(row: Row) -> str:
    if reference := row.get(_REFERENCE):
        return f"notice {reference} of {row[CODE]}"
    days = (row.get(_EX_DATE) or row.get(_RECORD_DATE), row.get(_DISCLOSED), row.get(_TIME))
    return f"the dividend of {row[CODE]} ({', '.join(map(str, filter(None, days)))})"


def _announcement_order(row: Row) -> tuple[date, str, int, str]:
    reference = row.get(_REFERENCE) or ""
    return row.get(_DISCLOSED) or date.min, row.get(_TIME) or "", len(reference), reference


def _parse_amount(text: str) -> Decimal | None:
    """J-Quants writes "-" for undecided (未定), and nothing where no amount applies."""
    if not narrow(text):
        return _NOT_APPLICABLE
    return None if is_none(text) or is_undecided(text) else parse_quantity(text)


def _parse_time(text: str) -> str:
    return ":".join(part.zfill(2) for part in narrow(text).split(":"))


_NOT_APPLICABLE = Decimal(-1)  # no real amount is negative

_AMOUNT = Column("amount", _parse_amount, f"{FIELD_HEADERS['amount']} GrossDividendRate DivRate Dividend")
_EX_DATE = Column("ex_date", optional(parse_date), f"{FIELD_HEADERS['ex_date']} ExDividendDate")
_RECORD_DATE = Column("record_date", optional(parse_date), f"{FIELD_HEADERS['record_date']} RecDate")
_DISCLOSED = Column(
    "disclosed", optional(parse_date), f"{FIELD_HEADERS['disclosed']} AnnouncementDate PubDate"
)
_TIME = Column("AnnouncementTime", optional(_parse_time), "PubTime")
_REFERENCE = Column("ReferenceNumber", optional(narrow), "RefNo")
_QUOTED_REFERENCE = Column("CAReferenceNumber", optional(narrow), "CARefNo")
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
    (_EX_DATE, _RECORD_DATE, _DISCLOSED, _TIME, _REFERENCE, _QUOTED_REFERENCE, _IS_DELETION, _IS_FORECAST),
)
