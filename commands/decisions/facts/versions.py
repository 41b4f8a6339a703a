"""A fact as it now stands, whether it is pending or took effect long ago."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date

from kijun.commands.decisions.command import Desk
from kijun.domain.actions.admission import Admission
from kijun.domain.actions.ex_events import Split
from kijun.domain.actions.shares import Issuance
from kijun.domain.actions.standing import TradeWhenIssued
from kijun.domain.basics.errors import Refusal
from kijun.domain.history.agenda import Pending
from kijun.domain.history.events import ActionAmended, ActionDeferred, ActionRecorded, ActionWithdrawn
from kijun.domain.market.market import Market
from kijun.domain.rules.steps import Override
from kijun.domain.worksheet.action import Action
from kijun.projections.tables.reader import FIRST
from kijun.projections.tables.rows import DayRow, JournalRow, MentionRow, StepRow

COUNT_TYPES = ("change_shares", "merge")


@dataclass(frozen=True, slots=True)
class Version:
    position: int
    action: Action
    securities: tuple[int, ...]
    overrides: tuple[Override, ...]  # its own adjust_on, and its deferrals
    taken: date | None  # the day of its first step


def version_at(desk: Desk, position: int) -> Version | None:
    """The action recorded at `position`, with every amendment and deferral since."""
    if position > desk.log.position:  # a proposal that is only being tried is in no log
        case = desk.state.agenda.pending.get(position) or desk.state.corrections[position].as_timely()
        return Version(position, case.action, case.securities, case.overrides, None)
    first, *revisions = desk.log.stream(f"action/{position}") or [desk.log.entry(position)]
    if not isinstance(first.event, ActionRecorded):
        return None
    recorded, taken = first.event, first_taken(desk, position) or _first_replayed(desk, position)
    action, securities = recorded.action, recorded.securities
    overrides = (recorded.overrides or ()) if recorded.since else action.overrides()
    made = desk.log.rows(StepRow, FIRST, action=position) if recorded.since else []
    for entry in revisions:
        if recorded.since and not (made and entry.position > made[0].position):
            continue  # that moved the correction day, and not the fact
        if isinstance(entry.event, ActionDeferred):
            overrides = (*overrides, entry.event.override)
        elif isinstance(entry.event, ActionAmended):
            if entry.event.ends_deferrals or entry.event.action.overrides() != action.overrides():
                overrides = entry.event.action.overrides()
            action, securities = entry.event.action, entry.event.securities
    return Version(position, action, securities, overrides, taken)


def concerned(desk: Desk, position: int) -> tuple[int, ...]:
    """The securities of an action, or of the action that a reversal is for."""
    correction = desk.state.corrections.get(position)
    if correction and not correction.reverses:
        return correction.securities
    version = version_at(desk, (correction and correction.reverses) or position)
    return version.securities if version else ()


def first_taken(desk: Desk, position: int) -> date | None:
    """The day of an action's first step."""
    steps = desk.log.rows(StepRow, FIRST, action=position)
    return date.fromisoformat(desk.log.rows(DayRow, position=steps[0].position)[0].date) if steps else None


def _first_replayed(desk: Desk, position: int) -> date | None:
    """A version that a reversal brought back may have taken its steps only in the replay."""
    later = desk.state.facts.replaced_by.get(position)
    if later is None or desk.state.pending_correction(later) or desk.state.facts.is_struck(position):
        return None
    case = desk.state.agenda.pending.get(position)
    return None if case and not case.done else desk.state.corrections[later].since


def still_pending(desk: Desk, position: int) -> Pending | None:
    case = desk.state.agenda.pending.get(position)
    return case if case and (case.steps or not case.done) else None


def was_withdrawn(desk: Desk, position: int) -> bool:
    return any(isinstance(entry.event, ActionWithdrawn) for entry in desk.log.stream(f"action/{position}"))


def believed_version(desk: Desk, last: Version | None) -> Version | None:
    """The version that holds, given the last. A reversed correction restores the one before."""
    while last and desk.state.facts.is_struck(last.position):
        correction = desk.state.corrections.get(last.position)
        last = version_at(desk, correction.replaces) if correction and correction.replaces else None
    return last


def require_believed(desk: Desk, position: int) -> None:
    facts = desk.state.facts
    if position in facts.reversed_by:
        raise Refusal(
            f"action @{position} is already reversed by @{facts.reversed_by[position]}",
            "To have it after all, enter it again",
            field="target",
        )
    if later := facts.correction_of(position):
        raise Refusal(
            f"action @{position} was corrected by @{later}", f"Name @{later} instead", field="target"
        )


def first_reached(desk: Desk, version: Version) -> date | None:
    """The first published day that would have gone otherwise without this version."""
    if correction := desk.state.corrections.get(version.position):
        return correction.since
    days = [version.taken]
    if isinstance(version.action, Split | TradeWhenIssued):  # these act on others before their own step
        days.append(first_affected(desk, version.action, version.securities))
    elif isinstance(version.action, Admission):  # and others act on this before it lists
        days += [first_taken(desk, position) for position, _ in mentions(desk, version.securities[0])]
    return min((day for day in days if day and desk.market.is_published(day)), default=None)


def first_affected(desk: Desk, action: Action, securities: tuple[int, ...]) -> date:
    """An action's first day; but a split also divides the later-dated counts that were applied before it."""
    day = _first_day(desk.market, action)
    if not isinstance(action, Split):
        return day
    counts = [
        position
        for position, other in mentions(desk, securities[0], COUNT_TYPES)
        if isinstance(other, Issuance) and other.date >= day
    ]
    return min([day, *filter(None, (first_taken(desk, position) for position in counts))])


def _first_day(market: Market, action: Action) -> date:
    day = min(action.day(market), getattr(action, "delisting_date", None) or date.max)
    return market.calendar.roll_forward(max(day, market.first_day or market.calendar.first_day))


def mentions(desk: Desk, security: int, types: Collection[str] = ()) -> Iterator[tuple[int, Action]]:
    """Every version of every action that names a security, or of those of some `types`, with its position."""
    positions = [row.position for row in desk.log.rows(MentionRow, security=security)]
    if types:  # this spares decoding a review, which names thousands of issues
        rows = desk.log.rows(JournalRow, position=positions, type=[*types, ActionAmended.topic])
        positions = [row.position for row in rows]
    for entry in desk.log.entries(positions):
        event = entry.event
        if isinstance(event, ActionRecorded | ActionAmended) and (not types or event.action.type in types):
            yield event.target if isinstance(event, ActionAmended) else entry.position, event.action


def counts_since(desk: Desk, security: int, day: date) -> list[tuple[int, Issuance]]:
    """An issue's believed changes of shares that are dated `day` or later, pending or taken, by position."""
    state = desk.state
    found = {case.position: case.action for case in state.agenda.involving(security)}
    if desk.market.is_published(day):  # only then can one as recent have left the agenda
        recorded = dict(mentions(desk, security, COUNT_TYPES)).items()
        recent = ((at, each) for at, each in recorded if isinstance(each, Issuance) and each.date >= day)
        found = {at: each for at, each in recent if at in state.corrections or first_taken(desk, at)} | found
    code = desk.market.securities[security].code
    return [
        (at, each)
        for at, each in found.items()
        if isinstance(each, Issuance)
        and each.code == code
        and each.date >= day
        and not state.facts.is_struck(at)
    ]
