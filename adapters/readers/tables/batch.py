"""Parsed rows: column by column for speed, or one at a time for ease."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from operator import le
from typing import Any, TypeVar

from kijun.adapters.readers.tables.columns import Column

T = TypeVar("T")


@dataclass(frozen=True)
class Row:
    """Rows with the same values are equal, wherever they stand."""

    line: int = field(compare=False)
    values: dict[Column[Any], Any]

    def __getitem__(self, column: Column[T]) -> T:
        value: T = self.values[column]
        return value

    def get(self, column: Column[T]) -> T | None:
        return self.values.get(column)


@dataclass(frozen=True)
class Batch:
    lines: list[int] = field(default_factory=list)
    columns: dict[Column[Any], list[Any]] = field(default_factory=dict)

    def __getitem__(self, column: Column[T]) -> list[T]:
        return self.columns[column]

    def rows(self) -> Iterator[Row]:
        for line, *values in zip(self.lines, *self.columns.values(), strict=True):
            yield Row(line, dict(zip(self.columns, values, strict=True)))

    def extend(self, more: "Batch") -> None:
        self.lines.extend(more.lines)
        for column, values in more.columns.items():
            self.columns.setdefault(column, []).extend(values)

    def sorted_by(self, column: Column[Any]) -> "Batch":
        keys = self[column]
        if all(map(le, keys, keys[1:])):
            return self
        return self.select(sorted(range(len(keys)), key=keys.__getitem__))

    def select(self, indices: Sequence[int]) -> "Batch":
        return Batch(
            [self.lines[index] for index in indices],
            {column: [values[index] for index in indices] for column, values in self.columns.items()},
        )
