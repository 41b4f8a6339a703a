"""The files of a family of sub-indices on their way in: classes, and levels to start at."""

from collections.abc import Iterator
from datetime import date as date_type
from typing import Unpack

from kijun.adapters.readers.formats.reading import ReadingOptions
from kijun.adapters.readers.formats.source import Source
from kijun.commands.application.application import Lines
from kijun.commands.application.receipt import Receipt
from kijun.commands.decisions.command import Desk
from kijun.commands.decisions.indices.family import Family, reclassification
from kijun.domain.basics.wording import some
from kijun.ledger.files.incoming import importing
from kijun.ledger.session import Day, File, Session, as_day


def import_classes(
    self: Session,
    file: File,
    *,
    date: Day | None = None,
    dry_run: bool = False,
    **reading: Unpack[ReadingOptions],
) -> Receipt:
    """Record the sectors and size classes in which a list of issues or weights differs from the ledger."""

    def commands(desk: Desk) -> Lines:
        return _reclassifications(desk, job.source, as_day(date))

    with importing(self, "classes", file, reading, date=date) as job:
        return job.apply(commands, again=True, dry_run=dry_run)


def _reclassifications(desk: Desk, source: Source, day: date_type | None) -> Lines:
    from kijun.adapters.readers.kinds.securities import read_securities

    listed = read_securities(source)
    if not any(row.sector or row.size for row in listed.rows):
        raise source.refusal("the table has no sectors or size classes", "Add a sector or a size column")
    if (day := day or listed.day) is None:
        raise source.refusal("the table has no date", "Add a date column, or give the day with --date")
    for row in listed.rows:
        stated = {name: each for name, each in (("sector", row.sector), ("size", row.size)) if each}
        security = desk.market.find(row.code, day)
        if security is None or security.is_delisted(day) or (security.listed_on or day) > day:
            source.tally.leave("not listed in the ledger on that day")
        elif command := reclassification(desk, security, stated, day):
            yield row.line, command
        else:
            source.tally.leave("no change")


def import_family(
    self: Session,
    file: File,
    parent: str = "topix",
    *,
    date: Day | None = None,
    dry_run: bool = False,
    **reading: Unpack[ReadingOptions],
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

    with importing(self, "family", file, reading, parent=parent, date=date) as job:
        return job.apply(commands, again=True, dry_run=dry_run)


def _first_levels(
    desk: Desk, source: Source, parent: str, day: date_type | None
) -> Iterator[dict[str, object]]:
    from kijun.adapters.readers.kinds.levels import own_variant, read_levels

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
        elif variant := own_variant(source, row):
            yield {"index": preset, "level": row.level, "variant": variant, "start": row.day}
    if unknown and not starts:
        remedy = "Write its preset, such as topix-sector-3700, or its name, such as 輸送用機器"
        raise source.refusal(f"no sub-index is called {some(list(unknown))}", remedy)
    if unknown:
        desk.warnings.append(f"no sub-index is called {some(list(unknown))}")
