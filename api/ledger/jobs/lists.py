"""The month's files: companies' totals of shares, and a newer list of listed issues."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date as date_type
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from kijun.adapters.readers.formats.reading import ReadingOptions
from kijun.adapters.readers.formats.source import Source
from kijun.commands.application.batch import Batch
from kijun.commands.application.receipt import Receipt
from kijun.commands.decisions.command import Desk, Fields
from kijun.commands.decisions.lists import shares as totals
from kijun.commands.decisions.lists.listings import ListComparison, compare
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.wording import some
from kijun.ledger.files.incoming import importing, skipped_rows
from kijun.ledger.session import Day, File, Session, as_day

if TYPE_CHECKING:
    from kijun.adapters.readers.kinds.desk.figures import Totals


def import_shares(
    self: Session,
    file: File,
    *,
    date: Day | None = None,
    adjust_on: Day | None = None,
    reason: str | None = None,
    dry_run: bool = False,
    **reading: Unpack[ReadingOptions],
) -> Receipt:
    """Companies' totals of shares as at a day. Each difference from what is known becomes a change."""
    from kijun.adapters.readers.kinds.desk.figures import read_totals

    agreed: dict[date_type, dict[int, int]] = {}

    def commands(desk: Desk) -> Iterator[tuple[int, Fields]]:
        reported = read_totals(job.source, as_day(date))
        agreed[reported.day] = {}
        for line, command in _reports(desk, job.source, reported, agreed[reported.day]):
            yield line, command | {"adjust_on": adjust_on, "reason": reason}

    def keep_agreed(batch: Batch) -> None:
        for day, found in agreed.items():
            batch.record_all(totals.agreed_totals(batch.desk, day, found))

    # The same file is read again: what is known may have changed, and where it has not, nothing differs.
    with importing(self, "shares", file, reading, date=date, adjust_on=adjust_on) as job:
        return job.apply(commands, again=True, dry_run=dry_run, record_last=keep_agreed)


def _reports(
    desk: Desk, source: Source, reported: "Totals", agreed: dict[int, int]
) -> Iterator[tuple[int, Fields]]:
    """Give a command for each total that differs, and put the others in `agreed`, by security.

    So a proposal shows nothing but the differences.
    """
    day, unready = reported.day, []
    totals.require_within_memory(desk, day)
    for row in reported.rows:
        if (security := desk.market.find(row.code, day)) is None:
            source.tally.leave("not in the ledger")
        elif obstacle := totals.obstacle_to_report(security, day):
            source.tally.leave(obstacle)
            unready += [row.code] if desk.market.holders(security) else []
        elif row.shares != int(row.shares) and security.kind != "foreign":
            problem = f"{row.code} has {row.shares} shares, which is not a whole number"
            source.reject(problem, "Give the count in single shares", row.line, "listed_shares")
        else:
            unlisted = security.restated(
                security.unlisted_shares, desk.market.last_day or date_type.min, day, listed=True
            )
            total = int(row.shares) - (unlisted if reported.issued else 0)
            if total <= 0 or totals.difference(desk, security, day, total):
                yield (
                    row.line,
                    {"type": "report_shares", "code": row.code, "date": day, "listed_shares": total},
                )
            else:
                agreed[security.id] = total
                source.tally.leave("as the ledger knows it")
    if unready:
        desk.warnings.append(f"these members' totals could not be compared: {some(unready)}")


def compare_securities(
    self: Session,
    file: File,
    *,
    date: Day | None = None,
    shares: File | None = None,
    output: str | Path | None = None,
    **reading: Unpack[ReadingOptions],
) -> ListComparison:
    """How a list of listed issues differs from the ledger. `output` gets a sheet for `import_actions`."""
    from kijun.adapters.writers.template import write_actions
    from kijun.ledger.files.securities import account_of, importing_list, listed_issues

    with importing_list(self, file, shares, reading) as (job, counts):
        source = job.source
        stated, rows = listed_issues(source, counts)
        if not (day := as_day(date) or stated):
            raise Refusal("the list has no date", "Give the day with --date")
        with self._reading() as log:
            found = compare(Desk(log.state_at(log.position), log, self._actor.name), day, rows)
        of_counts = account_of(counts) if counts else []
    if source.tally.bad:
        found = _without_delistings(found)
    if output and found.changes:
        # A row takes only its own command's fields, so the company's name stands in the notice.
        write_actions(
            output, [c.command | {"notice": f"{c.name} ({source.name} {day})"} for c in found.changes]
        )
    summary, causes = skipped_rows(source)
    return replace(found, warnings=[*summary, *source.tally.notes, *found.warnings, *of_counts, *causes])


def _without_delistings(found: ListComparison) -> ListComparison:
    """An issue whose row was skipped looks just like one that has gone."""
    absent = [each.code for each in found.changes if each.change == "delisting"]
    if not absent:
        return found
    kept = [each for each in found.changes if each.change != "delisting"]
    warning = f"rows were skipped, so these issues are not taken to be delisted: {some(absent)}"
    return replace(found, changes=kept, warnings=[warning, *found.warnings])
