"""The read models' tables. Rows are only ever added, and each carries the position of the event behind it.

A question as of any position is therefore the same question with later rows left out.
"""

from typing import Annotated, NamedTuple

Exact = Annotated[str, "decimal"]
IsoDay = Annotated[str, "date"]


class JournalRow(NamedTuple):
    position: int
    recorded_at: str  # UTC, in a form that sorts as text
    actor: str
    type: str
    command_id: str | None


class SecurityRow(NamedTuple):
    position: int
    security: int
    code: str


class MentionRow(NamedTuple):
    position: int
    security: int


class ProposedCodeRow(NamedTuple):
    position: int
    code: str


class EmbargoRow(NamedTuple):
    position: int
    line: int
    event: int  # the position that is withheld
    until: IsoDay | None = None
    action: int | None = None  # whose next step announces it
    follows: int | None = None
    supersedes: int = 0  # 1 where the event has lost its own day


class IndexRow(NamedTuple):
    position: int
    index_id: str
    name: str
    base_value: Exact


class DayRow(NamedTuple):
    position: int
    date: IsoDay


class ValueRow(NamedTuple):
    position: int
    index_id: str
    variant: str
    date: IsoDay
    status: str
    level: Exact
    market_cap: Exact
    base_market_cap: Exact
    members: int


class AdjustmentRow(NamedTuple):
    position: int
    index_id: str
    line: int
    date: IsoDay
    kind: str
    cause: str
    security: int | None
    shares: Exact | None
    price: Exact | None
    amount: Exact
    action: int
    rule: str


class HoldingRow(NamedTuple):
    position: int
    index_id: str
    security: int
    date: IsoDay
    listed_shares: int | None = None  # none, like the rest, once the issue has left
    ffw: Exact | None = None
    cap_factor: Exact | None = None
    transition_factor: Exact | None = None
    index_shares: Exact | None = None


class ProfileRow(NamedTuple):
    position: int
    security: int
    date: IsoDay
    code: str
    name: str
    kind: str
    segments: str
    local: int
    status: str
    listed_shares: int
    issued_shares: int


class StepRow(NamedTuple):
    position: int
    action: int


class ReplayedRow(NamedTuple):
    position: int
    index_id: str
    variant: str
    date: IsoDay
    level: Exact
    market_cap: Exact
    base_market_cap: Exact


class MarginDayRow(NamedTuple):
    position: int
    date: IsoDay


class MarginIssueRow(NamedTuple):
    position: int
    security: int
    date: IsoDay
    code: str
    listed_shares: int
    short_balance: int | None
    long_balance: int | None
    price: Exact | None
    average: Exact | None
    watch: str
    not_judged: str


class MarginDecisionRow(NamedTuple):
    position: int
    security: int
    date: IsoDay
    code: str
    decision: str
    criterion: str
    figures: str


Row = tuple[object, ...]


class Table(NamedTuple):
    name: str
    key_length: int  # the leading columns that identify a row
    lookups: tuple[tuple[str, ...], ...] = ()
    since_format: int = 1  # an older ledger has no such table, and no event that gives it a row


TABLES: dict[type[Row], Table] = {
    JournalRow: Table("journal", 1, (("command_id",),)),
    SecurityRow: Table("securities", 2, (("code",),)),
    MentionRow: Table("mentions", 2, (("security",),)),
    ProposedCodeRow: Table("proposed_codes", 2, (("code",),)),
    EmbargoRow: Table("embargoes", 2, (("until",), ("event",), ("follows",)), since_format=2),
    IndexRow: Table("indices", 1),
    DayRow: Table("days", 1, (("date",),)),
    ValueRow: Table("index_values", 3),
    AdjustmentRow: Table("adjustments", 3, (("security",),)),
    HoldingRow: Table("holdings", 3, (("index_id", "security", "position"),)),
    ProfileRow: Table("profiles", 2, (("security", "position"),)),
    StepRow: Table("steps_taken", 2, (("action",),)),
    ReplayedRow: Table("replayed_values", 4),
    MarginDayRow: Table("margin_days", 1, (("date",),)),
    MarginIssueRow: Table("margin_issues", 2),
    MarginDecisionRow: Table("margin_decisions", 1),
}
