"""The process's standard output and error. All text passes here, so no command has to remember to be safe."""

import io
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TextIO

from kijun.domain.basics.showing import fit_to_show, spelled_out

_STYLE = re.compile(r"(\x1b\[[0-9;]*m)")
_OUR_STYLES = "\x1b[1m", "\x1b[0m"  # bold, and its end


class _Filtered(io.TextIOWrapper):
    """Always buffered, because an unbuffered stream takes a part of a write for the whole."""

    def __init__(self, original: TextIO, clean: Callable[[str], str]) -> None:
        super().__init__(
            open(original.fileno(), "wb", closefd=False),  # noqa: SIM115
            encoding=original.encoding if original.isatty() else "utf-8",
            errors="backslashreplace",
            line_buffering=True,
        )
        self.original, self._clean = original, clean

    def write(self, text: str) -> int:
        # click tells a text stream by its refusing bytes, and so with a TypeError.
        super().write(self._clean(text) if isinstance(text, str) else text)
        return len(text)


def _for_a_terminal(text: str) -> str:
    return "".join(part if part in _OUR_STYLES else spelled_out(part) for part in _STYLE.split(text))


def _for_a_message(text: str) -> str:
    return fit_to_show(_STYLE.sub("", text))


def unfiltered(stream: TextIO) -> TextIO:
    return stream.original if isinstance(stream, _Filtered) else stream


@contextmanager
def guarded() -> Iterator[None]:
    """Results reach a file or a pipe unchanged. What people read is cleaned on its way."""
    streams = []
    if _is_real(sys.stdout):
        sys.stdout = _Filtered(sys.stdout, _for_a_terminal if sys.stdout.isatty() else str)
        streams.append(sys.stdout)
    if _is_real(sys.stderr):
        sys.stderr = _Filtered(sys.stderr, _for_a_message)
        streams.append(sys.stderr)
    try:
        yield
    finally:
        for stream in streams:
            _abandon_if_broken(stream)


def _is_real(stream: TextIO | None) -> bool:
    return stream is not None and stream in (sys.__stdout__, sys.__stderr__)


def _abandon_if_broken(stream: TextIO) -> None:
    """Otherwise Python tries what is left once more as it ends, and replaces the exit status with 120."""
    try:
        stream.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
