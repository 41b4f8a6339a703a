"""Returns (騰落率) between two closes, from the published levels."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.numbers import rounded
from kijun.projections.published.choice import Choice, chosen, chosen_indices
from kijun.projections.published.levels import differs, latest_replays
from kijun.projections.tables.reader import FIRST, LAST, Between, Reader, published_day
from kijun.projections.tables.rows import DayRow, IndexRow, ValueRow

RETURN_PLACES = 10
PERIODS = {"month": len("2026-04"), "year": len("2026")}  # how much of a date names its period


@dataclass(frozen=True, slots=True)
class Return:
    index: str
    variant: str
    return_: Decimal  # a fraction; files and tables call it return
    period: str | None
    since: date
    until: date
    start_level: Decimal
    end_level: Decimal
    corrected_return: Decimal | None  # from the replayed levels, where either end was later corrected


def returns(
    reader: Reader, index: Choice, variant: Choice, since: date | None, until: date | None, by: str | None
) -> list[Return]:
    """From the close of `since` to that of `until`. A day without a level takes the last before it."""
    indices = chosen_indices(reader, index) or sorted({row.index_id for row in reader.rows(IndexRow)})
    marks, variants = _marks(reader, since, until, by), chosen(variant)
    replays, closes = latest_replays(reader, indices), _Closes(reader, indices, marks)

    def right_level(row: ValueRow) -> str:
        replay = replays.get((row.date, row.index_id, row.variant))
        return replay.level if replay and differs(row, replay) else row.level

    found = []
    for start, end in pairwise(marks):
        for name in indices:
            for first, last in closes.ends(name, start.position, end.position):
                if (variants and first.variant not in variants) or not Decimal(first.level):
                    continue
                if first is last and (by or first.position < start.position < end.position):
                    continue  # the index had no level in this period
                right = right_level(first), right_level(last)
                found.append(
                    Return(
                        name,
                        first.variant,
                        _change(first.level, last.level),
                        end.date[: PERIODS[by]] if by else None,
                        date.fromisoformat(first.date),
                        date.fromisoformat(last.date),
                        Decimal(first.level),
                        Decimal(last.level),
                        None if right == (first.level, last.level) else _change(*right),
                    )
                )
    return found


def _change(start: str, end: str) -> Decimal:
    return rounded(Fraction(end) / Fraction(start) - 1, RETURN_PLACES)


def _marks(reader: Reader, since: date | None, until: date | None, by: str | None) -> list[DayRow]:
    """The publications at which the periods begin and end."""
    if by is not None and by not in PERIODS:
        raise Refusal(f"there is no period {by}", "Use month or year", field="by")
    if since and until and since > until:
        raise Refusal("the period ends before it begins", "Check both dates", field="until")
    last = published_day(reader, None)
    if since and since.isoformat() > last.date:
        raise Refusal(f"{since} is not published", f"The last published day is {last.date}", field="since")
    before = reader.rows(DayRow, LAST, date=Between(None, since)) if since else []
    days = reader.rows(DayRow, date=Between(before[0].date if before else None, until))
    if not days:
        raise Refusal(f"nothing was published by {until}", "Use a later day", field="until")
    ends = {day.date[: PERIODS[by] if by else 0]: day for day in days}
    return [days[0], *ends.values()]


class _Closes:
    """Each index's levels at the marks, read without the days between them."""

    def __init__(self, reader: Reader, indices: list[str], marks: list[DayRow]) -> None:
        self._reader = reader
        self._rows: dict[tuple[str, int], list[ValueRow]] = {}
        positions = {mark.position for mark in marks}
        for row in reader.rows(ValueRow, position=positions, index_id=indices, status="published"):
            self._rows.setdefault((row.index_id, row.position), []).append(row)
        self._first = {
            row.index_id: row.position
            for index in indices
            for row in reader.rows(ValueRow, FIRST, index_id=index, status="published")
        }

    def ends(self, index: str, start: int, end: int) -> list[tuple[ValueRow, ValueRow]]:
        """Each variant's first and last level of a period. A new index counts from its start."""
        if (first := self._first.get(index)) is None or first > end:
            return []
        return list(zip(self._at(index, max(start, first)), self._at(index, end), strict=True))

    def _at(self, index: str, position: int) -> list[ValueRow]:
        if (index, position) not in self._rows:
            (last,) = self._reader.rows(
                ValueRow, LAST, position=Between(None, position), index_id=index, status="published"
            )
            rows = self._reader.rows(ValueRow, position=last.position, index_id=index)
            self._rows[index, position] = self._rows.setdefault((index, last.position), rows)
        return self._rows[index, position]
