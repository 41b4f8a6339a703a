"""A day's files and their manifest. The same log position gives the same CSV and JSON bytes."""

from collections.abc import Mapping
from pathlib import Path

from kijun.adapters.writers.manifest import write_with_manifest
from kijun.adapters.writers.text import as_csv, as_json
from kijun.commands.log.chain import Head
from kijun.domain.basics.errors import Refusal
from kijun.projections.ahead.daily_files import Sheet

FORMATS = ("csv", "excel-csv", "json", "xlsx")


def write_daily_files(
    folder: Path, day: str, sheets: Mapping[str, Sheet], form: str, head: Head, key: str | Path | None = None
) -> list[Path]:
    if form not in FORMATS:
        raise Refusal(f"there is no format {form}", f"Use one of {', '.join(FORMATS)}", field="format")
    stamp, ending = day.replace("-", ""), form.removeprefix("excel-")
    files = {
        f"{name}_{stamp}.{ending}": (_encoded(name, sheet, form), len(sheet.rows))
        for name, sheet in sheets.items()
    }
    about: dict[str, object] = {"date": day, "format": form}
    if corrected_on := _corrected_on(sheets["levels"]):
        about["corrected_on"] = corrected_on
    return write_with_manifest(folder / f"manifest_{ending}_{stamp}.json", about, files, head, key)


def _corrected_on(levels: Sheet) -> str | None:
    place = levels.columns.index("corrected_on")
    return max((str(row[place]) for row in levels.rows if row[place]), default=None)


def _encoded(name: str, sheet: Sheet, form: str) -> bytes:
    if form == "xlsx":
        from kijun.adapters.writers.workbook import as_workbook

        return as_workbook({name: sheet})
    if form == "json":
        return as_json([dict(zip(sheet.columns, row, strict=True)) for row in sheet.rows]).encode()
    # Japanese Excel takes a file without a byte-order mark for cp932, which lacks some names' characters.
    return as_csv(*sheet, "\r\n").encode("utf-8-sig") if form == "excel-csv" else as_csv(*sheet).encode()
