"""The lines of a backup, read as they are needed. A log only grows, so the limits on tables do not apply."""

import gzip
import io
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from kijun.adapters.readers.formats.packing import GZIP_SIGNATURE
from kijun.domain.basics.errors import Refusal

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

PIECE_BYTES = 2**20
LONGEST_LINE_BYTES = 2**30 + PIECE_BYTES  # neither database can hold an event of over 1 GiB


@contextmanager
def lines_of(file: str | Path | BinaryIO) -> Iterator[Iterator[bytes]]:
    """From a path, a stream, or standard input for "-". Gzip is recognised by content."""
    with ExitStack() as stack:
        with naming(file), _explained():
            content = _unpacked(_opened(file, stack))
        yield _lines(content)


@contextmanager
def naming(file: str | Path | BinaryIO) -> Iterator[None]:
    """Around work on the lines, so that a refusal says which file it is about."""
    try:
        yield
    except Refusal as refusal:
        raise refusal.at(_name(file)) from None


def _name(file: str | Path | BinaryIO) -> str:
    if not isinstance(file, str | Path):
        return "input"
    return "standard input" if str(file) == "-" else str(file)


def _opened(file: str | Path | BinaryIO, stack: ExitStack) -> BinaryIO:
    if not isinstance(file, str | Path):
        return file
    return sys.stdin.buffer if str(file) == "-" else stack.enter_context(Path(file).open("rb"))


def _unpacked(stream: BinaryIO) -> io.BufferedIOBase:
    start = stream.read(1) + stream.read(1)  # a pipe may give less than it is asked for
    if isinstance(start, str):
        raise Refusal("the file is open as text", "Give its path, or open it in binary mode")
    whole = io.BufferedReader(_Rejoined(start, stream), PIECE_BYTES)
    return gzip.GzipFile(fileobj=whole, mode="rb") if start == GZIP_SIGNATURE else whole


class _Rejoined(io.RawIOBase):
    """A stream with its first bytes put back, since a pipe cannot be rewound."""

    def __init__(self, start: bytes, rest: BinaryIO) -> None:
        self._start, self._rest = io.BytesIO(start), rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: "WriteableBuffer") -> int:
        room = memoryview(buffer)
        block = self._start.read(len(room)) or self._rest.read(len(room))
        room[: len(block)] = block
        return len(block)


def _lines(content: io.BufferedIOBase) -> Iterator[bytes]:
    with _explained():
        while start := content.readline(PIECE_BYTES):
            line = bytearray(start)
            # Only what begins as an event is followed to its end. Anything else is refused by its start.
            while line.startswith(b'{"position":') and not line.endswith(b"\n"):
                if len(line) > LONGEST_LINE_BYTES or not (piece := content.readline(PIECE_BYTES)):
                    break
                line += piece
            yield bytes(line)


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise Refusal("the gzip file is damaged or cut off", "Name another file") from None
    except OSError as error:
        problem = f"the file cannot be read ({error.strerror or error})"
        raise Refusal(problem, "Check the path and its permissions") from None
