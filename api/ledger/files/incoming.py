"""One file on its way in: its transaction, its record in the log, and the account of its rows."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from kijun.adapters.readers.formats.reading import Reading, ReadingOptions
from kijun.adapters.readers.formats.source import Source, open_source
from kijun.commands.application.application import Lines, Work, no_work
from kijun.commands.application.batch import Batch
from kijun.commands.application.catalogue import parse
from kijun.commands.application.receipt import Receipt
from kijun.commands.decisions.command import Command, Desk
from kijun.domain.basics.errors import Refusal
from kijun.domain.history.events import FileImported, ProposalApproved
from kijun.domain.market.dividend_notices import DividendNotice
from kijun.ledger.files.profiles import resolved
from kijun.ledger.session import File, Session

Read = Callable[[Desk], Lines]


class _Surveyed(Exception):
    """Rolls back a run that only looked for refusals."""


class Incoming:
    def __init__(self, session: Session, kind: str, source: Source, options: dict[str, object]) -> None:
        self.kind, self.source = kind, source
        self.options = {name: str(value) for name, value in options.items() if value}
        self.notices: dict[int, DividendNotice] = {}  # by line: those that a later file may refer to
        self.locate: Callable[[Refusal], Refusal] = lambda refusal: refusal  # where a line is no row
        self._app, self._actor = session._app, session._actor
        self._refused: dict[int, Refusal] = {}  # by line: rows that read well, but that the ledger refuses

    def apply(self, read: Read, *, again: bool, dry_run: bool, record_last: Work = no_work) -> Receipt:
        """Run the commands that `read` makes of the file. Any that the ledger refuses is a bad row."""

        def commands(desk: Desk) -> Lines:
            if again or not self._is_repeat(desk):
                yield from self._sound_lines(read, desk)
                self.source.settle()

        while True:
            try:
                receipt = self._app.apply(
                    self._actor, commands, self.record, dry_run=dry_run, record_last=record_last
                )
                break
            except Refusal as refusal:
                if not self._is_of_a_new_row(refusal):
                    raise
                self._refused[refusal.line or 0] = refusal.at(self.source.name)
                self._survey(read)
        if self.record().notices and not (receipt.events or receipt.proposal):
            # A notice that changes nothing today may be all that stands after tomorrow's deletion.
            kept = self._app.transact(self._actor, lambda b: b.record_all([self.record()]), dry_run=dry_run)
            kept.commands, kept.warnings = receipt.commands, receipt.warnings
            receipt = kept
        return self._reported(receipt)

    def transact(self, take: Callable[[Batch], None], *, again: bool, dry_run: bool) -> Receipt:
        """For data that is recorded without commands, such as prices."""

        def work(batch: Batch) -> None:
            if again or not self._is_repeat(batch.desk):
                take(batch)
                self.source.settle()
            if batch.receipt.events:
                batch.record_all([self.record()])

        return self._reported(self._app.transact(self._actor, work, dry_run=dry_run))

    def _sound_lines(self, read: Read, desk: Desk) -> Lines:
        self.source.start_over()
        met: dict[int, Refusal] = {}
        for line, command in read(desk):
            if line in self._refused:
                met[line] = self._refused[line]
            else:
                yield line, command
        for refusal in met.values():
            self.source.tally.reject(self.locate(refusal))

    def _is_of_a_new_row(self, refusal: Refusal) -> bool:
        """Whether it came from the ledger, which names a line but no file, and rows may be set apart."""
        is_of_a_row = type(refusal) is Refusal and refusal.line and not refusal.file
        return bool(is_of_a_row and refusal.line not in self._refused and self.kind != "commands")

    def _survey(self, read: Read) -> None:
        """Find the other refused rows in one pass, by going on after each, and then record nothing."""

        def work(batch: Batch) -> None:
            for line, command in self._sound_lines(read, batch.desk):
                body = None
                try:
                    body = (request := parse(command)).body
                    batch.run(line, request)
                except Refusal as refusal:
                    if type(refusal) is Refusal and line:
                        self._refused.setdefault(line, refusal.at(self.source.name, line))
                    if isinstance(body, Command):
                        break  # unlike an action, it may have left the state unfit to go on with
            raise _Surveyed

        with suppress(_Surveyed):
            self._app.transact(self._actor, work)

    def record(self) -> FileImported:
        source, tally = self.source, self.source.tally
        return FileImported(
            kind=self.kind,
            name=source.name,
            sha256=source.sha256,
            options=self.options,
            taken=tally.taken,
            left=tally.left,
            notices=[notice for line, notice in self.notices.items() if line not in self._refused] or None,
        )

    def _is_repeat(self, desk: Desk) -> bool:
        for entry in desk.log.stream(f"file/{self.source.sha256}"):
            earlier = entry.event
            same = isinstance(earlier, FileImported) and (earlier.kind, earlier.options) == (
                self.kind,
                self.options,
            )
            if same and not is_unapproved(desk, entry.position):
                desk.warnings.append(
                    f"this file was imported at position {entry.position}, and is not read again; "
                    "if its rows have been replaced or withdrawn since, use --again"
                )
                return True
        return False

    def _reported(self, receipt: Receipt) -> Receipt:
        tally = self.source.tally
        summary, causes = skipped_rows(self.source)
        receipt.taken, receipt.left = tally.taken, tally.left
        receipt.warnings = list(dict.fromkeys([*summary, *tally.notes, *receipt.warnings, *causes]))
        return receipt


def skipped_rows(source: Source) -> tuple[list[str], list[str]]:
    """The warning that names their lines, and one for each cause. A terminal shows only the first few."""
    faults, count = source.tally.faults, source.tally.bad
    lines = ", ".join(dict.fromkeys(str(fault.line) for fault in faults))
    if count > len(faults):
        summary = f"{count:,} bad rows of {source.name} are skipped, the first of them on lines {lines}"
    elif count == 1:
        summary = f"a bad row of {source.name} is skipped, on line {lines}"
    else:
        summary = f"{count:,} bad rows of {source.name} are skipped, on lines {lines}"
    return [summary] if count else [], [str(fault).removesuffix(".") for fault in faults]


def is_unapproved(desk: Desk, file_position: int) -> bool:
    """Under four eyes a file's record follows its proposal, which may have come to nothing."""
    course = desk.log.stream(f"proposal/{file_position - 1}")
    return bool(course) and not isinstance(course[-1].event, ProposalApproved)


@contextmanager
def importing(
    session: Session, kind: str, file: File, reading: ReadingOptions | Reading, **options: object
) -> Iterator[Incoming]:
    """Open a file as the user asks. `options` are the import's own, which its record keeps."""
    way = reading if isinstance(reading, Reading) else resolved(session, **reading)
    name = None if isinstance(file, str | Path) else str(getattr(file, "name", "upload"))
    with open_source(file, name, way) as source:
        try:
            yield Incoming(session, kind, source, options | way.as_recorded())
        except Refusal as refusal:
            raise refusal.at(source.name) from None
