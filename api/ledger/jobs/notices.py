"""Telling the market: announcements, correction notices, and the check of a signed folder."""

from pathlib import Path

from kijun.domain.basics.errors import Refusal
from kijun.domain.history.events import ActionEvent
from kijun.ledger.session import AsOf, Day, Session, as_day
from kijun.projections.ahead import announcement as coming
from kijun.projections.ahead import correction_notice as corrected
from kijun.projections.tables.reader import FIRST, LAST, Between
from kijun.projections.tables.rows import DayRow, IndexRow, JournalRow

_REVISIONS = ("action_amended", "action_deferred")


def announcement(
    self: Session, date: Day | None = None, *, until: Day | None = None, as_of: AsOf = None
) -> coming.Announcement:
    """The coming changes that the market may know on a day; by default the last published."""
    with self._reading(as_of) as log:
        published = (as_day(row.date) for row in log.rows(DayRow, LAST))
        if not (day := as_day(date) or next(published, None)):
            raise Refusal("no day is published yet", "Close one with `kijun close`")
    # The desk can prepare a day to come. A reader cannot look ahead by naming one.
    with (self if self._is_for_readers else self.for_readers(on=day))._reading(log.position) as log:
        state = log.state_at(log.position)
        # As with a day's files, an earlier day is shown as it was known before the next close.
        if following := log.rows(DayRow, FIRST, date=Between(state.market.calendar.next(day), None)):
            state = log.state_at(following[0].position - 1)
        eve = log.rows(DayRow, LAST, date=Between(None, state.market.calendar.previous(day)))
        since = Between(eve[0].position if eve else None, state.position)
        recent = log.rows(JournalRow, position=since)
        revisions = log.entries(row.position for row in recent if row.type in _REVISIONS)
        touched = {row.position for row in recent}
        touched |= {entry.event.target for entry in revisions if isinstance(entry.event, ActionEvent)}
        return coming.announcement(state, log, day, as_day(until, "until"), touched)


def correction_notice(
    self: Session, date: Day | None = None, *, as_of: AsOf = None
) -> corrected.CorrectionNotice:
    """What a correction day puts right. By default the next close's if it has any, else the last."""
    with (self if self._is_for_readers else self.for_readers())._reading(as_of) as log:
        return corrected.correction_notice(log, log, log.state_at(log.position), as_day(date))


def announce(
    self: Session,
    folder: str | Path,
    *,
    date: Day | None = None,
    until: Day | None = None,
    correction: bool = False,
    sign: str | Path | None = None,
    as_of: AsOf = None,
) -> list[Path]:
    """Write the announcement, or a correction notice: a printable page, CSV, JSON and a manifest."""
    from kijun.adapters.writers.notices.files import write_notice

    if correction and until:
        raise Refusal("a correction notice does not look ahead", "Leave it out", field="until")
    with self._reading(as_of) as log:
        head, names = self._store.head(log.position), {row.index_id: row.name for row in log.rows(IndexRow)}
    notice = (
        correction_notice(self, date, as_of=head.position)
        if correction
        else announcement(self, date, until=until, as_of=head.position)
    )
    return write_notice(Path(folder), notice, names, head, sign)
