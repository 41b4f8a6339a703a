"""What readers are given: the feed, the list of what is withheld, and a mark of when either changes."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date
from heapq import merge
from itertools import islice
from pathlib import Path

from kijun.adapters.sql.tokens import Token, Tokens
from kijun.commands.log.backup import exported
from kijun.commands.log.chain import Head
from kijun.commands.log.embargo import NEVER
from kijun.commands.log.log import Log
from kijun.domain.basics.errors import Refusal
from kijun.domain.history.events import TOPICS, can_be_withheld
from kijun.ledger.session import AsOf, Session
from kijun.projections.audit.journal import lines_at
from kijun.projections.published.choice import Choice, chosen
from kijun.projections.tables.reader import LAST, Between
from kijun.projections.tables.rows import DayRow


@dataclass(frozen=True, slots=True)
class WithheldEvent:
    position: int
    announce_on: date | None = None  # none for what is the desk's alone
    type: str | None = None
    code: str | None = None
    name: str | None = None
    summary: str | None = None


def withheld(self: Session, *, as_of: AsOf = None) -> list[WithheldEvent]:
    """The events that readers may not see yet. Readers are told only their positions."""
    with self._reading(as_of) as log:
        days = {at: None if day == NEVER else day for at, day in self._withheld().items()}
        positions = sorted(at for at in days if at <= log.position)
        if self._is_for_readers:
            return [WithheldEvent(at) for at in positions]
        return [
            WithheldEvent(each.position, days[each.position], each.type, each.code, each.name, each.summary)
            for each in lines_at(log, positions)
        ]


def events(
    self: Session, after: int = 0, *, limit: int = 100, topic: Choice = None, as_of: AsOf = None
) -> list[tuple[Head, bytes]]:
    """The events past a position: each one's position and hash, and the line that is hashed.

    For readers, the line of a withheld event is empty.
    """
    topics = chosen(topic) or []
    if unknown := sorted(set(topics) - TOPICS.keys()):
        remedy = f"Choose from {', '.join(TOPICS)}"
        raise Refusal(f"there is no topic {unknown[0][:60]}", remedy, field="topic")
    with self._reading(as_of) as log:
        if not 0 <= after <= log.position:
            raise Refusal(f"there is no position {after}", f"The log ends at {log.position}", field="after")
        if topics:
            wanted = islice(_positions(log, after, limit, topics), max(limit, 0))
            found = [line for position in wanted for line in exported(log.store, position - 1, position)]
        else:
            found = list(exported(log.store, after, min(log.position, after + limit)))
        return [(head, b"" if head.position in log.withheld else line) for head, line in found]


def _positions(log: Log, after: int, limit: int, topics: Collection[str]) -> Iterator[int]:
    """A filter that may match a withheld event gives all of them, or it would tell their topics."""
    links = log.store.recorder.select_notifications(after + 1, limit, log.position, list(topics))
    hidden = log.withheld if any(can_be_withheld(TOPICS[topic]) for topic in topics) else ()
    in_range = sorted(each for each in hidden if after < each <= log.position)
    return iter(dict.fromkeys(merge((link.id for link in links), in_range)))


@dataclass(frozen=True, slots=True)
class Edition:
    """All that an answer can depend on. While this stays the same, so does every answer."""

    head: Head
    last_published: date | None
    publication: Head | None  # of that day
    withheld: frozenset[int]


def edition(self: Session, as_of: AsOf = None, through: date | None = None) -> Edition:
    """For the service's caches, and no part of `Ledger`. Publications after `through` are not counted."""
    with self._reading(as_of) as log:
        head, withheld = log.store.head(log.position), frozenset(log.withheld)
        for last in log.store.rows(DayRow, log.position, LAST, date=Between(None, through)):
            return Edition(head, date.fromisoformat(last.date), log.store.head(last.position), withheld)
        return Edition(head, None, None, withheld)


def next_day(self: Session) -> date | None:
    """As in `status`, without the cost of trying the close."""
    with self._reading() as log:
        return log.state_at(log.position).market.next_day()


def address(self: Session) -> str | Path:
    """What a worker process opens."""
    return self._db


def head_and_tokens(self: Session, secrets: Collection[str]) -> tuple[Head, dict[str, Token]]:
    """`head` and `authenticate` at their cheapest, since every request asks."""
    with self._store.reading():
        return self._store.head(), Tokens(self._store.database).find(secrets)
