"""A publisher's dividend notices, and the estimates and confirmations that they come to.

A notice before the ex-date is an estimate, and a determined amount on or after it is a confirmation.
Notices are replayed as they were announced, so one long file and many daily ones end the same.
"""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from kijun.domain.basics.values import Record

Fields = dict[str, object]


class DividendNotice(Record):
    code: str
    ex_date: date | None = None
    record_date: date | None = None  # only where there is no ex-date
    label: str | None = None
    amount: Decimal | None = None  # none: undecided (未定), unless no amount applies at all
    has_amount: bool = True
    is_forecast: bool = False
    disclosed: date | None = None
    time: str | None = None
    reference: str | None = None  # the publisher's number for it
    about: str | None = None  # the number of the notice that it revises or deletes
    deletes: bool = False

    @property
    def day(self) -> date | None:
        return self.ex_date or self.record_date

    def order(self) -> tuple[date, str, int, str]:
        """That of announcement. Within a minute, reference numbers count upwards."""
        reference = self.reference or ""
        return self.disclosed or date.min, self.time or "", len(reference), reference


class Effect(NamedTuple):
    commands: list[Fields]
    idle_because: str  # why there are none, if so
    warnings: list[str]


class _Dividend(NamedTuple):
    code: str
    dated_by: str
    day: date
    label: str

    def command(self, type_: str, amount: Decimal | None) -> Fields:
        fields: Fields = {"type": type_, "code": self.code, self.dated_by: str(self.day), "amount": amount}
        return fields if self.label == "ordinary" else fields | {"label": self.label}


class StandingNotices:
    """One issue's notices that stand so far, by the reference that their revisions and deletions quote."""

    def __init__(self) -> None:
        self._originals: dict[str | None, str | None] = {}
        self._dividends: dict[str | None, _Dividend] = {}
        self._amounts: dict[_Dividend, dict[str | None, Decimal | None]] = defaultdict(dict)
        self._warnings: list[str] = []

    def replay(self, notice: DividendNotice) -> Effect:
        quoted, self._warnings = notice.about or notice.reference, []
        if quoted != notice.reference and quoted not in self._originals:
            self._warnings.append(
                f"notice {notice.reference} of {notice.code} is about notice {quoted}, which no imported "
                "file holds; check that no estimate is left on another ex-date"
            )
        reference = self._originals[notice.reference] = self._originals.get(quoted, quoted)
        self._originals.setdefault(quoted, quoted)
        earlier = self._dividends.pop(reference, None) if reference else None
        dividend = _dividend_of(notice)
        if notice.deletes or (earlier and not notice.has_amount):
            commands = self._retract(notice, earlier or dividend, reference)
            return Effect(commands, "deletion that changes no estimate", self._warnings)
        if not notice.has_amount:
            return Effect([], "no amount", self._warnings)
        moved = self._retract(notice, earlier, reference) if earlier != dividend else []
        if dividend is None:
            return Effect(moved, "no ex-date", self._warnings)
        commands = moved + self._announce(notice, dividend, reference)
        return Effect(commands, "forecast after the ex-date", self._warnings)

    def _announce(self, notice: DividendNotice, dividend: _Dividend, reference: str | None) -> list[Fields]:
        self._dividends[reference] = dividend
        self._amounts[dividend].pop(reference, None)  # so that the latest comes last
        self._amounts[dividend][reference] = notice.amount
        if not _is_late(notice, dividend):
            return [dividend.command("estimate_dividend", notice.amount)]
        if notice.is_forecast or notice.amount is None:
            return []
        return [dividend.command("confirm_dividend", notice.amount) | {"disclosed": str(notice.disclosed)}]

    def _retract(
        self, notice: DividendNotice, dividend: _Dividend | None, reference: str | None
    ) -> list[Fields]:
        """Put the estimate back to the latest notice that still stands, or to nothing."""
        if dividend is None:
            return []
        standing = self._amounts[dividend]
        standing.pop(reference, None)
        if _is_late(notice, dividend):
            self._warnings.append(
                f"a notice for {dividend.code} is taken back after {dividend.day}; "
                "confirm the amount that is paid"
            )
            return []
        return [dividend.command("estimate_dividend", next(reversed(standing.values()), Decimal(0)))]


def _dividend_of(notice: DividendNotice) -> _Dividend | None:
    if notice.day is None:
        return None
    dated_by = "ex_date" if notice.ex_date else "record_date"
    return _Dividend(notice.code, dated_by, notice.day, notice.label or "ordinary")


def _is_late(notice: DividendNotice, dividend: _Dividend) -> bool:
    return (notice.disclosed or date.min) >= dividend.day
