"""A file as it was given: its name, its checksum, its bytes, and the account of its rows."""

import hashlib
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryFile
from typing import BinaryIO

from kijun.adapters.readers.formats import limits, packing
from kijun.adapters.readers.formats.reading import Reading
from kijun.adapters.readers.formats.tally import BadRows, Tally
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.wording import quoted, some


@dataclass
class Source:
    name: str
    sha256: str  # of the bytes as given
    content: BinaryIO  # unpacked and seekable
    reading: Reading = field(default_factory=Reading)
    member: str | None = None  # the table's own name, where it came in a zip archive
    other_members: list[str] = field(default_factory=list)
    counts_days_from_1904: bool = False  # known once a workbook has been opened
    tally: Tally = field(init=False)

    def __post_init__(self) -> None:
        self.start_over()

    def start_over(self) -> None:
        self.tally = Tally()
        if self.member and self.other_members:
            others = some([quoted(packing.base_name(name)) for name in self.other_members])
            self.tally.notes.append(f"of the zip archive only {quoted(self.member)} was read, not {others}")

    @contextmanager
    def again(self) -> Iterator["Source"]:
        """For a second reading of other columns. Its rows are not counted twice."""
        second = replace(self)
        yield second
        self.tally.take_in(second.tally)

    def blocks(self) -> Iterator[bytes]:
        """The content from its start. Any number of these passes may be under way at once."""
        position = 0
        while True:
            self.content.seek(position)
            if not (block := self.content.read(limits.BLOCK_BYTES)):
                return
            position += len(block)
            yield block

    def refusal(
        self, problem: str, remedy: str, line: int | None = None, field: str | None = None
    ) -> Refusal:
        return Refusal(problem, remedy, file=self.name, line=line, field=field)

    def reject(self, problem: str, remedy: str, line: int, field: str | None = None) -> None:
        self.tally.reject(self.refusal(problem, remedy, line, field))

    def settle(self) -> None:
        """Refuse the file if it has bad rows, unless they are to be skipped."""
        if self.tally.bad and not self.reading.skip_bad_rows:
            raise BadRows(self.tally, can_skip=self.reading.skip_bad_rows is not None) from None


@contextmanager
def open_source(
    path: str | Path | BinaryIO, name: str | None = None, reading: Reading | None = None
) -> Iterator[Source]:
    """Open a path, a stream, or standard input for "-". Gzip and zip are recognised by content.

    Bad rows are refused when the block ends. Whoever records anything must `settle` before that.
    """
    name = _base_name(path, name)
    with ExitStack() as stack:
        try:
            content = _seekable(path, stack)
            source = Source(name, _checksum(content), content, reading or Reading())
            _unpack(source, stack)
        except OSError as error:
            problem = f"the file cannot be read ({error.strerror or error})"
            raise Refusal(problem, "Check the path and its permissions", file=name) from None
        except Refusal as refusal:
            raise refusal.at(name) from None
        try:
            yield source
        except Refusal as refusal:
            if refusal.line and source.tally.bad and not source.reading.skip_bad_rows:
                _count_among_bad_rows(source, refusal)
            source.settle()  # the gaps that bad rows leave are the likely cause of any other refusal
            raise
        source.settle()


def _count_among_bad_rows(source: Source, refusal: Refusal) -> None:
    if not isinstance(refusal, BadRows) and refusal.file == source.name:
        source.tally.reject(refusal)


def _unpack(source: Source, stack: ExitStack) -> None:
    if _starts_with(source, packing.ZIP_SIGNATURE) and (found := packing.table_in_zip(source.content)):
        source.content = _spooled(packing.unzipped(source.content, found[0]), stack)
        source.member, source.other_members = packing.base_name(found[0]), found[1]
        source.start_over()
    if _starts_with(source, packing.GZIP_SIGNATURE):
        source.content.seek(0)
        source.content = _spooled(packing.gunzipped(source.content), stack)


def _starts_with(source: Source, signature: bytes) -> bool:
    return next(source.blocks(), b"").startswith(signature)


def _base_name(path: str | Path | BinaryIO, name: str | None) -> str:
    if name is None and isinstance(path, str | Path):
        name = "standard input" if str(path) == "-" else str(path)
    elif name is None:
        name = str(getattr(path, "name", ""))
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


def _spooled(blocks: Iterable[bytes], stack: ExitStack) -> BinaryIO:
    spool = stack.enter_context(TemporaryFile())  # noqa: SIM115
    for block in blocks:
        spool.write(block)
        _check_size(spool.tell())
    return spool


def _blocks(stream: BinaryIO) -> Iterator[bytes]:
    while block := stream.read(limits.BLOCK_BYTES):
        if isinstance(block, str):
            raise Refusal("the file is open as text", "Give its path, or open it in binary mode")
        yield block


def _check_size(size_bytes: int) -> None:
    if size_bytes > limits.FILE_BYTES:
        raise Refusal(f"the file holds over {limits.FILE_BYTES // limits.MIB:,} MiB", "Split it by year")
