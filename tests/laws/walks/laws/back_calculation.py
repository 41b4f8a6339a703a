"""Back-calculation: that of a running index equals its levels.

Where a correction has replayed a day, the level is the replayed one. A definition that only renames the index
changes nothing. No warning excuses a difference. While a correction waits the two rightly differ. A day
on which the index was suspended, empty or retired, as published or as replayed, has no level on that side.
"""

from datetime import date

from kijun.domain.closing import hindsight
from tests.laws.walks.laws.law import Law, require_equal

RENAMED = {"name": "The same by another name"}


class BackCalculation(Law):
    name = "back-calculation"

    def at_the_end(self, rng):
        if self._has_a_correction_waiting():
            self.excuse("a correction waits")
            return
        for index in self.desk.ledger.indices():
            if index.status in ("running", "empty"):
                self._compare(index.index, rng.choice([None, RENAMED]))

    def _has_a_correction_waiting(self):
        past = self.desk.past
        withdrawn = {event.data["target"] for event in past.of("action_withdrawn")}
        return any(e.is_correction and not e.taken and e.position not in withdrawn for e in past.actions())

    def _compare(self, index, definition):
        ledger = self.desk.ledger
        levels = _by_day(ledger.levels(index), "level")
        replayed = _by_day(sorted(ledger.corrections(index), key=lambda each: each.corrected_on), "replayed")
        again = _by_day(ledger.backcalc(index=index, definition=definition).levels, "level")
        levels |= replayed
        for key in [key for key in again if key not in levels and self._was_not_published(index, key[:10])]:
            self.excuse("the index was suspended, empty or wrongly retired on a day")
            del again[key]
        if missing := levels.keys() - again.keys():
            silent = self._days_silent_in_a_replay(index, since=min(missing)[:10])
            for key in (key for key in missing if key[:10] in silent):
                self.excuse("a replay finds the index suspended or empty on a day")
                del levels[key]
        require_equal(
            "a back-calculation under another name differs" if definition else "a back-calculation differs",
            levels={index: levels},
            back_calculated={index: again},
        )
        self.checked("an index")

    def _was_not_published(self, index, day):
        past = self.desk.past
        if status := past.status(index, day):
            return status in ("suspended", "empty")
        undone = (each.fields for each in past.actions() if each.taken and each.is_gone)
        return any((each["type"], each.get("index")) == ("retire_index", index) for each in undone)

    def _days_silent_in_a_replay(self, index, since):
        with self.desk.ledger._reading() as log:
            closes = hindsight.believed_closes(log.state_at(log.position), log, date.fromisoformat(since))
            return {
                str(state.market.last_day)
                for state in closes
                if (it := state.market.indices.get(index)) and (it.empty or it.status == "suspended")
            }


def _by_day(rows, figure):
    return {f"{row.date} {row.variant}": getattr(row, figure) for row in rows}
