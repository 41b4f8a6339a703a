"""A state as bytes: lines of JSON and not a pickle, so that opening someone else's ledger can run no code."""

import zlib
from dataclasses import dataclass, replace
from datetime import date
from itertools import islice

from kijun.commands.log.shelves import Codec, ListShelf, Shelf
from kijun.domain.basics.errors import KijunError, LedgerDamaged, LedgerUnavailable
from kijun.domain.history.agenda import Pending
from kijun.domain.history.events import DayPublished, Event
from kijun.domain.history.state import State
from kijun.domain.market.index import Trail
from kijun.domain.market.market import DayOfDividends
from kijun.domain.market.security import Security

LAYOUT = 2
"""Raise this whenever the state's shape or meaning changes. Checkpoints of another layout are ignored."""

KEPT_EVERY_MONTHS = 6


@dataclass(slots=True)
class _Contents:
    """The first line: the state without its bulk, and the keys of the lines that hold that."""

    state: State
    securities: int
    pending: list[int]
    dividends: list[date]
    trails: dict[str, list[int]]


_CONTENTS = Codec[_Contents](_Contents)
_SECURITY = Codec[Security](Security)
_PENDING = Codec[Pending](Pending)
_DIVIDENDS = Codec[DayOfDividends](DayOfDividends)
_TRAIL = Codec[Trail](Trail)


def _lines(state: State, *, afresh: bool = False) -> bytes:
    market, agenda = state.market, state.agenda
    indices = {name: replace(index, shares_before={}) for name, index in market.indices.items()}
    contents = _Contents(
        replace(
            state,
            market=replace(market, securities=[], dividends={}, indices=indices),
            agenda=replace(agenda, pending={}),
        ),
        len(market.securities),
        list(agenda.pending),
        list(market.dividends),
        {name: list(index.shares_before) for name, index in market.indices.items()},
    )
    lines = [_CONTENTS.encode(contents), *_SECURITY.lines(market.securities, afresh)]
    lines += *_PENDING.lines(agenda.pending, afresh), *_DIVIDENDS.lines(market.dividends, afresh)
    for index in market.indices.values():
        lines += _TRAIL.lines(index.shares_before, afresh)
    return b"\n".join(lines)


def dump(state: State, *, keep: bool = False) -> bytes:
    # The next close replaces a checkpoint that is not kept, so packing it would only cost time.
    return zlib.compress(_lines(state), 1 if keep else 0)


def load(position: int, data: bytes) -> State:
    try:
        lines = iter(zlib.decompress(data).split(b"\n"))
        contents = _CONTENTS.decode(next(lines))
    except (zlib.error, LedgerUnavailable) as error:
        raise damaged(position) from error
    state, market = contents.state, contents.state.market
    market.securities = ListShelf(_SECURITY, islice(lines, contents.securities))
    state.agenda.pending = Shelf(_PENDING, contents.pending, lines)
    market.dividends = Shelf(_DIVIDENDS, contents.dividends, lines)
    for name, securities in contents.trails.items():
        market.indices[name].shares_before = Shelf(_TRAIL, securities, lines)
    return state


def matches(state: State, data: bytes) -> bool:
    expected = _lines(state)
    try:
        if expected == zlib.decompress(data):
            return True
        # Another version of pydantic may have spelled the same state differently.
        return expected == _lines(load(state.position, data), afresh=True)
    except (zlib.error, KijunError, LookupError):
        return False


def damaged(position: int) -> LedgerDamaged:
    return LedgerDamaged(
        position, "its checkpoint is not the state that the log gives; `kijun rebuild` makes it again"
    )


def is_kept_after(event: Event, state: State) -> bool:
    """A state is kept at each half-year's end, which bounds any replay, and after a correction."""
    if not isinstance(event, DayPublished):
        return False
    period_ends = event.day.month % KEPT_EVERY_MONTHS == 0 and event.day == state.market.calendar.month_end(
        event.day
    )
    return period_ends or bool(event.publication.replayed)
