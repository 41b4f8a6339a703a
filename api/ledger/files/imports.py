"""Files of commands and notices on their way in.

Every import in this package is one transaction, and records the file's name and SHA-256.
Each takes the same `ReadingOptions`, and hands them to `importing`.
The readers are imported where they are used, so that a close does not load the code for spreadsheets.
"""

from contextlib import suppress
from typing import Unpack

from kijun.adapters.readers.formats.reading import Reading, ReadingOptions
from kijun.commands.application.application import Lines
from kijun.commands.application.catalogue import parse
from kijun.commands.application.fields import all_field_kinds
from kijun.commands.application.receipt import Receipt
from kijun.commands.decisions.command import Desk
from kijun.commands.decisions.facts.overlaps import is_pending_twin
from kijun.domain.basics.errors import Refusal
from kijun.ledger.files.incoming import importing
from kijun.ledger.session import File, Session


def apply_file(self: Session, file: File, *, dry_run: bool = False) -> Receipt:
    """Run a JSON Lines file of commands, all or nothing."""
    from kijun.adapters.readers.kinds.commands import read_commands

    with importing(self, "commands", file, Reading()) as job:
        return job.apply(lambda _: read_commands(job.source), again=True, dry_run=dry_run)


def import_actions(
    self: Session,
    file: File,
    *,
    again: bool = False,
    dry_run: bool = False,
    **reading: Unpack[ReadingOptions],
) -> Receipt:
    """Run a spreadsheet of commands, one a row."""
    from kijun.adapters.readers.kinds.desk.sheets import ActionSheets

    def commands(desk: Desk) -> Lines:
        for line, command in sheets.commands(all_field_kinds()):
            with suppress(Refusal):  # the batch refuses the row, with its line
                if not again and "id" not in command and is_pending_twin(desk, parse(command).body):
                    job.source.tally.leave("already recorded (give it an id if it is a second one)")
                    continue
            yield line, command

    with importing(self, "actions", file, reading) as job:
        sheets = ActionSheets(job.source)
        job.locate = sheets.in_its_sheet
        return sheets.numbered(job.apply(commands, again=again, dry_run=dry_run))


def import_dividends(
    self: Session,
    file: File,
    *,
    skip_unknown: bool = False,
    again: bool = False,
    dry_run: bool = False,
    **reading: Unpack[ReadingOptions],
) -> Receipt:
    """Estimates and confirmations, from J-Quants rows or a plain table."""
    from kijun.ledger.files.dividends import take_notices

    def commands(desk: Desk) -> Lines:
        return take_notices(desk, job, skip_unknown=skip_unknown, again=again)

    with importing(self, "dividends", file, reading, skip_unknown=skip_unknown) as job:
        return job.apply(commands, again=again, dry_run=dry_run)
