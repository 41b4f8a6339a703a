"""A state as bytes: lines of JSON and not a pickle, so that opening someone else's ledger can run no code."""

from copy import copy
from dataclasses import dataclass, replace
from datetime import date
from itertools import islice
from typing import Any

import zstandard

from kijun.commands.log.shelves import Codec, ListShelf, Shelf
from kijun.domain.basics.errors import KijunError, LedgerDamaged, LedgerUnavailable
from kijun.domain.history.agenda import Pending
from kijun.domain.history.events import DayPublished, Event
from kijun.domain.history.facts import Correction, Named
from kijun.domain.history.state import State
from kijun.domain.market.index import Trail
from kijun.domain.market.market import DayOfDividends
from kijun.domain.market.security import Security

LAYOUT = 3
"""Raise this whenever the state's shape or meaning changes. Checkpoints of another layout are ignored."""

KEPT_EVERY_MONTHS = 6
_UNPACKING_FAULTS = zstandard.ZstdError, MemoryError  # a damaged header can claim any size


@dataclass(slots=True)
class _Contents:
    """The first line: the state without its bulk, and the keys of the lines that hold that."""

    state: State
    securities: int
    shelves: list[list[int] | list[date]]  # in the order of `_shelves`


_CONTENTS = Codec[_Contents](_Contents)
_SECURITY = Codec[Security](Security)
_PENDING = Codec[Pending](Pending)
_DIVIDENDS = Codec[DayOfDividends](DayOfDividends)
_CORRECTION = Codec[Correction](Correction)
_VERSIONS = Codec[list[Named]](list[Named])
_PRICES = Codec[dict[int, int]](dict[int, int])
_TRAIL = Codec[Trail](Trail)


def _shelves(state: State) -> list[tuple[object, str, Codec[Any]]]:
    """The state's bulky mappings: the owner of each, its name there, and how its records are written."""
    return [
        (state.agenda, "pending", _PENDING),
        (state.market, "dividends", _DIVIDENDS),
        (state, "corrections", _CORRECTION),
        (state, "replayed_prices", _PRICES),
        (state.facts, "versions", _VERSIONS),
        *((index, "shares_before", _TRAIL) for index in state.market.indices.values()),
    ]


def _without_bulk(state: State) -> State:
    agenda = copy(state.agenda)  # first, since reading it may plan for new indices
    indices = {name: copy(index) for name, index in state.market.indices.items()}
    market = replace(state.market, securities=[], indices=indices)
    light = replace(state, market=market, last_planned=agenda, facts=copy(state.facts))
    for owner, name, _ in _shelves(light):
        setattr(owner, name, {})
    return light


def _lines(state: State, *, afresh: bool = False) -> bytes:
    shelves = [(getattr(owner, name), codec) for owner, name, codec in _shelves(state)]
    securities = state.market.securities
    contents = _Contents(_without_bulk(state), len(securities), [list(records) for records, _ in shelves])
    lines = [_CONTENTS.encode(contents), *_SECURITY.lines(securities, afresh)]
    for records, codec in shelves:
        lines += codec.lines(records, afresh)
    return b"\n".join(lines)


def dump(state: State) -> bytes:
    # The quickest level leaves a ninth, which saves more in writing and reading than it costs.
    return zstandard.ZstdCompressor(level=1, write_checksum=True).compress(_lines(state))


def load(position: int, data: bytes) -> State:
    try:
        lines = iter(zstandard.decompress(data).split(b"\n"))
        contents = _CONTENTS.decode(next(lines))
    except (*_UNPACKING_FAULTS, LedgerUnavailable) as error:
        raise damaged(position) from error
    state = contents.state
    state.market.securities = ListShelf(_SECURITY, islice(lines, contents.securities))
    for (owner, name, codec), keys in zip(_shelves(state), contents.shelves, strict=False):
        setattr(owner, name, Shelf(codec, keys, lines))
    return state


def matches(state: State, data: bytes) -> bool:
    expected = _lines(state)
    try:
        if expected == zstandard.decompress(data):
            return True
        # Another version of pydantic may have spelled the same state differently.
        return expected == _lines(load(state.position, data), afresh=True)
    except (*_UNPACKING_FAULTS, KijunError, LookupError):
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
