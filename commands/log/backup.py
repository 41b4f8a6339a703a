"""The log as JSON Lines: the backup, the auditor's copy, and the way between databases."""

import json
import re
from collections.abc import Iterable, Iterator

from eventsourcing.persistence import StoredEvent

from kijun.commands.log.chain import GENESIS, Head, hash_of, line, line_of
from kijun.commands.log.store import Store
from kijun.domain.basics.errors import LedgerDamaged, Refusal

PAGE = 100
_LINE = re.compile(
    rb'\{"position":\d+,"stream":"([\w/-]+)","topic":"(\w+)","previous":"[0-9a-f]{64}","event":([^\0]*)\}'
)
_COPY_AGAIN = "Copy the export again, byte for byte"


def exported(store: Store, after: int, until: int) -> Iterator[tuple[Head, bytes]]:
    """Each event's line, with its position and hash. A broken chain stops it: that could not be restored."""
    head = store.head(after) if after else Head(0, GENESIS)
    while head.position < until and (page := store.links(head.position, min(PAGE, until - head.position))):
        for link in page:
            text = line_of(link, head.hash)
            head = Head(head.position + 1, hash_of(text))
            if head != Head(link.id, link.hash):
                raise LedgerDamaged(head.position, "the event is missing, or does not match its hash")
            yield head, text


def last_line(head: Head) -> bytes:
    """Ends an export, so that one cut short at a line's end is not taken for whole."""
    return json.dumps({"head": head.position, "hash": head.hash}, separators=(",", ":")).encode()


def append_exported(store: Store, lines: Iterable[bytes]) -> None:
    """Put an export's events into an empty log, byte for byte."""
    head, ended = Head(0, GENESIS), False
    page: list[StoredEvent] = []
    for number, raw in enumerate(lines, 1):
        text = raw.rstrip(b"\r\n")
        if not text:
            continue
        if ended:
            raise Refusal("the export goes on after its last line", _COPY_AGAIN, line=number)
        if ended := head.position > 0 and text == last_line(head):
            continue
        page.append(_stored(text, head, number))
        head = Head(head.position + 1, hash_of(text))
        if len(page) == PAGE:
            store.recorder.insert_events(page)
            page = []
    if not ended:
        raise Refusal(f"the export is cut off after position {head.position}", _COPY_AGAIN)
    store.recorder.insert_events(page)


def _stored(text: bytes, head: Head, number: int) -> StoredEvent:
    if parts := _LINE.fullmatch(text):
        event = StoredEvent(parts[1].decode(), head.position + 1, parts[2].decode(), parts[3])
        whole = (
            line(event.originator_version, event.originator_id, event.topic, head.hash, event.state) == text
        )
        if whole and text.decode(errors="ignore").encode() == text:
            return event
    if not head.position:
        raise Refusal("this is not the start of an exported log", "Make one with `kijun backup`", line=number)
    raise Refusal(
        "it does not follow from the line before, so one of the two was changed", _COPY_AGAIN, line=number
    )
