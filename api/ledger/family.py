"""A table of levels on its way in, to start a family of sub-indices."""

from collections.abc import Iterator
from datetime import date as date_type

from kijun.adapters.readers.formats.source import Source
from kijun.commands.application.application import Lines
from kijun.commands.application.batch import Receipt
from kijun.commands.decisions.command import Desk
from kijun.commands.decisions.family import Family
from kijun.domain.basics.wording import some
from kijun.ledger.incoming import File, importing
from kijun.ledger.session import Day, Session, as_day


def import_family(
    self: Session, file: File, parent: str = "topix", *, date: Day | None = None, dry_run: bool = False
) -> Receipt:
    """Start the sub-indices in a table of levels: on `date`, or each on its first day that is still open."""

    def commands(desk: Desk) -> Lines:
        levels = list(_first_levels(desk, job.source, parent, as_day(date)))
        if not levels:
            raise job.source.refusal(
                "the table has no level of a sub-index on a day that it could start",
                "It needs the columns date, index and level, and a day that is not published yet",
            )
        return [(0, {"type": "define_family", "parent": parent, "levels": levels})]

    with importing("family", file, parent=parent, date=date) as job:
        return job.reported(self._app.apply(self._actor, commands, job.record, dry_run=dry_run))


def _first_levels(
    desk: Desk, source: Source, parent: str, day: date_type | None
) -> Iterator[dict[str, object]]:
    from kijun.adapters.readers.kinds.levels import read_levels

    market, family = desk.market, Family(desk.market, parent)
    first = market.index(parent, "parent").start
    starts: dict[str, date_type] = {}
    unknown: dict[str, None] = {}
    for row in sorted(read_levels(source), key=lambda row: row.day):
        preset = family.preset(row.index or "")
        index = market.indices.get(family.ids[preset]) if preset else None
        is_open = row.day == day if day else row.day >= first and not market.is_published(row.day)
        if preset is None:
            source.tally.leave("no sub-index")
            unknown |= {row.index: None} if row.index and row.index.lower() != parent.lower() else {}
        elif index and index.status != "defined":
            source.tally.leave("already started")
        elif not is_open or starts.setdefault(preset, row.day) != row.day:
            source.tally.leave("not its first day")
        else:
            yield {"index": preset, "level": row.level, "variant": row.variant or "price", "start": row.day}
    if unknown:
        desk.warnings.append(f"no sub-index is called {some(list(unknown))}")
