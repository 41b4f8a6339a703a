"""A file of dividend notices on its way in, read together with the notices of earlier files."""

from collections import defaultdict

from kijun.adapters.readers.kinds.dividends import read_dividends
from kijun.commands.application.application import Lines
from kijun.commands.decisions.command import Desk
from kijun.domain.history.events import FileImported
from kijun.domain.market.dividend_notices import DividendNotice, StandingNotices
from kijun.ledger.files.incoming import Incoming, is_unapproved
from kijun.projections.tables.rows import JournalRow

_Key = tuple[str, str | None]  # code and reference


def take_notices(desk: Desk, job: Incoming, *, skip_unknown: bool, again: bool) -> Lines:
    """The commands of the file's new notices, and of any earlier import's that were announced after them."""
    tally, notices = job.source.tally, read_dividends(job.source)
    known = _imported(desk, {notice.code for _, notice in notices if notice.reference})
    new: list[tuple[int, DividendNotice]] = []
    for line, notice in notices:
        if skip_unknown and notice.code not in desk.market.codes:
            tally.leave("not in the ledger")
        elif known.get((notice.code, notice.reference)) == notice and not again:
            tally.leave("notice already imported")
        else:
            known.pop((notice.code, notice.reference), None)
            new.append((line, notice))
    job.notices = {line: notice for line, notice in new if notice.reference}

    standing: dict[str, StandingNotices] = defaultdict(StandingNotices)
    last_lines: dict[str, int] = {}  # of each issue's latest new notice
    for line, notice in sorted(
        [*((0, each) for each in known.values()), *new], key=lambda pair: pair[1].order()
    ):
        effect = standing[notice.code].replay(notice)
        if line:
            last_lines[notice.code] = line
            tally.notes += (f"line {line}: {warning}" for warning in effect.warnings)
            tally.leave(effect.idle_because, not effect.commands)
        if notice.code in last_lines:
            yield from ((last_lines[notice.code], command) for command in effect.commands)


def _imported(desk: Desk, codes: set[str]) -> dict[_Key, DividendNotice]:
    known: dict[_Key, DividendNotice] = {}
    files = desk.log.rows(JournalRow, type=FileImported.topic) if codes else []
    for entry in desk.log.entries(row.position for row in files):
        assert isinstance(entry.event, FileImported)
        wanted = [notice for notice in entry.event.notices or () if notice.code in codes]
        if wanted and not is_unapproved(desk, entry.position):
            known |= {(notice.code, notice.reference): notice for notice in wanted}
    return known
