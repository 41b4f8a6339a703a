"""click in another language: its own phrases through gettext, and our help as it is laid out."""

import gettext
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import click

from kijun.adapters.cli.terminal.wrapping import wrapped
from kijun.adapters.language import CATALOGUES, chosen

_UNLIMITED = 10_000
_AS_WRITTEN = "\b\n"  # click's mark on a paragraph that is not to be wrapped
_CLICKS_REMARKS = re.compile(r"(?:^|  )\[[^\]]*\]$")  # such as the default, which it has translated


@contextmanager
def click_translated() -> Iterator[None]:
    """click has only process-wide settings for this, so they are put back afterwards."""
    formatter, domain, before = (
        click.Context.formatter_class,
        gettext.textdomain(),
        os.environ.get("LANGUAGE"),
    )
    gettext.bindtextdomain("click", CATALOGUES)
    gettext.textdomain("click")
    click.Context.formatter_class, os.environ["LANGUAGE"] = _Formatter, chosen().code
    try:
        yield
    finally:
        click.Context.formatter_class = formatter
        gettext.textdomain(domain)
        del os.environ["LANGUAGE"]
        os.environ.update({} if before is None else {"LANGUAGE": before})


class _Formatter(click.HelpFormatter):
    """click counts characters, but a Japanese one fills two cells."""

    def __init__(self, width: int | None = None, max_width: int | None = None) -> None:
        super().__init__(width=width, max_width=max_width)
        # A summary that click had cut to fit would not be found in the catalogue.
        self._cells, self.width = self.width, _UNLIMITED

    def write_heading(self, heading: str) -> None:
        super().write_heading(chosen().message(heading))

    def write_text(self, text: str) -> None:
        indent, paragraphs = " " * self.current_indent, []
        for paragraph in text.split("\n\n"):
            if paragraph.startswith(_AS_WRITTEN):
                lines = chosen().message(paragraph.removeprefix(_AS_WRITTEN)).split("\n")
                paragraphs.append("\n".join(indent + line for line in lines))
            else:
                paragraphs.append(wrapped(chosen().message(" ".join(paragraph.split())), self._cells, indent))
        self.write("\n\n".join(paragraphs) + "\n")

    def write_dl(self, rows: Iterable[tuple[str, str]], col_max: int = 30, col_spacing: int = 2) -> None:
        rows, indent = list(rows), " " * self.current_indent
        width = min(max(len(term) for term, _ in rows), col_max)
        for term, text in rows:
            if len(term) > width:
                self.write(f"{indent}{term}\n")
            label = indent + ("" if len(term) > width else term).ljust(width + col_spacing)
            self.write(wrapped(_explanation(text), self._cells, label).rstrip() + "\n")


def _explanation(text: str) -> str:
    remarks = found[0] if (found := _CLICKS_REMARKS.search(text)) else ""
    return chosen().message(text.removesuffix(remarks)) + remarks
