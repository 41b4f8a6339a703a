"""Files inside files: gzip, and a zip archive that holds one table."""

import gzip
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import IO, BinaryIO

from kijun.adapters.readers.formats import limits
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.wording import quoted, some

GZIP_SIGNATURE = b"\x1f\x8b"
ZIP_SIGNATURE = b"PK\x03\x04"

_DOCUMENT_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "mimetype"}  # such a zip is one document
_CLUTTER = re.compile(r"(^|/)(__MACOSX/|\.|Thumbs\.db$)|/$")
# The first pattern that any member matches decides. EDINET packs the auditor's reports beside the company's.
_TABLES = (
    re.compile(r"XBRL_TO_CSV/jpcrp[^/]*\.csv$"),
    re.compile(r"\.(csv|tsv|xlsx?|xlsm|jsonl?)(\.gz)?$", re.IGNORECASE),
    re.compile(r"\.txt$", re.IGNORECASE),
    re.compile(""),
)


def gunzipped(packed: BinaryIO) -> Iterator[bytes]:
    try:
        with gzip.GzipFile(fileobj=packed, mode="rb") as archive:
            yield from _within_limit(archive, packed)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise Refusal("the gzip file is damaged or cut off", "Fetch it again") from None


def table_in_zip(packed: BinaryIO) -> tuple[str, list[str]] | None:
    """The member to read and the others; or nothing, where the zip is a workbook or another document."""
    try:
        with zipfile.ZipFile(packed) as archive:
            names = [name for name in archive.namelist() if not _CLUTTER.search(name)]
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise Refusal("the workbook or zip archive is damaged or cut off", "Fetch it again") from None
    if _DOCUMENT_PARTS.intersection(names):
        return None
    if any("PublicDoc/" in name for name in names) and not any(map(_TABLES[0].search, names)):
        raise Refusal("this is EDINET's XBRL download", "Download the same report as CSV (type 5 in its API)")
    tables = next(filter(None, (list(filter(pattern.search, names)) for pattern in _TABLES)), [])
    if not tables:
        raise Refusal("the zip archive is empty", "Fetch it again")
    if len(tables) > 1:
        raise Refusal(
            f"the zip archive holds several files ({some([quoted(base_name(name)) for name in tables])})",
            "Unpack it, and import each table",
        )
    return tables[0], [name for name in names if name != tables[0]]


def unzipped(packed: BinaryIO, member: str) -> Iterator[bytes]:
    try:
        with zipfile.ZipFile(packed) as archive, archive.open(member) as content:
            yield from _within_limit(content, packed)
    except Refusal:
        raise
    except Exception as error:  # each method of compression has errors of its own
        problem = "the zip archive is damaged, or locked with a password"
        raise Refusal(problem, "Unpack it, and import the table") from error


def base_name(member: str) -> str:
    return PurePosixPath(member).name


def _within_limit(unpacked: IO[bytes] | gzip.GzipFile, packed: BinaryIO) -> Iterator[bytes]:
    size_bytes = 0
    while block := unpacked.read(limits.BLOCK_BYTES):
        size_bytes += len(block)
        if size_bytes > limits.unpacked_bytes(packed.tell()):
            problem = f"the file unpacks to over {limits.EXPANSION} times its size"
            raise Refusal(problem, "If it really is a table, unpack it first")
        yield block
