"""A batch knows a command only by its line, so a workbook's lines run on from sheet to sheet."""

SHEET_LINES = 2**40  # more than any file has


def row_of(line: int) -> int:
    """The line as people see it, within its own sheet."""
    return line % SHEET_LINES
