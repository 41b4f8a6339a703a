"""A newer list of listed issues (上場銘柄一覧) against the ledger, as the actions that would bring it in."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date

from kijun.commands.decisions.command import Desk, Fields
from kijun.commands.decisions.indices.family import reclassification
from kijun.domain.actions.standing import ChangeParticulars
from kijun.domain.basics.calendar import ONE_DAY, month_start
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.values import exchange_of
from kijun.domain.basics.wording import some
from kijun.domain.market.security import Security
from kijun.projections.published.names import Names
from kijun.projections.tables.reader import LAST, Between
from kijun.projections.tables.rows import DayRow

_CLASSES = ("sector", "size")
MANY_GONE = 10  # with over a tenth of the ledger's issues absent, the list is probably only a part


@dataclass(frozen=True, slots=True)
class ListChange:
    code: str
    name: str
    change: str
    ledger: str | None
    file: str | None
    command: Fields


@dataclass(frozen=True, slots=True)
class ListComparison:
    date: date
    changes: list[ListChange]
    warnings: list[str]


_Found = Iterator[tuple[str | None, str, Fields]]
"""What the ledger says, what the file says, and the command without its code and date."""


class Lists:
    """The ledger's issues and a file's, side by side on the file's day."""

    def __init__(self, desk: Desk, day: date, rows: Mapping[str, Fields]) -> None:
        self.desk, self.market, self.day, self.rows = desk, desk.market, day, rows
        found = ((code, desk.market.find(code, day)) for code in rows)
        # A listing that is entered for a later day is known; one that has gone is not.
        self.known = {code: each for code, each in found if each and not each.is_delisted(day)}
        closes = desk.log.rows(DayRow, LAST, date=Between(None, day))
        self._names = Names(desk.log, (each.id for each in self.known.values()))
        self._close = closes[0].position if closes else 0

    def moves(self, security: Security, row: Fields) -> _Found:
        if not security.first_standing.segments and security.implied:
            return  # a weight file does not say where an issue is listed
        then, eventually = security.standing(self.day), security.standing(date.max)
        for segment in row.get("segments", ()):
            if segment not in (*then.segments, *eventually.segments):
                yield (
                    then.segment_on(exchange_of(segment)),
                    segment,
                    {"type": "change_segment", "segment": segment},
                )

    def names(self, security: Security, row: Fields) -> _Found:
        pending = (case.action for case in self.desk.state.agenda.involving(security.id))
        coming = (action.name for action in pending if isinstance(action, ChangeParticulars))
        ours = {security.name, self._names.name(security.id, self._close), *coming}
        if "name" in row and _plain(row["name"]) not in {_plain(name) for name in ours if name}:
            yield security.name, row["name"], {"type": "change_particulars", "name": row["name"]}

    def classes(self, security: Security, row: Fields) -> _Found:
        stated = {name: row[name] for name in _CLASSES if name in row}
        # Against every pending change, and any class that the ledger was given after the list's day.
        stated = security.newer_classes(self.day, stated)
        differing = reclassification(self.desk, security, stated, date.max)
        for name in (name for name in _CLASSES if differing.get(name)):
            yield security.classes.get(name), row[name], {"type": "classify", name: row[name]}

    def differing(self, change: str, warn: Callable[[str], None]) -> list[ListChange]:
        """The issues that both know, and that differ in one of the `PARTICULARS`."""
        found = [
            ListChange(
                code, each.name, change, ours, theirs, {"code": code, "date": self.effective_day(), **command}
            )
            for code, each in self.known.items()
            for ours, theirs, command in PARTICULARS[change](self, each, self.rows[code])
        ]
        if change == "name" and len(found) > max(len(self.known) / 3, MANY_GONE):
            warn(f"{len(found):,} names differ, so the list spells them its own way; they are left out")
            return []
        return found

    def unknown(self, warn: Callable[[str], None]) -> list[Fields]:
        """The new issues, but for those of segments that the ledger does not follow.

        It follows a segment that an index is made of, or of which it has the real figures of most issues.
        """
        kinds = {"common", *(each.kind for each in self.known.values())}
        rows = [row for row in self.rows.values() if row.get("kind") in kinds and row.get("segments")]
        listed = Counter(segment for row in rows for segment in row["segments"])
        real = (code for code, each in self.known.items() if not each.implied)
        held = Counter(segment for code in real for segment in self.rows[code].get("segments", ()))
        followed = {segment for segment in listed if 2 * held[segment] >= listed[segment]}
        followed |= {each for index in self.market.active_indices() for each in index.definition.segments}
        unknown = [row for row in rows if row["code"] not in self.known]
        new = [row for row in unknown if followed.intersection(row["segments"])]
        if unfollowed := len(unknown) - len(new):
            warn(f"{unfollowed:,} issues are left out, of segments that the ledger does not follow")
        return new

    def listings(self, new: list[Fields]) -> Iterator[ListChange]:
        # The month decides when a new issue joins, so the list's own day is kept while it is not too late.
        in_time = not self.market.is_published(self.market.calendar.month_end(self.day, 1))
        day = self.market.calendar.roll_back(self.day) if in_time else self.effective_day()
        for row in new:
            command = {"type": "list_security", "date": day, **row}
            yield ListChange(row["code"], row["name"], "listing", None, " ".join(row["segments"]), command)

    def delistings(self) -> Iterator[ListChange]:
        kinds = {row.get("kind") for row in self.rows.values()}
        kinds |= {"foreign"} if "etf" in kinds else set()  # a list with funds is of the whole exchange
        exchanges = {
            exchange_of(segment) for row in self.rows.values() for segment in row.get("segments", ())
        }
        for each in self.market.securities:
            if each.code in self.rows or each.kind not in kinds or each.status == "withdrawn":
                continue
            if each.delisted_on or (each.listed_on or self.day) > self.day:
                continue
            segments = each.standing(date.max).segments
            covered = [segment for segment in segments if exchange_of(segment) in exchanges]
            if covered or (not segments and each.kind != "other" and "tokyo" in exchanges):
                command = {"type": "delist_security", "code": each.code, "date": self.effective_day()}
                only = {"exchange": exchange_of(covered[0])} if len(covered) < len(segments) else {}
                yield ListChange(each.code, each.name, "delisting", " ".join(covered), None, command | only)

    def effective_day(self) -> date:
        return max(self.day, self.market.next_day() or self.day)


