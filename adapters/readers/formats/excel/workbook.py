"""Excel workbooks, xls and xlsx."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import TYPE_CHECKING

from kijun.adapters.readers.formats import limits
from kijun.adapters.readers.formats.excel.xlsx import check_area, uses_1904_dates, vetted_xlsx
from kijun.adapters.readers.formats.grid import Cells, Grid, grid_of
from kijun.adapters.readers.formats.packing import ZIP_SIGNATURE
from kijun.adapters.readers.formats.source import Source
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.numbers import plain
from kijun.domain.basics.wording import quoted, some

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook

_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
_XLS_1904_DATES = b"\x22\x00\x02\x00\x01\x00\x0e\x00\x02\x00"  # the Date1904 record, set, and the next one


def is_workbook(source: Source) -> bool:
    return next(source.blocks(), b"").startswith((_XLS_SIGNATURE, ZIP_SIGNATURE))


def sheet_grids(source: Source) -> Iterator[tuple[str, Grid]]:
    """Each sheet by name, hidden ones last. A row's line is its number in the sheet."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    if source.content.seek(0, io.SEEK_END) > limits.WORKBOOK_BYTES:
        problem = f"the workbook holds over {limits.WORKBOOK_BYTES // limits.MIB} MiB"
        raise source.refusal(problem, "Save it as CSV")
    data = b"".join(source.blocks())
    with _refusing_damage(source):
        is_xlsx = data.startswith(ZIP_SIGNATURE)
        stream = vetted_xlsx(data) if is_xlsx else io.BytesIO(data)
        # calamine allows for this in a cell with a date format, but gives a bare serial number as it is.
        source.counts_days_from_1904 = uses_1904_dates(data) if is_xlsx else _XLS_1904_DATES in data
        workbook = CalamineWorkbook.from_filelike(stream)
    sheets = sorted(workbook.sheets_metadata, key=lambda each: each.visible != SheetVisibleEnum.Visible)
    if wanted := source.reading.sheet:
        sheets = [sheet for sheet in sheets if sheet.name == wanted]
        if not sheets:
            remedy = f"Give one of {some([quoted(name) for name in workbook.sheet_names])}"
            raise source.refusal(f"the workbook has no sheet {quoted(wanted)}", remedy)
    for sheet in sheets:
        yield sheet.name, grid_of(_numbered_rows(source, workbook, sheet.name))


def _numbered_rows(source: Source, workbook: "CalamineWorkbook", name: str) -> Iterator[tuple[int, Cells]]:
    with _refusing_damage(source):
        sheet = workbook.get_sheet_by_name(name)
        check_area(sheet.height * sheet.width)
        if sheet.start is not None:
            for line, row in enumerate(sheet.iter_rows(), start=1):
                yield line, [_text(value) for value in row]


def _text(value: object) -> str:
    if isinstance(value, float):
        # Excel shows 15 digits. What lies beyond them is left over from a formula, as in =1-0.7.
        return plain(Decimal(f"{value:.15g}"))
    return str(value)


@contextmanager
def _refusing_damage(source: Source) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise refusal.at(source.name) from None
    except (KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # calamine's panics are not even an Exception
        raise source.refusal(
            "the workbook is damaged, or locked with a password",
            "Open it in Excel and save it again as xlsx or CSV, without a password",
        ) from error
