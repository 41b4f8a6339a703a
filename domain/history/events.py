"""Every event of the log. A topic and a field, once released, keep their meaning for good."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import ClassVar

from pydantic import AwareDatetime

from kijun.domain.actions import AnyAction
from kijun.domain.basics.calendar import DayKind
from kijun.domain.basics.numbers import Plain
from kijun.domain.basics.values import Name, Positive, Rate, Record, Text, Variant
from kijun.domain.market.dividend_notices import DividendNotice
from kijun.domain.market.margin_records import Designation, MarginRow, ScreenedIssue
from kijun.domain.market.prices import PriceSheet
from kijun.domain.market.review_records import Overruling, ReviewKind, StoredLines, TurnoverRow
from kijun.domain.rules.doubt import Doubt
from kijun.domain.rules.exchange import MarketRules
from kijun.domain.rules.rulebook import IndexDefinition, Rulebook
from kijun.domain.rules.steps import Override
from kijun.domain.worksheet.publication import Publication

FORMAT = 3
FIRST_RECHECKED_FORMAT = 3
"""From this format on, what was derived is looked at again, and a replay counts only where it changes."""


class Embargo(Record):
    """Readers do not see the event before `until`, nor while they do not see one that it `follows`."""

    salt: str  # so that trying likely contents against the event's hash finds nothing
    until: date | None = None
    follows: list[int] | None = None
    covers: list[int] | None = None  # earlier events that now follow this one too
    supersedes: list[int] | None = None  # the same, and they lose their own day


class Stamp(Record):
    """Who recorded an event, when and why."""

    format: int
    actor: str
    recorded_at: AwareDatetime
    authenticated: bool | None = None  # otherwise the actor's name is only asserted
    approved_by: str | None = None
    reason: str | None = None
    notice: str | None = None
    id: str | None = None  # the sender's own id for the command
    digest: str | None = None  # of the command, to tell a repeat from a clash of ids
    set_back_from: AwareDatetime | None = None  # the stamp before this batch, where that one is later
    embargo: Embargo | None = None


class Event(Record):
    topic: ClassVar[str]
    describes_batch: ClassVar[bool] = False  # it is withheld while any event before it in its batch is
    changes_nothing: ClassVar[bool] = False  # it is only kept for later checks

    def stream(self, position: int) -> str:
        """The subject whose versions this event is one of."""
        return "ledger"

    def announced_on(self) -> date | None:
        """For a record that heads some actions: the day before which readers may see neither it nor them."""
        return None


class LedgerOpened(Event):
    topic: ClassVar[str] = "ledger_opened"
    calendar_from: date
    calendar: dict[date, DayKind]
    market_rules: MarketRules
    rulebooks: list[Rulebook]
    presets: dict[str, IndexDefinition]
    tax_rates: dict[date, Rate]
    arithmetic: int = 1
    edition: int = 1  # of the built-in rules above


class ArithmeticMoved(Event):
    """From its first unpublished day, the ledger is calculated by a newer arithmetic."""

    topic: ClassVar[str] = "arithmetic_moved"
    arithmetic: int


class BuiltInsAdopted(Event):
    """What a newer release has built in, and the ledger lacked."""

    topic: ClassVar[str] = "built_ins_adopted"
    edition: int
    presets: dict[str, IndexDefinition]
    rulebooks: list[tuple[date, Rulebook]]  # each with the day from which it is in force
    calendar: dict[date, DayKind]
    tax_rates: dict[date, Rate]


class CalendarChanged(Event):
    topic: ClassVar[str] = "calendar_changed"
    calendar_from: date
    days: dict[date, DayKind]


class RulebookSet(Event):
    topic: ClassVar[str] = "rulebook_set"
    since: date
    rulebook: Rulebook


class MarketRulesSet(Event):
    topic: ClassVar[str] = "market_rules_set"
    since: date
    rules: MarketRules


class IndexDefined(Event):
    topic: ClassVar[str] = "index_defined"
    index: str
    definition: IndexDefinition
    start: date
    start_levels: dict[Variant, Positive]
    base_market_caps: dict[Variant, Positive]
    members: list[int]  # named from the start
    implied_shares: dict[int, int]  # counts that this index uses in place of the listed ones
    from_weights: bool | None = None  # formats 1 and 2 did not say


class ActionRecorded(Event):
    topic: ClassVar[str] = "action_recorded"
    action: AnyAction
    securities: tuple[int, ...]
    replaces: int | None = None  # the earlier version of the same fact
    since: date | None = None  # for a fact that is fixed forward: the first published day that it affects
    overrides: tuple[Override, ...] | None = None  # the days by hand that such a fact takes over
    total: int | None = None  # for a change of shares that a company's total gave: that total

    def stream(self, position: int) -> str:
        return f"action/{position}"


class ActionEvent(Event):
    target: int

    def stream(self, position: int) -> str:
        return f"action/{self.target}"


class ActionAmended(ActionEvent):
    topic: ClassVar[str] = "action_amended"
    action: AnyAction
    securities: tuple[int, ...]
    ends_deferrals: bool | None = None


class ActionDeferred(ActionEvent):
    topic: ClassVar[str] = "action_deferred"
    override: Override


class ActionWithdrawn(ActionEvent):
    topic: ClassVar[str] = "action_withdrawn"


class ActionReversed(ActionEvent):
    topic: ClassVar[str] = "action_reversed"
    since: date  # the first day that it affected
    adjust_on: date


class Recalculated(Event):
    """The days since one day are replayed by today's arithmetic, and fixed forward."""

    topic: ClassVar[str] = "recalculated"
    since: date
    adjust_on: date

    def stream(self, position: int) -> str:
        return f"action/{position}"


