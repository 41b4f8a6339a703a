"""How margin events change what screening remembers."""

from datetime import date

from kijun.domain.history import events
from kijun.domain.market.margin_records import Screening


def evolve_screening(screening: Screening, event: events.Event) -> None:
    match event:
        case events.MarginRecorded(late=False):
            screening.waiting = sorted({*screening.waiting, event.day})
        case events.MarginScreened():
            screening.last_day = event.day
            screening.waiting = [day for day in screening.waiting if day > event.day]
            screening.awaiting = {each: day for each, day in screening.awaiting.items() if day > event.day}
            runs = {i.security: (i.short_run, i.long_run, i.release_run) for i in event.issues}
            screening.runs = {security: run for security, run in runs.items() if any(run)}
        case events.MarginDesignated():
            screening.designated[event.security] = event.designation
            screening.leaving.pop(event.security, None)
            if run := screening.runs.get(event.security):  # an earlier designation's days do not count
                screening.runs[event.security] = run[0], run[1], 0
        case events.MarginReleased():
            del screening.designated[event.security]
            screening.holds.pop(event.security, None)
            screening.released_on[event.security] = event.day
            if event.criterion == "delisting":
                screening.leaving[event.security] = event.day
        case events.MarginConfirmationAwaited():
            screening.awaiting[event.security] = event.day
        case events.MarginReleaseHeld():
            screening.holds[event.security] = event.day, event.until or date.max
