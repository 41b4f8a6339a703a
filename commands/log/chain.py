"""The hash chain. An event's hash is the SHA-256 of its exported line, which holds the hash before it."""

import hashlib
from dataclasses import dataclass
from json.encoder import encode_basestring_ascii as quoted

from eventsourcing.persistence import Notification

GENESIS = "0" * 64


@dataclass(frozen=True)
class Link(Notification):
    """A stored event with its hash."""

    hash: str


@dataclass(frozen=True, slots=True)
class Head:
    position: int
    hash: str


def line(position: int, stream: object, topic: str, previous: str, state: bytes) -> bytes:
    header = f'{{"position":{position},"stream":{quoted(str(stream))},"topic":{quoted(topic)}'
    return b'%s,"previous":"%s","event":%s}' % (header.encode(), previous.encode(), state)


def line_of(link: Link, previous: str) -> bytes:
    return line(link.id, link.originator_id, link.topic, previous, link.state)


def hash_of(exported_line: bytes) -> str:
    return hashlib.sha256(exported_line).hexdigest()
