"""The one place from which everything that was derived from earlier facts is looked at again.

It sees each event of a batch, so it does not matter by which command, file or approval a change arrives.
"""

from datetime import date

from kijun.commands.decisions.command import Desk
from kijun.commands.decisions.rechecks.changes import FactChange, changes_by
from kijun.commands.decisions.rechecks.derived import (
    first_day_reviewed,
    repriced_weights,
    stale_results_by_hand,
    stale_reviews,
    stale_totals,
    stale_weights,
)
from kijun.commands.decisions.rechecks.late_steps import missed_heirs, missed_reference_days, missed_rights
from kijun.domain.history import events
from kijun.domain.history.events import Event

CHECKS = (
    stale_totals,
    stale_weights,
    stale_results_by_hand,
    missed_rights,
    missed_heirs,
    missed_reference_days,
)
"""Each gives the warnings for one change. Something new that is derived from facts adds its check here."""


class Recheck:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._changes: list[FactChange] = []
        self._reaches: list[tuple[int, date]] = []  # each event that a review could see, and from which day

    def see(self, event: Event) -> None:
        """Note an event before it is folded, while the state still has what it replaces."""
        desk, position = self._desk, self._desk.state.position + 1
        if not desk.market.indices:
            return
        changes = list(changes_by(desk, event))
        self._changes += changes
        days = [first_day_reviewed(desk.market, change) for change in changes]
        match event:
            case events.PricesRecorded():
                desk.warnings += repriced_weights(desk, event)
            case events.TradingValuesRecorded():
                days.append(event.day)
            case events.TurnoverRecorded():
                days.append(event.month)
            case events.Recalculated():
                days.append(event.since)
            case events.ReviewAdopted(review="topix") | events.ReviewWithdrawn(review="topix"):
                days.append(event.reference_day)  # the size review ranks the members that it leaves
        self._reaches += [(position, day) for day in days if day and desk.market.is_published(day)]

    def after_a_command(self) -> None:
        """Run the quick checks now, since a close later in the batch would hide what was late."""
        changes, self._changes = self._changes, []
        for change in changes:
            for check in CHECKS:
                self._desk.warnings += check(self._desk, change)

    def after_the_batch(self) -> None:
        """Run each review that could have changed. That is slow, so it is done once."""
        self.after_a_command()
        if self._reaches:
            self._desk.warnings += stale_reviews(self._desk, self._reaches)
