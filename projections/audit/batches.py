"""What was recorded together with an event: a review's actions, or the actions that raised doubts."""

from collections import defaultdict
from itertools import takewhile

from kijun.domain.actions import ACTIONS
from kijun.domain.actions.reviews import ReviewAction
from kijun.domain.history.events import ActionRecorded, ActionWithdrawn, DayPublished, Entry
from kijun.projections.tables.project import sortable
from kijun.projections.tables.reader import Between, Reader
from kijun.projections.tables.rows import JournalRow


def _batch(reader: Reader, entry: Entry, positions: Between) -> list[JournalRow]:
    when = sortable(entry.stamp.recorded_at)
    return reader.rows(JournalRow, position=positions, recorded_at=Between(when, when))


def consequences(reader: Reader, review: Entry) -> list[Entry]:
    """The withdrawals and the actions that follow a review's event from the same command."""

    def is_part(entry: Entry) -> bool:
        event = entry.event
        is_result = isinstance(event, ActionRecorded) and isinstance(event.action, ReviewAction)
        is_same_command = entry.stamp.reason == review.stamp.reason and not entry.stamp.id
        return is_same_command and (is_result or isinstance(event, ActionWithdrawn))

    batch = _batch(reader, review, Between(review.position + 1, None))
    return list(takewhile(is_part, reader.entries([row.position for row in batch])))


def actions_in_doubt(reader: Reader, acceptance: int) -> dict[str, list[tuple[int, ActionRecorded]]]:
    """The actions of the batch whose doubts were accepted, by code or else by index, with their positions."""
    batch = _batch(reader, reader.entry(acceptance), Between(None, acceptance))
    if any(row.type == DayPublished.topic for row in batch):
        return {}  # the doubts may be the close's own
    found = defaultdict(list)
    for entry in reader.entries(row.position for row in batch if row.type in ACTIONS):
        if isinstance(event := entry.event, ActionRecorded):
            subject = getattr(event.action, "code", None) or getattr(event.action, "index", event.action.type)
            found[subject].append((entry.position, event))
    return found
