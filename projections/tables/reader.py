"""How a question reaches the read models, and the look-ups that most questions share."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Protocol, TypeVar

from kijun.domain.basics.errors import Refusal
from kijun.domain.history.events import DayPublished, Entry
from kijun.projections.tables.rows import DayRow, IndexRow, ProfileRow, Row, SecurityRow

R = TypeVar("R", bound=Row)


@dataclass(frozen=True, slots=True)
class Between:
    """A range for a column, both ends included. An end that is none is open."""

    low: int | str | date | None
    high: int | str | date | None


Match = int | str | date | Between | Collection[int] | Collection[str] | None


@dataclass(frozen=True, slots=True)
class Page:
    offset: int = 0
    limit: int | None = None
    backwards: bool = False


EVERYTHING = Page()
FIRST = Page(limit=1)
LAST = Page(limit=1, backwards=True)


class Reader(Protocol):
    """The read models and the log, as they stood at one position."""

    @property
    def position(self) -> int: ...

    def rows(self, table: type[R], page: Page = EVERYTHING, **where: Match) -> list[R]:
        """Rows in the order of their key. A condition of none matches every row."""

    def latest(self, table: type[R], position: int, **where: Match) -> list[R]:
        """Each security's last row up to `position`."""

    def entry(self, position: int) -> Entry: ...

    def entries(self, positions: Iterable[int]) -> list[Entry]: ...

    def stream(self, name: str) -> list[Entry]: ...

    def revisions(self, actions: Iterable[int], before: int) -> dict[int, Entry]:
        """The last amendment or deferral of each action that has one."""


def number(text: str | None) -> Decimal | None:
    return None if text is None else Decimal(text)


def published_day(reader: Reader, day: date | None) -> DayRow:
    """The publication of `day`, or the last one."""
    if found := reader.rows(DayRow, LAST, date=day):
        return found[0]
    first, last = reader.rows(DayRow, FIRST), reader.rows(DayRow, LAST)
    if not last:
        raise Refusal("no day is published yet", "Close one with `kijun close`")
    remedy = f"The business days from {first[0].date} to {last[0].date} are published"
    raise Refusal(f"{day} is not published", remedy, field="date")


def publication_at(reader: Reader, position: int) -> DayPublished:
    event = reader.entry(position).event
    assert isinstance(event, DayPublished)
    return event


def positions_between(reader: Reader, since: date | None, until: date | None) -> Between:
    """The positions of the publications in a range of days, which is how the tables are ordered."""
    if since is None and until is None:
        return Between(None, None)
    ends = [
        row.position for end in (FIRST, LAST) for row in reader.rows(DayRow, end, date=Between(since, until))
    ]
    return Between(*ends) if ends else Between(0, 0)


def known_index(reader: Reader, index: str) -> IndexRow:
    if found := reader.rows(IndexRow, LAST, index_id=index):
        return found[0]
    known = ", ".join(dict.fromkeys(row.index_id for row in reader.rows(IndexRow))) or "none"
    raise Refusal(f"there is no index {index}", f"The ledger has {known}", field="index")


def bearers(reader: Reader, code: str) -> list[int]:
    """Every security that has borne `code`."""
    if found := sorted({row.security for row in reader.rows(SecurityRow, code=code)}):
        return found
    raise Refusal(f"the ledger has no security {code}", "`kijun securities` lists them", field="code")


def codes(reader: Reader, securities: Iterable[int | None]) -> dict[int | None, str]:
    wanted = {security for security in securities if security is not None}
    return {
        row.security: row.code
        for row in reader.rows(SecurityRow, security=wanted if len(wanted) < 500 else None)
    }


def profiles(reader: Reader, position: int) -> dict[int, ProfileRow]:
    return {row.security: row for row in reader.latest(ProfileRow, position)}
