"""A list of listed issues on its way in: what is compared with the ledger, and what is registered."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, replace
from datetime import date

from kijun.adapters.readers.formats.reading import Reading, ReadingOptions
from kijun.adapters.readers.formats.source import Source, open_source
from kijun.adapters.readers.kinds.securities import PARTICULARS, SecurityRow, read_securities
from kijun.commands.application.application import Lines
from kijun.commands.decisions.command import Desk, Fields
from kijun.commands.decisions.lists.differences import Difference, differences
from kijun.domain.actions.admission import RegisterSecurity
from kijun.domain.basics.wording import some
from kijun.ledger.files.incoming import Incoming, importing, skipped_rows
from kijun.ledger.files.profiles import resolved
from kijun.ledger.session import File, Session


@contextmanager
def importing_list(
    session: Session, file: File, shares: File | None, reading: ReadingOptions
) -> Iterator[tuple[Incoming, Source | None]]:
    """A list, and any table of share counts that is to be joined to it."""
    way = resolved(session, **reading)
    first, second = _shared_out(way) if shares else (way, way)
    with ExitStack() as stack:
        counts = stack.enter_context(open_source(shares, None, second)) if shares else None
        options = {"shares": counts and f"{counts.name} {counts.sha256}"}
        job = stack.enter_context(importing(session, "securities", file, first, **options))
        job.options |= {name: str(value) for name, value in way.as_recorded().items() if value}
        yield job, counts


def _shared_out(reading: Reading) -> tuple[Reading, Reading]:
    """With a second table, what the user says of counts and other particulars is about that one."""
    names = {column.name for column in PARTICULARS}

    def part(*, of_second: bool) -> Reading:
        return replace(
            reading,
            columns={name: text for name, text in reading.columns.items() if (name in names) == of_second},
            units={name: text for name, text in reading.units.items() if (name in names) == of_second},
        )

    return part(of_second=False), replace(part(of_second=True), encoding=None, sheet=None)


def take_list(
    desk: Desk, source: Source, counts: Source | None, *, register: bool
) -> tuple[Lines, list[Difference]]:
    if counts:
        counts.start_over()
    listed, is_first = read_securities(source, counts), not desk.market.securities
    if listed.lacks and (is_first or register):
        raise listed.lacks
    fields = {row.code: _fields(row) for row in listed.rows}
    new = []
    for row in listed.rows:
        if row.code in desk.market.codes:
            source.tally.leave("compared with the ledger")
        elif not (is_first or register):
            source.tally.leave("not in the ledger (--register adds it)")
        elif not row.listed_shares:
            source.tally.leave("no share count (give a file of them with --shares)")
        else:
            new.append(row)
    if unknown := [row.code for row in new if row.ffw is None and row.kind == "common"]:
        desk.warnings.append(f"without a figure under the header ffw, the FFW is 1 for {some(unknown)}")
    if counts:
        desk.warnings += account_of(counts)
    commands = [(row.line, {"type": "register_security", **fields[row.code]}) for row in new]
    return commands, [] if is_first else differences(desk, listed.day, fields)


def listed_issues(source: Source, counts: Source | None) -> tuple[date | None, dict[str, Fields]]:
    """A list's day, and by code the fields that would register each of its issues."""
    listed = read_securities(source, counts)
    if listed.lacks:
        raise listed.lacks
    return listed.day, {row.code: _fields(row) for row in listed.rows}


def account_of(counts: Source) -> list[str]:
    """The warnings about a second table, which a receipt's own counts do not cover."""
    counts.settle()
    summary, causes = skipped_rows(counts)
    left = (f"{counts.name}: {count:,} rows left ({why})" for why, count in counts.tally.left.items())
    return [*summary, *(f"{counts.name}: {note}" for note in counts.tally.notes), *left, *causes]


def _fields(row: SecurityRow) -> Fields:
    stated = {name: value for name, value in asdict(row).items() if value is not None}
    return {name: value for name, value in stated.items() if name in RegisterSecurity.model_fields}
