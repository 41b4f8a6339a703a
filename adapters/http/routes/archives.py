"""The ledger's methods that write files into a folder. Over HTTP the files come as one ZIP."""

import io
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from kijun.adapters.http.protocol.encoding import Archive
from kijun.ledger import Ledger
from kijun.ledger.session import AsOf, Day


def export(
    ledger: Ledger,
    *,
    date: Day | None = None,
    format: Literal["csv", "excel-csv", "json", "xlsx"] = "csv",
    as_of: AsOf = None,
) -> Archive:
    """A day's files for consumers with their manifest, as `kijun export` writes them, in one ZIP."""
    return _zipped(format, lambda folder: ledger.export(folder, date=date, format=format, as_of=as_of))


def announce(
    ledger: Ledger,
    *,
    date: Day | None = None,
    until: Day | None = None,
    correction: bool = False,
    as_of: AsOf = None,
) -> Archive:
    """The announcement or a correction notice, as `kijun announce` writes it, in one ZIP."""
    return _zipped(
        "correction" if correction else "announcement",
        lambda folder: ledger.announce(folder, date=date, until=until, correction=correction, as_of=as_of),
    )


def _zipped(kind: str, write: Callable[[str], list[Path]]) -> Archive:
    content = io.BytesIO()
    with TemporaryDirectory() as folder, ZipFile(content, "w") as archive:
        paths = write(folder)
        for path in paths:
            archive.writestr(ZipInfo(path.name), path.read_bytes(), ZIP_DEFLATED)  # undated, for the ETag
    day = paths[0].stem.rpartition("_")[2]
    return Archive(f"kijun_{kind}_{day}.zip", content.getvalue())
