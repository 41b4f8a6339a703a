"""The tables that consumers get for one day, after the pattern of an exchange's index data service."""

from collections.abc import Callable, Sequence
from dataclasses import fields
from datetime import date, timedelta
from typing import Any, NamedTuple

from kijun.domain.history.state import Archive, State
from kijun.projections.ahead import outlook
from kijun.projections.ahead.announced import as_announced
from kijun.projections.published import margin
from kijun.projections.published.adjustments import Adjustment, adjustments
from kijun.projections.published.holdings import Constituent, constituents
from kijun.projections.published.levels import (
    CorrectedLevel,
    Level,
    corrected_by_day,
    corrected_levels,
    levels,
)
from kijun.projections.tables.reader import Reader

COMING = timedelta(days=31)


class Sheet(NamedTuple):
    columns: list[str]
    rows: list[tuple[object, ...]]


def sheet_of(kind: type[Any], records: Sequence[Any]) -> Sheet:
    names = [field.name for field in fields(kind)]
    columns = [name.removesuffix("_") for name in names]  # return_ is no keyword in a file
    return Sheet(columns, [tuple(getattr(record, name) for name in names) for record in records])


def _members(held: list[tuple[date, str, list[Constituent]]]) -> Sheet:
    rows = [(day, index, *row) for day, index, members in held for row in sheet_of(Constituent, members).rows]
    return Sheet(["date", "index", *sheet_of(Constituent, []).columns], rows)


def daily_files(reader: Reader, archive: Archive, state: Callable[[], State], day: date) -> dict[str, Sheet]:
    closing = levels(reader, since=day, until=day)
    indices = sorted({level.index for level in closing})
    opening = sorted(outlook.next_opening(state(), archive), key=lambda each: each.index)
    coming, _ = outlook.schedule(as_announced(state(), reader, day), archive, day + COMING)
    sheets = {
        "levels": sheet_of(Level, closing),
        "holdings": _members([(day, index, constituents(reader, index, day)) for index in indices]),
        "adjustments": sheet_of(Adjustment, adjustments(reader, since=day, until=day)),
        "opening_levels": sheet_of(Level, [level for each in opening for level in each.levels]),
        "opening_holdings": _members([(each.date, each.index, each.constituents) for each in opening]),
        "changes": sheet_of(Adjustment, [line for line in coming if line.index]),
    }
    if corrected := [*corrected_by_day(reader, day), *corrected_levels(reader, since=day, until=day)]:
        sheets["corrections"] = sheet_of(CorrectedLevel, corrected)
    if screened := margin.last_screened(reader, day):
        listed = [issue for issue in margin.screened(reader, screened) if issue.designated_on]
        sheets["margin_list"] = sheet_of(margin.MarginIssue, listed)
    return sheets
