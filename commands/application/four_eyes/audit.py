"""What `verify` asks of a log kept under four eyes: a second name on all but data and results."""

from kijun.domain.basics.errors import LedgerDamaged
from kijun.domain.history import events
from kijun.domain.history.events import Entry, Event
from kijun.domain.history.state import State
from kijun.domain.market.margin_records import BY_DISCRETION

_WITHOUT_APPROVAL = (
    events.ArithmeticMoved,
    events.BuiltInsAdopted,
    events.PricesRecorded,
    events.TradingValuesRecorded,
    events.TurnoverRecorded,
    events.TotalsAgreed,
    events.MarginRecorded,
    events.MarginScreened,
    events.FileImported,
    events.ReadingProfileSaved,
    events.CommandsProposed,
    events.ProposalEvent,
    events.DoubtsAccepted,
)


def is_automatic(event: Event) -> bool:
    return (
        isinstance(event, events.MarginDesignated | events.MarginReleased)
        and event.criterion not in BY_DISCRETION
    )


def check_approval(state: State, entry: Entry) -> None:
    unapproved = state.four_eyes and entry.stamp.approved_by in (None, entry.stamp.actor)
    if unapproved and not (isinstance(entry.event, _WITHOUT_APPROVAL) or is_automatic(entry.event)):
        raise LedgerDamaged(entry.position, "four eyes were required, but no second actor approved it")
