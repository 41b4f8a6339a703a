"""Files that appear whole or not at all, and are on disk when they do."""

import errno
import gzip
import io
import os
import re
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from kijun.domain.basics.errors import Refusal

_COMPANION = re.compile(r"(.+)-(wal|shm|lock|journal)")
_SQLITE = b"SQLite format 3\0"
_CANNOT_SYNC = errno.EINVAL, errno.ENOTSUP, errno.EBADF  # a pipe, a terminal, or a folder on some systems


@contextmanager
def whole_file(name: str | Path) -> Iterator[IO[bytes] | gzip.GzipFile]:
    """Write beside the target and rename at the end. "-" is standard output, and .gz is compressed."""
    if str(name) == "-":
        with _standard_output() as stream:
            yield stream
        return
    target = Path(name)
    draft = target.parent / f".{target.name}.{secrets.token_hex(4)}.part"
    try:
        _require_replaceable(target)
        with draft.open("xb") as out:
            with suppress(OSError):  # a file that was kept private stays so
                shutil.copymode(target, draft)
            if target.suffix == ".gz":
                with gzip.GzipFile("", "wb", 6, out, mtime=0) as packed:
                    yield packed
            else:
                yield out
            out.flush()
            _sync(out.fileno())
        draft.replace(target)
        _sync_folder(target.parent)
    except OSError as error:
        raise unwritable(target, error) from None
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def _standard_output() -> Iterator[IO[bytes]]:
    if sys.stdout is None:
        raise Refusal("standard output is closed", "Name a file")
    try:
        sys.stdout.flush()
        try:
            descriptor = sys.stdout.fileno()
        except io.UnsupportedOperation:  # the calling program collects it in memory
            descriptor = None
        if descriptor is None:
            yield sys.stdout.buffer
            return
        # Not through sys.stdout, which under PYTHONUNBUFFERED takes a part of a write for the whole.
        with open(descriptor, "wb", closefd=False) as out:
            yield out
        _sync_if_possible(descriptor)
    except OSError as error:
        raise unwritable("standard output", error) from None


def _sync(descriptor: int) -> None:
    os.fsync(descriptor)
    if sys.platform == "darwin":  # where fsync stops at the drive's cache
        import fcntl

        with suppress(OSError):  # not every file system has it
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)


def _sync_if_possible(descriptor: int) -> None:
    try:
        _sync(descriptor)
    except OSError as error:
        if error.errno not in _CANNOT_SYNC:
            raise


def _sync_folder(folder: Path) -> None:
    """A file's new name is in its folder, and a power cut can lose it until that is on disk too."""
    try:
        descriptor = os.open(folder, os.O_RDONLY)
    except PermissionError:  # on Windows, or a folder that may be written but not listed
        return
    try:
        _sync_if_possible(descriptor)
    finally:
        os.close(descriptor)


def unwritable(path: Path | str, error: OSError) -> Refusal:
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
