"""The daily close, and its replay. Both are the same calculation, so the log can always be checked."""

from datetime import date

from kijun.domain.basics.errors import LedgerDamaged, Refusal
from kijun.domain.closing.calculation import close_day
from kijun.domain.closing.corrections import fix_forward
from kijun.domain.closing.morning import take_steps
from kijun.domain.history.events import DayPublished, Entry, PricesRecorded
from kijun.domain.history.fold import evolve
from kijun.domain.history.state import Archive, State
from kijun.domain.worksheet.opening import Opening
from kijun.domain.worksheet.publication import Publication


def open_day(state: State, day: date, archive: Archive) -> Opening:
    """Move `state` to the opening of `day`."""
    opening = fix_forward(state, day, archive)
    take_steps(opening, state.agenda)
    return opening


def publish(state: State, day: date, archive: Archive, *, force: bool) -> tuple[Publication, list[str]]:
    """Move `state` to the close of `day`. After a refusal the state is spent."""
    opening = open_day(state, day, archive)
    publication = close_day(opening, state.agenda, force=force)
    return publication, list(dict.fromkeys(remark.text for remark in opening.remarks))


def replay(state: State, entry: Entry, archive: Archive) -> None:
    """Take in a recorded entry. A publication is calculated again, and must come out the same."""
    event = entry.event
    try:
        if isinstance(event, DayPublished):
            if event.day != state.market.next_day():
                raise LedgerDamaged(entry.position, f"{event.day} is published out of turn")
            state.position = entry.position - 1
            calculated, _ = publish(state, event.day, archive, force=event.forced)
            if calculated.__dict__ != event.publication.__dict__:
                difference = _difference(event.publication, calculated)
                raise LedgerDamaged(
                    entry.position, f"the facts do not give what {event.day} published: {difference}"
                )
        elif isinstance(event, PricesRecorded) and state.market.is_published(event.day):
            raise LedgerDamaged(
                entry.position, f"the prices of {event.day} were replaced after it was published"
            )
        evolve(state, entry)
    except (Refusal, LookupError) as error:
        raise LedgerDamaged(
            entry.position, f"it does not follow from the events before it ({error})"
        ) from error


def _difference(published: Publication, calculated: Publication) -> str:
    for theirs, ours in zip(published.indices, calculated.indices, strict=False):
        for level, expected in zip(theirs.levels, ours.levels, strict=False):
            if level != expected:
                return (
                    f"{theirs.index} {level.variant} has {level.level} on base {level.base_market_cap}, "
                    f"but they give {expected.level} on {expected.base_market_cap}"
                )
    return f"its {next(name for name, value in published if value != getattr(calculated, name))} differ"
