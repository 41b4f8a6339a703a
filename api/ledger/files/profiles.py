"""Named ways to read a file. They are kept in the log, so that a whole desk and the service share them."""

from collections.abc import Mapping
from dataclasses import dataclass

from kijun.adapters.readers.formats.reading import Reading, spelled
from kijun.commands.application.batch import Batch
from kijun.commands.application.receipt import Receipt
from kijun.commands.decisions.validation import validated
from kijun.commands.log.log import Log
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.wording import quoted, some
from kijun.domain.history.events import ReadingProfileSaved
from kijun.ledger.session import AsOf, Session
from kijun.projections.tables.rows import JournalRow

Pairs = Mapping[str, str | int] | None


@dataclass(frozen=True, slots=True)
class ReadingProfile:
    name: str
    columns: str
    units: str
    encoding: str | None
    sheet: str | None


def save_profile(
    self: Session,
    name: str,
    *,
    columns: Pairs = None,
    units: Pairs = None,
    encoding: str | None = None,
    sheet: str | None = None,
    dry_run: bool = False,
) -> Receipt:
    """Keep a way to read a file, for any import's `profile`. It replaces an earlier one of that name."""
    event = _checked(name, columns, units, encoding, sheet)
    if not (columns or units or encoding or sheet):
        raise Refusal("the profile says nothing", "Give --column, --unit, --encoding or --sheet")

    def work(batch: Batch) -> None:
        if _saved(batch.desk.log).get(name) != event:
            batch.record_all([event])

    return self._app.transact(self._actor, work, dry_run=dry_run)


def reading_profiles(self: Session, *, as_of: AsOf = None) -> list[ReadingProfile]:
    """The saved ways to read a file."""
    with self._reading(as_of) as log:
        return [
            ReadingProfile(name, spelled(each.columns), spelled(each.units), each.encoding, each.sheet)
            for name, each in sorted(_saved(log).items())
        ]


def resolved(
    session: Session,
    *,
    skip_bad_rows: bool = False,
    columns: Pairs = None,
    units: Pairs = None,
    encoding: str | None = None,
    sheet: str | None = None,
    profile: str | None = None,
) -> Reading:
    """An import's reading options, laid over those of the profile that they name."""
    given = base = _checked("given", columns, units, encoding, sheet)
    if profile:
        with session._reading() as log:
            saved = _saved(log)
        if profile not in saved:
            remedy = f"Use one of {some(sorted(saved))}" if saved else "Save it with `kijun profile save`"
            raise Refusal(f"there is no profile {quoted(profile)}", remedy, field="profile")
        base = saved[profile]
    return Reading(
        skip_bad_rows,
        base.columns | given.columns,
        base.units | given.units,
        given.encoding or base.encoding,
        given.sheet or base.sheet,
    )


def _saved(log: Log) -> dict[str, ReadingProfileSaved]:
    entries = log.entries(row.position for row in log.rows(JournalRow, type=ReadingProfileSaved.topic))
    return {each.event.name: each.event for each in entries if isinstance(each.event, ReadingProfileSaved)}


def _checked(
    name: str, columns: Pairs, units: Pairs, encoding: str | None, sheet: str | None
) -> ReadingProfileSaved:
    from kijun.adapters.readers.tables.units import factor_of

    texts = {
        field: {key: str(value) for key, value in (pairs or {}).items()}
        for field, pairs in (("columns", columns), ("units", units))
    }
    profile = validated(ReadingProfileSaved, {"name": name, "encoding": encoding, "sheet": sheet, **texts})
    for unit in profile.units.values():
        factor_of(unit)
    try:
        "0".encode(encoding or "utf-8")
    except (LookupError, UnicodeError):
        remedy = "Write it like utf-8, cp932 or euc-jp"
        raise Refusal(f"{quoted(encoding or '')} is not an encoding", remedy, field="encoding") from None
    return profile