PARTICULARS: dict[str, Callable[[Lists, Security, Fields], _Found]] = {
    "move": Lists.moves,
    "name": Lists.names,
    "class": Lists.classes,
}
"""What is compared for an issue that both know. Another particular is one more entry."""


def compare(desk: Desk, day: date, rows: Mapping[str, Fields]) -> ListComparison:
    """`rows` holds, by code, the fields that would register each issue."""
    if (first := desk.market.first_day) and day < month_start(first) - ONE_DAY:
        raise Refusal(f"the list is of {day}, before the ledger began on {first}", "Give a newer list")
    lists, warnings = Lists(desk, day, rows), list[str]()
    listings, delistings = list(lists.listings(lists.unknown(warnings.append))), list(lists.delistings())
    changes = [*listings, *delistings]
    for change in PARTICULARS:
        changes += lists.differing(change, warnings.append)
    warnings += _cautions(listings, delistings, len(lists.known))
    if changes:
        warnings.append("a list does not say when a change happened; take each date from its notice")
    return ListComparison(day, changes, warnings)


def _cautions(listings: list[ListChange], delistings: list[ListChange], known: int) -> Iterator[str]:
    if uncounted := [each.code for each in listings if not each.command.get("listed_shares")]:
        yield f"fill in listed_shares, or give a file of them with --shares, for {some(uncounted)}"
    if unweighed := [each.code for each in listings if "ffw" not in each.command]:
        yield f"unless you fill in ffw, the FFW is 1 for {some(unweighed)}"
    if len(delistings) > max(known / MANY_GONE, MANY_GONE):
        yield f"the list lacks {len(delistings):,} of the ledger's issues; check that it is whole"


def _plain(name: str) -> str:
    """Without width, case, spaces and the kind of dash, none of which makes a new name."""
    folded = unicodedata.normalize("NFKC", name).casefold().replace("_", " ")
    return "".join("-" if each in "‐‑–—―−" else each for each in folded if not each.isspace())
