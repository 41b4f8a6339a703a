"""Excel workbooks, xls and xlsx."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import TYPE_CHECKING

from kijun.adapters.readers.formats import limits
from kijun.adapters.readers.formats.grid import Cells, Grid, grid_of
from kijun.adapters.readers.formats.source import Source
from kijun.adapters.readers.formats.xlsx import check_area, vetted_xlsx
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.numbers import plain

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook

_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
_XLSX_SIGNATURE = b"PK\x03\x04"


def is_workbook(source: Source) -> bool:
    return next(source.blocks(), b"").startswith((_XLS_SIGNATURE, _XLSX_SIGNATURE))


def sheet_grids(source: Source) -> Iterator[tuple[str, Grid]]:
    """Each sheet by name, hidden ones last. A row's line is its number in the sheet."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    if source.content.seek(0, io.SEEK_END) > limits.WORKBOOK_BYTES:
        problem = f"the workbook holds over {limits.WORKBOOK_BYTES // limits.MIB} MiB"
        raise source.refusal(problem, "Save it as CSV")
    data = b"".join(source.blocks())
    with _refusing_damage(source):
        stream = vetted_xlsx(data) if data.startswith(_XLSX_SIGNATURE) else io.BytesIO(data)
        workbook = CalamineWorkbook.from_filelike(stream)
    for sheet in sorted(workbook.sheets_metadata, key=lambda each: each.visible != SheetVisibleEnum.Visible):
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
        # The shortest digits that give this float are the digits that were typed.
        return plain(Decimal(repr(value))).removesuffix(".0")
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
