"""Tables as an xlsx workbook."""

import io
from collections.abc import Mapping
from datetime import date
from decimal import Decimal

import xlsxwriter

from kijun.adapters.writers.text import as_text
from kijun.projections.daily_files import Sheet

EXCEL_DIGITS = 15


def as_workbook(sheets: Mapping[str, Sheet], *, all_text: bool = False) -> bytes:
    """Text is never a formula, and a number that Excel would round is written as text."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        heading, day, text = (
            book.add_format(each)
            for each in ({"bold": True}, {"num_format": "yyyy-mm-dd"}, {"num_format": "@"})
        )
        for name, (columns, rows) in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, columns, heading)
            sheet.freeze_panes(1, 0)
            sheet.set_column(0, len(columns) - 1, 18, text if all_text else None)
            for down, row in enumerate(rows, 1):
                for across, value in enumerate(row):
                    if isinstance(value, date):
                        sheet.write_datetime(down, across, value, day)
                    elif (
                        type(value) in (int, Decimal)
                        and len(as_text(value).replace(".", "").strip("-0")) <= EXCEL_DIGITS
                    ):
                        sheet.write_number(down, across, value)
                    elif value is not None:
                        sheet.write_string(down, across, as_text(value))
    return out.getvalue()
