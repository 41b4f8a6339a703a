"""Tables as an xlsx workbook."""

import io
from collections.abc import Mapping
from datetime import date
from decimal import Decimal

import xlsxwriter

from kijun.adapters.writers.text import as_text
from kijun.projections.ahead.daily_files import Sheet

EXCEL_DIGITS = 15


def as_workbook(
    tables: Mapping[str, Sheet], entry_notes: Mapping[str, Mapping[str, str]] | None = None
) -> bytes:
    """A sheet for each table. Text is never a formula, and a number that Excel would round becomes text.

    `entry_notes` make a sheet a form: each heading gets its note, and what is typed stays text.
    """
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        for name, table in tables.items():
            _add_sheet(book, name, table, (entry_notes or {}).get(name, {}))
    return out.getvalue()


def _add_sheet(book: xlsxwriter.Workbook, name: str, table: Sheet, notes: Mapping[str, str]) -> None:
    sheet, day = book.add_worksheet(name), book.add_format({"num_format": "yyyy-mm-dd"})
    sheet.write_row(0, 0, table.columns, book.add_format({"bold": True}))
    sheet.freeze_panes(1, 0)
    sheet.set_column(0, len(table.columns) - 1, 18, book.add_format({"num_format": "@"} if notes else {}))
    for column, note in notes.items():
        sheet.write_comment(0, table.columns.index(column), note, {"x_scale": 3, "y_scale": 2})
    for down, row in enumerate(table.rows, 1):
        for across, value in enumerate(row):
            if isinstance(value, date):
                sheet.write_datetime(down, across, value, day)
            elif _fits_excel(value):
                sheet.write_number(down, across, value)
            elif value is not None:
                sheet.write_string(down, across, as_text(value))


def _fits_excel(value: object) -> bool:
    return type(value) in (int, Decimal) and len(as_text(value).replace(".", "").strip("-0")) <= EXCEL_DIGITS
