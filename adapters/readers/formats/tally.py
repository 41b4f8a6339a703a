"""The account of a file's rows: taken, left with a reason, or bad."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.wording import quoted

BAD_ROW = "bad row"
NAMED_IN_A_REFUSAL = 20
NAMED_IN_A_RECEIPT = 1_000


@dataclass
class Tally:
    """What became of each row but the header. Complete once the rows have been consumed."""

    seen: int = 0
    left: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    columns_read: set[str] = field(default_factory=set)  # by their labels, as is the next
    _columns_unread: list[str] = field(default_factory=list)
    _faults: list[Refusal] = field(default_factory=list)

    @property
    def taken(self) -> int:
        return self.seen - sum(self.left.values())

    @property
    def bad(self) -> int:
        return self.left.get(BAD_ROW, 0)

    @property
    def faults(self) -> list[Refusal]:
        """Those of the first bad rows, in the file's order."""
        return sorted(self._faults, key=lambda fault: fault.line or 0)[:NAMED_IN_A_RECEIPT]

    def leave(self, reason: str, rows: int = 1) -> None:
        if rows:
            self.left[reason] = self.left.get(reason, 0) + rows

    def note_unread(self, labels: Iterable[str]) -> None:
        self._set_unread([*self._columns_unread, *labels])

    def take_in(self, second: "Tally") -> None:
        """What a second reading of the same rows has found."""
        second._set_unread([])
        self.notes += [note for note in second.notes if note not in self.notes]
        self.columns_read |= second.columns_read
        self._set_unread([label for label in self._columns_unread if label not in second.columns_read])

    def _set_unread(self, labels: list[str]) -> None:
        self.notes[:] = [note for note in self.notes if note != self._unread_note()]
        self._columns_unread = list(dict.fromkeys(labels))
        self.notes += [self._unread_note()] if labels else []

    def _unread_note(self) -> str:
        return f"these columns were not read: {', '.join(map(quoted, self._columns_unread))}"

    def reject(self, fault: Refusal) -> None:
        """Count a bad row. Reading goes on, so that one refusal can name them all."""
        self.leave(BAD_ROW)
        self._faults.append(fault.with_traceback(None))
        if len(self._faults) > 2 * NAMED_IN_A_RECEIPT:
            self._faults = self.faults


class BadRows(Refusal):
    """Every bad row of a file. Its own place, problem and remedy are the first row's."""

    def __init__(self, tally: Tally, *, can_skip: bool) -> None:
        self.faults, self.count, self._can_skip = tally.faults[:NAMED_IN_A_REFUSAL], tally.bad, can_skip
        first = self.faults[0]
        super().__init__(first.problem, first.remedy, field=first.field, file=first.file, line=first.line)

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults]
        if self.count > len(lines):
            lines.insert(0, f"{self.count:,} rows are bad. These are the first {len(lines)}:")
        elif self.count > 1:
            lines.insert(0, f"{self.count:,} rows are bad:")
        if self._can_skip:
            lines.append("Nothing is recorded. To record the good rows only, use --skip-bad-rows.")
        return "\n".join(lines)