class PricesRecorded(Event):
    topic: ClassVar[str] = "prices_recorded"
    day: date
    sheet: PriceSheet  # the whole day as it now stands

    def stream(self, position: int) -> str:
        return f"prices/{self.day}"


class TradingValuesRecorded(Event):
    topic: ClassVar[str] = "trading_values_recorded"
    day: date
    values: dict[str, int]  # in yen, by code: the whole day as it now stands

    def stream(self, position: int) -> str:
        return f"trading/{self.day}"


class TurnoverRecorded(Event):
    topic: ClassVar[str] = "turnover_recorded"
    month: date  # its first day
    rows: dict[str, TurnoverRow]  # the whole month as it now stands

    def stream(self, position: int) -> str:
        return f"turnover/{self.month}"


class TotalsAgreed(Event):
    """Companies' totals of shares that were as the ledger knew them, kept to hold later changes against."""

    topic: ClassVar[str] = "totals_agreed"
    changes_nothing: ClassVar[bool] = True
    day: date
    totals: dict[int, int]  # listed shares, by security

    def stream(self, position: int) -> str:
        return f"totals/{self.day}"


class ReviewAdopted(Event):
    """The actions that carry it out follow it."""

    topic: ClassVar[str] = "review_adopted"
    review: ReviewKind
    index: str
    reference_day: date
    announcement_day: date
    effective_day: date
    overrulings: tuple[Overruling, ...]
    entry_size: Decimal | None = None
    lines: StoredLines

    def stream(self, position: int) -> str:
        return f"review/{self.index}/{self.review}/{self.reference_day}"

    def announced_on(self) -> date:
        return self.announcement_day


class ReviewWithdrawn(Event):
    """The withdrawals of its actions follow it."""

    topic: ClassVar[str] = "review_withdrawn"
    review: ReviewKind
    index: str
    reference_day: date
    announcement_day: date
    entry_size: Decimal | None = None  # the one that holds again

    def stream(self, position: int) -> str:
        return f"review/{self.index}/{self.review}/{self.reference_day}"

    def announced_on(self) -> date:
        return self.announcement_day


