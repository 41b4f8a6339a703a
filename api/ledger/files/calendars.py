"""Lists of holidays and of trading days on their way in."""

from typing import Unpack

from kijun.adapters.readers.formats.reading import ReadingOptions
from kijun.commands.application.application import Lines
from kijun.commands.application.receipt import Receipt
from kijun.commands.decisions.command import Desk
from kijun.commands.decisions.lists import calendars
from kijun.ledger.files.incoming import importing
from kijun.ledger.session import File, Session


def import_holidays(
    self: Session, file: File, *, dry_run: bool = False, **reading: Unpack[ReadingOptions]
) -> Receipt:
    """Bring the days to come into line with a list of national holidays."""
    from kijun.adapters.readers.kinds.holidays import read_holidays

    def commands(desk: Desk) -> Lines:
        return [(0, calendars.calendar_from_holidays(desk, read_holidays(job.source)))]

    with importing(self, "holidays", file, reading) as job:
        return job.apply(commands, again=True, dry_run=dry_run)


def import_calendar(
    self: Session, file: File, *, dry_run: bool = False, **reading: Unpack[ReadingOptions]
) -> Receipt:
    """Make a list of trading days the calendar for its span, also for the years of Saturday trading."""
    from kijun.adapters.readers.kinds.holidays import read_trading_days

    def commands(desk: Desk) -> Lines:
        return [(0, calendars.calendar_from_trading_days(desk, read_trading_days(job.source)))]

    with importing(self, "calendar", file, reading) as job:
        return job.apply(commands, again=True, dry_run=dry_run)
