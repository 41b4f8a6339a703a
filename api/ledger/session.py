"""The one place where a database, the application and the clock meet."""

import copy
import getpass
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, date, datetime, time
from pathlib import Path
from types import TracebackType
from typing import BinaryIO, Self

from kijun.adapters import rules
from kijun.adapters.sql.address import connect
from kijun.adapters.sql.store import SqlStore
from kijun.commands.application.application import Application
from kijun.commands.application.batch import Actor
from kijun.commands.decisions.built_ins import BuiltIns
from kijun.commands.decisions.command import Progress, unwatched
from kijun.commands.log.embargo import Embargoes, ReadersLog, Withheld, refuse_writes
from kijun.commands.log.log import Log
from kijun.domain.basics.calendar import TOKYO, day_in_tokyo
from kijun.domain.basics.errors import Refusal

DEFAULT_LEDGER = "kijun.db"
LOCK_SECONDS = 30.0
MAX_ACTOR_LENGTH = 200

Day = date | str
File = str | Path | BinaryIO
AsOf = int | date | str | None


def in_plain_spelling(text: str) -> str:
    """A position, day or time with full-width characters as ASCII, and 2026年4月30日 as 2026-04-30."""
    if text.isascii():
        return text
    from kijun.adapters.readers.tables.cells import narrow, parse_date

    text = narrow(text)
    day, mark, time_of_day = text.partition("日")
    if mark:
        with suppress(ValueError):  # whoever reads it next refuses it
            return f"{parse_date(day + mark)} {time_of_day.strip()}".strip()
    return text


def as_day(value: Day | None, field: str = "date") -> date | None:
    if isinstance(value, str):
        try:
            return date.fromisoformat(in_plain_spelling(value))
        except ValueError:
            raise Refusal(f"{value[:40]!r} is not a date", "Write it as 2026-04-30", field=field) from None
    return value.date() if isinstance(value, datetime) else value


def as_time(value: date | str, field: str, *, bare_day: time = time.max) -> datetime:
    """A time without an offset is Tokyo's."""
    try:
        if isinstance(value, str):
            text = in_plain_spelling(value).replace("/", "-").removesuffix(" JST")  # as tables show it
            value = date.fromisoformat(text) if len(text) <= 10 else datetime.fromisoformat(text)
        if not isinstance(value, datetime):
            value = datetime.combine(value, bare_day)
        return (value if value.tzinfo else value.replace(tzinfo=TOKYO)).astimezone(UTC)
    except (ValueError, OverflowError):
        raise Refusal(
            f"{str(value)[:40]!r} is not a time", "Write it as 2026-04-30T15:30", field=field
        ) from None


def _as_moment(as_of: AsOf) -> int | datetime | None:
    """The position or the time that `as_of` names."""
    if isinstance(as_of, str):
        digits = in_plain_spelling(as_of).removeprefix("@")
        if digits.isdecimal() and len(digits) < 19:
            return int(digits)
    return as_time(as_of, "as_of") if isinstance(as_of, str | date) else as_of


def named(actor: str | None) -> Actor:
    try:
        name = (actor or os.environ.get("KIJUN_ACTOR") or getpass.getuser()).strip()
    except (OSError, KeyError):
        name = ""
    if (
        not name
        or len(name) > MAX_ACTOR_LENGTH
        or any(c < " " or "\x7f" <= c <= "\x9f" or "\ud800" <= c <= "\udfff" for c in name)
    ):
        raise Refusal(
            "the actor needs a name of one line", "Give it with --actor or KIJUN_ACTOR", field="actor"
        )
    return Actor(name)


def now() -> datetime:
    return datetime.now(UTC)


def _lock_seconds() -> float:
    try:
        return min(max(0.0, float(os.environ.get("KIJUN_LOCK_SECONDS") or LOCK_SECONDS)), 86_400.0)
    except ValueError:
        raise Refusal("KIJUN_LOCK_SECONDS is not a number", "Give it in seconds, such as 60") from None


class Session:
    def __init__(
        self, db: str | Path | None, actor: str | None, progress: Progress | None, *, create: bool
    ) -> None:
        self._actor = named(actor)
        self._db = db or os.environ.get("KIJUN_DB") or DEFAULT_LEDGER
        self._store = SqlStore(connect(self._db, _lock_seconds(), create=create))
        self._app = Application(
            self._store,
            now,
            progress or unwatched,
            BuiltIns(rules.EDITION, rules.opening_event),
        )
        self._embargoes = Embargoes(self._store)
        self._is_for_readers = False
        self._today: Callable[[], date] = lambda: day_in_tokyo(now())

    @contextmanager
    def _reading(self, as_of: AsOf = None) -> Iterator[Log]:
        with self._app.reading(_as_moment(as_of)) as log:
            withheld = self._withheld() if self._is_for_readers else {}
            yield ReadersLog(log, withheld) if withheld else log

    def _withheld(self) -> Withheld:
        return self._embargoes.on(self._today())

    def for_readers(self, *, on: Day | None = None) -> Self:
        """The same ledger as readers may see it today in Tokyo, or `on` another day. It only reads."""
        view = copy.copy(self)
        view._is_for_readers, view._actor = True, Actor(self._actor.name, permit=refuse_writes)
        if day := as_day(on, "on"):
            view._today = lambda: day
        return view

    def disconnect(self) -> None:
        """Let go of the database. A `with` block does this at its end."""
        self._store.database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.disconnect()
