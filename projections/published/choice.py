"""Filters that name one thing or several. Several mean any of them, and none means all."""

from collections.abc import Iterable

from kijun.projections.tables.reader import Reader, bearers, known_index

Choice = str | Iterable[str] | None


def chosen(choice: Choice) -> list[str] | None:
    return list(dict.fromkeys([choice] if isinstance(choice, str) else choice)) if choice else None


def chosen_indices(reader: Reader, choice: Choice) -> list[str] | None:
    """A misspelled index is refused, so that it cannot read as an index without rows."""
    return [known_index(reader, index).index_id for index in chosen(choice) or ()] or None


def chosen_securities(reader: Reader, choice: Choice) -> list[int] | None:
    return [security for code in chosen(choice) or () for security in bearers(reader, code)] or None
