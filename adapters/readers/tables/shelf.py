"""Rows by day, kept in a temporary file so that memory stays flat."""

import pickle
from bisect import bisect_right
from collections import Counter, defaultdict
from datetime import date
from typing import Any, BinaryIO

from kijun.adapters.readers.tables.batch import Batch
from kijun.adapters.readers.tables.columns import CODE, Column

_HELD_ROWS = 50_000


class DayShelf:
    def __init__(self, spill: BinaryIO, date_column: Column[date]) -> None:
        self.counts: Counter[date] = Counter()
        self._spill = spill
        self._date_column = date_column
        self._columns: list[Column[Any]] = []
        self._offsets: dict[date, list[tuple[int, int]]] = defaultdict(list)  # of codes, and of the rest
        self._held = Batch()
        self._last_codes: tuple[int, list[str]] = -1, []  # most days have the codes of the day before

    def add(self, batch: Batch) -> None:
        if len(self._held.lines) >= _HELD_ROWS:
            self.flush()
        self._held.extend(batch)

    def flush(self) -> None:
        held, self._held = self._held.sorted_by(self._date_column), Batch()
        days, codes = held.columns.pop(self._date_column), held.columns.pop(CODE)
        self._columns = list(held.columns)
        start = 0
        while start < len(days):
            day, stop = days[start], bisect_right(days, days[start])
            self.counts[day] += stop - start
            if (own_codes := codes[start:stop]) != self._last_codes[1]:
                self._last_codes = self._put(own_codes), own_codes
            rest = [values[start:stop] for values in (held.lines, *held.columns.values())]
            self._offsets[day].append((self._last_codes[0], self._put(rest)))
            start = stop

    def take(self, day: date) -> Batch:
        batch = Batch()
        for codes_at, rest_at in self._offsets[day]:
            if codes_at != self._last_codes[0]:
                self._last_codes = codes_at, self._get(codes_at)
            lines, *values = self._get(rest_at)
            columns = dict(zip(self._columns, values, strict=True))
            batch.extend(Batch(lines, columns | {CODE: self._last_codes[1]}))
        return batch

    def _put(self, values: object) -> int:
        offset = self._spill.tell()
        pickle.dump(values, self._spill)
        return offset

    def _get(self, offset: int) -> Any:
        self._spill.seek(offset)
        return pickle.load(self._spill)
