"""Files that appear whole or not at all."""

import gzip
import os
import re
import secrets
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from kijun.domain.basics.errors import Refusal

_COMPANION = re.compile(r"(.+)-(wal|shm|lock|journal)")
_SQLITE = b"SQLite format 3\0"


@contextmanager
def whole_file(name: str | Path) -> Iterator[IO[bytes] | gzip.GzipFile]:
    """Write beside the target and rename at the end. "-" is standard output, and .gz is compressed."""
    if str(name) == "-":
        yield sys.stdout.buffer
        return
    target = Path(name)
    draft = target.parent / f".{target.name}.{secrets.token_hex(4)}.part"
    try:
        _require_replaceable(target)
        with draft.open("xb") as out:
            if target.suffix == ".gz":
                with gzip.GzipFile("", "wb", 6, out, mtime=0) as packed:
                    yield packed
            else:
                yield out
            out.flush()
            os.fsync(out.fileno())
        draft.replace(target)
    except OSError as error:
        raise unwritable(target, error) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def unwritable(path: Path, error: OSError) -> Refusal:
    return Refusal(
        f"it cannot be written ({error.strerror})", "Check the folder and the disk", file=str(path)
    )


def _require_replaceable(target: Path) -> None:
    if (companion := _COMPANION.fullmatch(target.name)) and target.with_name(companion[1]).exists():
        raise Refusal("it belongs to a database", "Name another file", file=str(target))
    if not target.exists():
        return
    if not target.is_file():
        raise Refusal("it is not an ordinary file", "Name a file, or - for standard output", file=str(target))
    # Opening the ledger's own file here would also drop the locks that SQLite holds on it.
    if Path(f"{target}-wal").exists() or _begins_with(target, _SQLITE):
        raise Refusal("it is a database, which would be overwritten", "Name another file", file=str(target))


def _begins_with(path: Path, mark: bytes) -> bool:
    with path.open("rb") as existing:
        return existing.read(len(mark)) == mark
