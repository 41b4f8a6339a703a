"""A day's files and their manifest. The same log position gives the same CSV and JSON bytes."""

import hashlib
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

from kijun.adapters.writers.text import as_csv, as_json
from kijun.adapters.writers.whole import unwritable, whole_file
from kijun.commands.log.chain import Head
from kijun.domain.basics.errors import Refusal
from kijun.projections.ahead.daily_files import Sheet

FORMATS = ("csv", "excel-csv", "json", "xlsx")


def write_daily_files(
    folder: Path, day: str, sheets: Mapping[str, Sheet], form: str, head: Head
) -> list[Path]:
    if form not in FORMATS:
        raise Refusal(f"there is no format {form}", f"Use one of {', '.join(FORMATS)}", field="format")
    stamp, ending = day.replace("-", ""), form.removeprefix("excel-")
    files = {
        f"{name}_{stamp}.{ending}": (_encoded(name, sheet, form), len(sheet.rows))
        for name, sheet in sheets.items()
    }
    listed = [
        {"name": name, "rows": rows, "bytes": len(content), "sha256": hashlib.sha256(content).hexdigest()}
        for name, (content, rows) in files.items()
    ]
    manifest = as_json(
        {"date": day, "format": form, "position": head.position, "hash": head.hash, "files": listed}
    )
    contents = {name: content for name, (content, _) in files.items()} | {
        f"manifest_{ending}_{stamp}.json": manifest.encode()
    }
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise unwritable(folder, error) from None
    # All are written before any is renamed. The stack unwinds backwards, so the manifest appears last.
    with ExitStack() as stack:
        for name, content in reversed(contents.items()):
            out = stack.enter_context(whole_file(folder / name))
            out.write(content)
            out.flush()
    return [folder / name for name in contents]


def _encoded(name: str, sheet: Sheet, form: str) -> bytes:
    if form == "xlsx":
        from kijun.adapters.writers.workbook import as_workbook

        return as_workbook(name, sheet)
    if form == "json":
        return as_json([dict(zip(sheet.columns, row, strict=True)) for row in sheet.rows]).encode()
    # Japanese Excel takes a file without a byte-order mark for cp932, which lacks some names' characters.
    return as_csv(*sheet, "\r\n").encode("utf-8-sig") if form == "excel-csv" else as_csv(*sheet).encode()
