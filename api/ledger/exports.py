"""Files out of the ledger, and the comparison of our levels with someone else's."""

from dataclasses import dataclass
from datetime import date as date_type
from decimal import Decimal
from pathlib import Path

from kijun.adapters.readers.formats.source import open_source
from kijun.domain.basics.errors import Refusal
from kijun.ledger.queries import levels
from kijun.ledger.session import AsOf, Day, File, Session, as_day
from kijun.projections.ahead.daily_files import daily_files
from kijun.projections.published.choice import Choice, chosen
from kijun.projections.published.levels import basis_points
from kijun.projections.tables.reader import FIRST, Between, published_day
from kijun.projections.tables.rows import DayRow


@dataclass(frozen=True, slots=True)
class Reconciled:
    date: date_type
    index: str
    variant: str
    ours: Decimal | None
    theirs: Decimal
    difference_bp: Decimal | None


def export(
    self: Session,
    folder: str | Path,
    *,
    date: Day | None = None,
    format: str = "csv",
    sign: str | Path | None = None,
    as_of: AsOf = None,
) -> list[Path]:
    """Write a day's files for consumers, as csv, excel-csv, json or xlsx, with a manifest.

    `sign` is the PEM file of a private Ed25519 key, with which the manifest is signed.
    """
    from kijun.adapters.writers.daily import write_daily_files

    with self.for_readers()._reading(as_of) as log:
        day = published_day(log, as_day(date))
        # The files look ahead from that day, so an earlier one is shown as known before the next close.
        following = log.rows(DayRow, FIRST, position=Between(day.position + 1, None))
        state = following[0].position - 1 if following else log.position
        tables = daily_files(log, log, lambda: log.state_at(state), date_type.fromisoformat(day.date))
        return write_daily_files(Path(folder), day.date, tables, format, self._store.head(log.position), sign)


def reconcile(
    self: Session, file: File, index: Choice = None, *, variant: str | None = None, as_of: AsOf = None
) -> list[Reconciled]:
    """Our levels against those in a file, in basis points."""
    from kijun.adapters.readers.kinds.levels import read_levels

    wanted = chosen(index)
    only = wanted[0] if wanted and len(wanted) == 1 else None
    ours = {(each.date, each.index, each.variant): each.level for each in levels(self, wanted, as_of=as_of)}
    names = {name for _, name, _ in ours}
    with open_source(file) as source:
        rows = read_levels(source)
    several = len({row.index for row in rows}) > 1
    found = []
    for row in rows:
        name = row.index if several else only or row.index or (next(iter(names)) if len(names) == 1 else None)
        if name is None:
            raise Refusal("the file does not name its index", "Give it with --index", file=source.name)
        key = row.day, name, row.variant or variant or "price"
        if name in (wanted or [name]) and variant in (None, key[2]):
            level = ours.get(key)
            found.append(
                Reconciled(*key, level, row.level, None if level is None else basis_points(level, row.level))
            )
    return found
