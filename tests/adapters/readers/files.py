"""Small invented files, made in memory."""

import io
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import Any

import pytest
import xlsxwriter

from kijun.adapters.readers.formats.reading import Reading
from kijun.adapters.readers.formats.source import open_source
from kijun.adapters.readers.formats.tally import Tally
from kijun.adapters.readers.kinds.trading.prices import read_prices
from kijun.domain.basics.errors import Refusal

YEN = 10_000
APRIL_30 = date(2026, 4, 30)


def read(
    reader: Callable[..., Any],
    content: str | bytes,
    *arguments: object,
    name: str = "given.csv",
    **options: Any,
) -> tuple[Any, Tally]:
    data = content.encode() if isinstance(content, str) else content
    with open_source(io.BytesIO(data), name, Reading(**options)) as source:
        result = reader(source, *arguments)
        return list(result) if isinstance(result, Iterator) else result, source.tally


def refusal_of(
    reader: Callable[..., Any], content: str | bytes, *arguments: object, **options: Any
) -> Refusal:
    with pytest.raises(Refusal) as caught:
        read(reader, content, *arguments, **options)
    assert caught.value.file == "given.csv"
    assert caught.value.remedy[0].isupper()
    return caught.value


def closes(content: str | bytes, day: date | None = None, **options: Any) -> dict[date, dict[str, int]]:
    days, _ = read(read_prices, content, day, **options)
    return {each.day: dict(zip(each.codes, each.close, strict=True)) for each in days}


def workbook(*sheets: Sequence[Sequence[object]], **settings: object) -> bytes:
    data = io.BytesIO()
    with xlsxwriter.Workbook(
        data, {"in_memory": True, "default_date_format": "yyyy/mm/dd", **settings}
    ) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return data.getvalue()
