"""Bytes to text: UTF-8, UTF-16 or cp932, with any line ending."""

import codecs
import io
from collections.abc import Iterator
from itertools import chain, dropwhile, islice

from kijun.adapters.readers.formats import limits
from kijun.adapters.readers.formats.source import Source

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_UNDECODED = "\ufffd"
# cp932 maps its five unassigned bytes to the last of these, where other codecs would fail.
_NOT_TEXT = f"\0{_UNDECODED}\x80\uf8f0\uf8f1\uf8f2\uf8f3"


def read_text(source: Source) -> Iterator[str]:
    """The text in pieces of bounded size, with every line ending as a line feed."""
    decoder = codecs.getincrementaldecoder(_encoding(source))(errors="replace")
    newlines = io.IncrementalNewlineDecoder(decoder, translate=True)
    line = 1
    for block in chain(source.blocks(), [b""]):
        piece = newlines.decode(block, final=not block)
        if faults := [piece.index(character) for character in _NOT_TEXT if character in piece]:
            raise source.refusal(
                "there are bytes that are not text in UTF-8, UTF-16 or cp932",
                "Save the file again as CSV in UTF-8, or as xlsx",
                line + piece.count("\n", 0, min(faults)),
            )
        line += piece.count("\n")
        yield piece


def read_lines(source: Source) -> Iterator[str]:
    """Each line with its ending."""
    return chain.from_iterable(_lists_of_lines(source))


def _lists_of_lines(source: Source) -> Iterator[list[str]]:
    count, unfinished = 0, ""
    for piece in read_text(source):
        lines = io.StringIO(unfinished + piece).readlines()
        # A piece is shorter than the limit, so only a line begun in an earlier piece can pass it.
        if lines and len(lines[0]) > limits.LINE_CHARACTERS:
            problem = f"the line is longer than {limits.LINE_CHARACTERS:,} characters"
            raise source.refusal(problem, "Put each row on a line of its own", count + 1)
        unfinished = lines.pop() if lines and not lines[-1].endswith("\n") else ""
        count += len(lines)
        yield lines
    if unfinished:
        yield [unfinished]


def _encoding(source: Source) -> str:
    start = next(source.blocks(), b"")
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte of each digit, separator and line ending.
    if start.count(0) > len(start) // 8:
        return "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"
    past_ascii = dropwhile(lambda block: block.isascii(), source.blocks())
    sample = b"".join(islice(past_ascii, 2)).decode(errors="replace")
    faults = sample.count(_UNDECODED)
    sound = len(sample) - len(sample.encode("ascii", errors="ignore")) - faults
    # UTF-8 with a stray byte is still UTF-8: as cp932 it could pass, with every name garbled.
    return "cp932" if faults > sound else "utf-8"
