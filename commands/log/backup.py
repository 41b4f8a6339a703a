"""The log as JSON Lines: the backup, the auditor's copy, and the way between databases."""

import json
import re
from collections.abc import Iterable, Iterator

from eventsourcing.persistence import StoredEvent

from kijun.commands.log.chain import GENESIS, Head, hash_of, line, line_of
from kijun.commands.log.mapper import decode
from kijun.commands.log.store import Store
from kijun.domain.basics.errors import LedgerDamaged, Refusal
from kijun.domain.history.events import MarginDesignated, MarginReleased, MarginScreened, ReviewAdopted
from kijun.projections.tables.project import sortable
from kijun.projections.tables.reader import LAST
from kijun.projections.tables.rows import JournalRow

PAGE = 100
_LINE = re.compile(
    rb'\{"position":\d+,"stream":"([ !#-~]+)","topic":"(\w+)","previous":"[0-9a-f]{64}","event":([^\0]*)\}'
)
_COPY_AGAIN = "Copy the export again, byte for byte"
_DECISIONS = MarginDesignated.topic, MarginReleased.topic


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
    if head.position < until:
        raise LedgerDamaged(head.position + 1, "the event is missing")


def last_restorable(store: Store, position: int) -> int:
    """`position`, or the one before a margin screening or a review that it would part from its decisions."""
    following = store.links_at([position + 1])
    reviews = store.rows(JournalRow, position, LAST, type=ReviewAdopted.topic) if following else []
    if reviews and reviews[0].recorded_at == sortable(decode(following[0]).stamp.recorded_at):
        return last_restorable(store, reviews[0].position - 1)
    if not following or following[0].topic not in _DECISIONS:
        return position
    start = position
    while (links := store.links_at([start])) and links[0].topic in _DECISIONS:
        start -= 1
    if not links or links[0].topic != MarginScreened.topic:
        return position
    is_same_batch = decode(links[0]).stamp.recorded_at == decode(following[0]).stamp.recorded_at
    return start - 1 if is_same_batch else position


def superseding(
    earlier: Iterable[bytes], lines: Iterable[tuple[Head, bytes]]
) -> Iterator[tuple[Head, bytes]]:
    """The lines of an export, refused unless they hold all that is in the file that they will replace."""
    kept = filter(None, (raw.rstrip(b"\r\n") for raw in earlier))
    before = Head(0, GENESIS)
    for head, text in lines:
        old = next(kept, None)
        if old is not None and not text.startswith(old) and old != last_line(before):
            if before.position:
                problem = f"it is a backup whose history parts from this ledger's at position {head.position}"
                raise Refusal(problem, "Name another file")
            raise Refusal("it is not a backup of this ledger, and would be overwritten", "Name another file")
        before = head
        yield head, text
    if any(old != last_line(before) for old in kept):
        problem = f"it is a backup that goes on past position {before.position}, where this one ends"
        raise Refusal(problem, "Name another file")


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
