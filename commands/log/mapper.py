"""Entries to stored bytes and back. Topics are stable names, never module paths."""

import re
from functools import cache
from typing import Generic, TypeVar

from eventsourcing.domain import DomainEventProtocol
from eventsourcing.persistence import JSONTranscoder, Mapper, StoredEvent
from pydantic import ValidationError

from kijun.domain.basics.errors import LedgerDamaged, LedgerUnavailable
from kijun.domain.basics.values import Record
from kijun.domain.history.events import FORMAT, TOPICS, Entry, Event, Stamp

E = TypeVar("E", bound=Event)
_STATED_FORMAT = re.compile(rb'\{"stamp":\{"format":(\d{1,9})')  # every format begins so


class _Stored(Record, Generic[E]):
    stamp: Stamp
    data: E


@cache
def _stored(topic: str) -> type[_Stored[Event]]:
    return _Stored.__class_getitem__(TOPICS[topic])  # type: ignore[return-value]


def newer_format(found: int) -> LedgerUnavailable:
    return LedgerUnavailable(
        f"This ledger is in format {found}, and this release reads formats up to {FORMAT}. Upgrade Kijun."
    )


def decode(stored: StoredEvent) -> Entry:
    # A later format upcasts the older ones here. Stored bytes never change, because the chain covers them.
    position = stored.originator_version
    try:
        body = _stored(stored.topic).model_validate_json(stored.state)
    except (KeyError, ValidationError) as error:
        if (stated := _STATED_FORMAT.match(stored.state)) and int(stated[1]) > FORMAT:
            raise newer_format(int(stated[1])) from None
        raise LedgerDamaged(position, f"it is not a readable {stored.topic} event") from error
    if body.stamp.format > FORMAT:
        raise newer_format(body.stamp.format)
    return Entry(position, body.stamp, body.data)


class EntryMapper(Mapper[str]):
    def __init__(self) -> None:
        super().__init__(JSONTranscoder())

    def to_stored_event(self, domain_event: DomainEventProtocol[str]) -> StoredEvent:
        assert isinstance(domain_event, Entry)
        entry, topic = domain_event, domain_event.event.topic
        body = _stored(topic).model_construct(stamp=entry.stamp, data=entry.event)
        return StoredEvent(
            entry.originator_id, entry.position, topic, body.model_dump_json(exclude_none=True).encode()
        )

    def to_domain_event(self, stored_event: StoredEvent) -> Entry:
        return decode(stored_event)
