"""A state as bytes. JSON and not pickle, so that opening someone else's ledger can run no code."""

import zlib
from dataclasses import dataclass
from functools import cache

from pydantic import TypeAdapter, ValidationError

from kijun.domain.agenda import Agenda, Pending
from kijun.domain.errors import LedgerDamaged
from kijun.domain.events import DayPublished, Event
from kijun.domain.margin.records import Screening
from kijun.domain.market import Market
from kijun.domain.state import Correction, State

LAYOUT = 1
"""Raise this whenever the state's shape or meaning changes. Checkpoints of another layout are ignored."""


@dataclass(slots=True)
class _Saved:
    market: Market
    position: int
    pending: list[Pending]
    corrections: dict[int, Correction]
    screening: Screening
    four_eyes: bool
    proposals: dict[int, str]


@cache
def _adapter() -> TypeAdapter[_Saved]:
    return TypeAdapter(_Saved)


def _as_json(state: State) -> bytes:
    pending = [state.agenda.pending[position] for position in sorted(state.agenda.pending)]
    saved = _Saved(
        state.market,
        state.position,
        pending,
        state.corrections,
        state.screening,
        state.four_eyes,
        state.proposals,
    )
    return _adapter().dump_json(saved, exclude_defaults=True)


def dump(state: State) -> bytes:
    return zlib.compress(_as_json(state), 1)


def load(position: int, data: bytes) -> State:
    try:
        s = _adapter().validate_json(zlib.decompress(data))
    except (zlib.error, ValidationError) as error:
        raise damaged(position) from error
    return State(
        s.market, s.position, Agenda(s.pending), s.corrections, s.screening, s.four_eyes, s.proposals
    )


def matches(state: State, data: bytes) -> bool:
    try:
        return _as_json(state) == zlib.decompress(data)
    except zlib.error:
        return False


def damaged(position: int) -> LedgerDamaged:
    return LedgerDamaged(
        position, "its checkpoint is not the state that the log gives; `kijun rebuild` makes it again"
    )


def is_kept_after(event: Event, state: State) -> bool:
    """A state is kept at each quarter's end, which bounds any replay, and after a correction."""
    if not isinstance(event, DayPublished):
        return False
    quarter_end = event.day.month % 3 == 0 and event.day == state.market.calendar.month_end(event.day)
    return quarter_end or bool(event.publication.replayed)
