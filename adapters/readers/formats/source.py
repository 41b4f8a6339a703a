"""A file as it was given: its name, its checksum, its bytes, and the account of its rows."""

import gzip
import hashlib
import sys
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryFile
from typing import BinaryIO

from kijun.adapters.readers.formats import limits
from kijun.domain.basics.errors import Refusal

_BLOCK_BYTES = 2**16
_GZIP_SIGNATURE = b"\x1f\x8b"


@dataclass
class Tally:
    """What became of each row but the header. Complete once the rows have been consumed."""

    seen: int = 0
    left: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def taken(self) -> int:
        return self.seen - sum(self.left.values())

    def leave(self, reason: str) -> None:
        self.left[reason] = self.left.get(reason, 0) + 1


@dataclass(frozen=True)
class Source:
    name: str
    sha256: str  # of the bytes as given
    content: BinaryIO  # unpacked and seekable
    tally: Tally = field(default_factory=Tally)

    def blocks(self) -> Iterator[bytes]:
        """The content from its start. Any number of these passes may be under way at once."""
        position = 0
        while True:
            self.content.seek(position)
            if not (block := self.content.read(_BLOCK_BYTES)):
                return
            position += len(block)
            yield block

    def refusal(
        self, problem: str, remedy: str, line: int | None = None, field: str | None = None
    ) -> Refusal:
        return Refusal(problem, remedy, file=self.name, line=line, field=field)


@contextmanager
def open_source(path: str | Path | BinaryIO, name: str | None = None) -> Iterator[Source]:
    """Open a path, a stream, or standard input for "-". Gzip is recognised by content."""
    name = _base_name(path, name)
    with ExitStack() as stack:
        try:
            content = _seekable(path, stack)
            sha256 = _checksum(content)
            content.seek(0)
            if content.read(len(_GZIP_SIGNATURE)) == _GZIP_SIGNATURE:
                content = _spooled(_unpacked(content), stack)
        except OSError as error:
            problem = f"the file cannot be read ({error.strerror or error})"
            raise Refusal(problem, "Check the path and its permissions", file=name) from None
        except Refusal as refusal:
            raise refusal.at(name) from None
        yield Source(name, sha256, content)


def _base_name(path: str | Path | BinaryIO, name: str | None) -> str:
    if name is None and isinstance(path, str | Path):
        name = "standard input" if str(path) == "-" else str(path)
    # The name goes into the log, and a name from a cp932 archive may not be valid Unicode.
    return (Path(name or "").name or name or "input").encode(errors="replace").decode()


def _seekable(path: str | Path | BinaryIO, stack: ExitStack) -> BinaryIO:
    if not isinstance(path, str | Path):
        stream = path
    elif str(path) == "-":
        stream = sys.stdin.buffer
    else:
        stream = stack.enter_context(Path(path).open("rb"))  # noqa: SIM115
        if Path(path).is_file():
            _check_size(Path(path).stat().st_size)
            return stream
    return _spooled(_blocks(stream), stack)


def _checksum(content: BinaryIO) -> str:
    digest = hashlib.sha256()
    content.seek(0)
    for block in _blocks(content):
        digest.update(block)
    return digest.hexdigest()


def _unpacked(packed: BinaryIO) -> Iterator[bytes]:
    packed.seek(0)
    try:
        with gzip.GzipFile(fileobj=packed, mode="rb") as archive:
            while block := archive.read(_BLOCK_BYTES):
                if archive.tell() > limits.unpacked_bytes(packed.tell()):
                    problem = f"the file unpacks to over {limits.EXPANSION} times its size"
                    raise Refusal(problem, "If it really is a table, unpack it first")
                yield block
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise Refusal("the gzip file is damaged or cut off", "Fetch it again") from None


def _spooled(blocks: Iterable[bytes], stack: ExitStack) -> BinaryIO:
    spool = stack.enter_context(TemporaryFile())  # noqa: SIM115
    for block in blocks:
        spool.write(block)
        _check_size(spool.tell())
    return spool


def _blocks(stream: BinaryIO) -> Iterator[bytes]:
    while block := stream.read(_BLOCK_BYTES):
        if isinstance(block, str):
            raise Refusal("the file is open as text", "Give its path, or open it in binary mode")
        yield block


def _check_size(size_bytes: int) -> None:
    if size_bytes > limits.FILE_BYTES:
        raise Refusal(f"the file holds over {limits.FILE_BYTES // limits.MIB:,} MiB", "Split it by year")
