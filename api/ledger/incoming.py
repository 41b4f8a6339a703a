"""One file on its way in: its record in the log, and the account of its rows."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from kijun.adapters.readers.formats.source import Source, open_source
from kijun.commands.application.batch import Receipt
from kijun.commands.decisions.command import Desk
from kijun.domain.basics.errors import Refusal
from kijun.domain.history.events import FileImported, ProposalApproved

File = str | Path | BinaryIO


class Incoming:
    def __init__(self, kind: str, source: Source, options: dict[str, object]) -> None:
        self.kind, self.source = kind, source
        self.options = {name: str(value) for name, value in options.items() if value}

    def record(self) -> FileImported:
        source, tally = self.source, self.source.tally
        return FileImported(
            kind=self.kind,
            name=source.name,
            sha256=source.sha256,
            options=self.options,
            taken=tally.taken,
            left=tally.left,
        )

    def is_repeat(self, desk: Desk) -> bool:
        for entry in desk.log.stream(f"file/{self.source.sha256}"):
            earlier = entry.event
            same = isinstance(earlier, FileImported) and (earlier.kind, earlier.options) == (
                self.kind,
                self.options,
            )
            if same and not _is_unapproved(desk, entry.position - 1):
                desk.warnings.append(
                    f"this file was imported at position {entry.position}, and is not read again; "
                    "if its rows have been replaced or withdrawn since, use --again"
                )
                return True
        return False

    def reported(self, receipt: Receipt) -> Receipt:
        tally = self.source.tally
        receipt.taken, receipt.left, receipt.warnings = (
            tally.taken,
            tally.left,
            [*tally.notes, *receipt.warnings],
        )
        return receipt


def _is_unapproved(desk: Desk, position: int) -> bool:
    """Under four eyes a file's record follows its proposal, which may have come to nothing."""
    course = desk.log.stream(f"proposal/{position}")
    return bool(course) and not isinstance(course[-1].event, ProposalApproved)


@contextmanager
def importing(kind: str, file: File, **options: object) -> Iterator[Incoming]:
    with open_source(
        file, None if isinstance(file, str | Path) else str(getattr(file, "name", "upload"))
    ) as source:
        try:
            yield Incoming(kind, source, options)
        except Refusal as refusal:
            raise refusal.at(source.name) from None
