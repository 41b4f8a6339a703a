"""What the adoption or the withdrawal of a review brought with it."""

from itertools import takewhile

from kijun.domain.actions.reviews import ReviewAction
from kijun.domain.history.events import ActionRecorded, ActionWithdrawn, Entry
from kijun.projections.tables.project import sortable
from kijun.projections.tables.reader import Between, Reader
from kijun.projections.tables.rows import JournalRow


def consequences(reader: Reader, review: Entry) -> list[Entry]:
    """The withdrawals and the actions that follow a review's event from the same command."""

    def is_part(entry: Entry) -> bool:
        event = entry.event
        is_result = isinstance(event, ActionRecorded) and isinstance(event.action, ReviewAction)
        is_same_command = entry.stamp.reason == review.stamp.reason and not entry.stamp.id
        return is_same_command and (is_result or isinstance(event, ActionWithdrawn))

    when = sortable(review.stamp.recorded_at)
    batch = reader.rows(
        JournalRow, position=Between(review.position + 1, None), recorded_at=Between(when, when)
    )
    return list(takewhile(is_part, reader.entries([row.position for row in batch])))
