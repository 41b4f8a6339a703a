"""A batch knows a command only by its line, so a workbook's lines run on from sheet to sheet."""

SHEET_LINES = 2**40  # more than any file has


class SheetLine(int):
    """Such a line, which also knows the name of its sheet."""

    sheet: str


def sheet_of_line(line: int) -> str | None:
    return line.sheet if isinstance(line, SheetLine) else None


def row_of(line: int) -> int:
    """The line as people see it, within its own sheet."""
    return line % SHEET_LINES