class DayPublished(Event):
    topic: ClassVar[str] = "day_published"
    day: date
    forced: bool
    warnings: list[str]
    publication: Publication

    def stream(self, position: int) -> str:
        return f"publication/{self.day}"


class FileImported(Event):
    topic: ClassVar[str] = "file_imported"
    describes_batch: ClassVar[bool] = True
    kind: str
    name: str
    sha256: str
    options: dict[str, str]
    taken: int
    left: dict[str, int]
    notices: list[DividendNotice] | None = None  # those with a reference, which a later file may quote

    def stream(self, position: int) -> str:
        return f"file/{self.sha256}"


class ReadingProfileSaved(Event):
    topic: ClassVar[str] = "reading_profile_saved"
    name: Name
    columns: dict[Text, Text]
    units: dict[Text, Text]
    encoding: Text | None = None
    sheet: Text | None = None

    def stream(self, position: int) -> str:
        return f"reading_profile/{self.name}"


class FourEyesSet(Event):
    topic: ClassVar[str] = "four_eyes_set"
    required: bool


class StrictSet(Event):
    topic: ClassVar[str] = "strict_set"
    strict: bool


class DoubtsAccepted(Event):
    """Ends the batch that raised them. Its stamp says who accepted them, and why."""

    topic: ClassVar[str] = "doubts_accepted"
    describes_batch: ClassVar[bool] = True
    doubts: list[Doubt]
    securities: list[int]


class EmbargoSet(Event):
    topic: ClassVar[str] = "embargo_set"
    required: bool


class CommandsProposed(Event):
    topic: ClassVar[str] = "commands_proposed"
    commands: list[str]  # each as JSON text, so that a later command model cannot change the record

    def stream(self, position: int) -> str:
        return f"proposal/{position}"


class ProposalEvent(Event):
    proposal: int

    def stream(self, position: int) -> str:
        return f"proposal/{self.proposal}"


class ProposalApproved(ProposalEvent):
    topic: ClassVar[str] = "proposal_approved"


class ProposalRejected(ProposalEvent):
    topic: ClassVar[str] = "proposal_rejected"


class MarginRecorded(Event):
    topic: ClassVar[str] = "margin_recorded"
    day: date
    rows: dict[str, MarginRow]  # the whole day as it now stands
    late: bool  # it came after screening had passed the day, and changes no decision

    def stream(self, position: int) -> str:
        return f"margin/{self.day}"


class MarginScreened(Event):
    topic: ClassVar[str] = "margin_screened"
    day: date
    issues: list[ScreenedIssue]


class MarginEvent(Event):
    security: int
    code: str
    day: date


class MarginDesignated(MarginEvent):
    topic: ClassVar[str] = "margin_designated"
    criterion: str
    figures: dict[str, Plain]
    designation: Designation


class MarginReleased(MarginEvent):
    topic: ClassVar[str] = "margin_released"
    criterion: str
    figures: dict[str, Plain]


class MarginConfirmationAwaited(MarginEvent):
    topic: ClassVar[str] = "margin_confirmation_awaited"


class MarginReleaseHeld(MarginEvent):
    topic: ClassVar[str] = "margin_release_held"
    until: date | None = None


def can_be_withheld(kind: type[Event]) -> bool:
    of_actions = issubclass(kind, ActionRecorded | ActionEvent | CommandsProposed | ProposalEvent)
    return of_actions or kind.describes_batch or kind.announced_on is not Event.announced_on


def _kinds(base: type[Event]) -> list[type[Event]]:
    return [kind for child in base.__subclasses__() for kind in (child, *_kinds(child))]


TOPICS = {kind.topic: kind for kind in _kinds(Event) if "topic" in vars(kind)}


@dataclass(frozen=True, slots=True)
class Entry:
    """An event at its place in the log."""

    position: int
    stamp: Stamp
    event: Event

    # The event store's names for the same things.
    @property
    def originator_id(self) -> str:
        return self.event.stream(self.position)

    @property
    def originator_version(self) -> int:
        return self.position
