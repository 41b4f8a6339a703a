"""Bytes to text: UTF-8, UTF-16, cp932 or the encoding given, with any line ending."""

import codecs
import io
import re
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
_SIGNATURES = {
    b"%PDF-": ("this is a PDF, not a table", "Fetch the publisher's CSV or Excel version of it"),
    b"\x89PNG": ("this is a picture, not a table", "Fetch the data as CSV or Excel"),
    b"\xff\xd8\xff": ("this is a picture, not a table", "Fetch the data as CSV or Excel"),
    b"PAR1": ("this is a Parquet file", "Save its table as CSV"),
    b"SQLite format 3": ("this is a SQLite database", "Save its table as CSV"),
    b"7z\xbc\xaf": ("this is a 7-Zip archive", "Unpack it, and import the table"),
}
_MARKUP = {
    r"\s*(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)?<(!doctype html|html|head|meta|body|table|div|script)[\s>]": (
        "this is a web page (HTML), not a table",
        "If it is a sign-in or error page, download the file again. "
        "If it shows the table, open it in Excel and save it as xlsx",
    ),
    r"\s*<(\?xml|xbrli?[:\s])": (
        "this is XML, not a table",
        "Download it as CSV, or open it in Excel and save it as xlsx",
    ),
}


def read_text(source: Source) -> Iterator[str]:
    """The text in pieces of bounded size, with every line ending as a line feed."""
    _refuse_by_signature(source)
    encoding = _encoding(source)
    decoder = codecs.getincrementaldecoder(encoding)(errors="replace")
    newlines = io.IncrementalNewlineDecoder(decoder, translate=True)
    line = 1
    for number, block in enumerate(chain(source.blocks(), [b""])):
        try:
            piece = newlines.decode(block, final=not block)
        except UnicodeError:  # a few codecs fail where the others replace
            piece = _UNDECODED
        if not number:
            _refuse_markup(source, piece)
        if faults := [piece.index(character) for character in _NOT_TEXT if character in piece]:
            raise source.refusal(
                f"there are bytes that are not text in {encoding}",
                "Name the file's encoding with --encoding, or save it again as CSV in UTF-8, or as xlsx",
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


def _refuse_by_signature(source: Source) -> None:
    start = next(source.blocks(), b"")
    for signature, (problem, remedy) in _SIGNATURES.items():
        if start.startswith(signature):
            raise source.refusal(problem, remedy)


def _refuse_markup(source: Source, start: str) -> None:
    for pattern, (problem, remedy) in _MARKUP.items():
        if re.match(pattern, start, re.IGNORECASE | re.DOTALL):
            raise source.refusal(problem, remedy)


def _encoding(source: Source) -> str:
    start = next(source.blocks(), b"")
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    if source.reading.encoding:
        return source.reading.encoding
    # Without a mark, UTF-16 shows in the zero byte of each digit, separator and line ending.
    if start.count(0) > len(start) // 8:
        return "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"
    past_ascii = dropwhile(lambda block: block.isascii(), source.blocks())
    sample = b"".join(islice(past_ascii, 2)).decode(errors="replace")
    faults = sample.count(_UNDECODED)
    sound = len(sample) - len(sample.encode("ascii", errors="ignore")) - faults
    # UTF-8 with a stray byte is still UTF-8: as cp932 it could pass, with every name garbled.
    return "cp932" if faults > sound else "utf-8"
