"""Back-calculation: that of a running index equals its levels.

Where a correction has replayed a day, the level is the replayed one. A definition that only renames the index
changes nothing. No warning excuses a difference. While a correction waits the two rightly differ. A day
that was suspended, or on which a replay finds the index empty, has no level to compare.
"""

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
        if without := [key for key in levels.keys() ^ again.keys() if self._may_have_no_level(key[:10])]:
            self.excuse("on a suspended or replayed day, only one of the two has a level")
            levels, again = ({k: v for k, v in side.items() if k not in without} for side in (levels, again))
        require_equal(
            "a back-calculation under another name differs" if definition else "a back-calculation differs",
            levels={index: levels},
            back_calculated={index: again},
        )
        self.checked("an index")

    def _may_have_no_level(self, day):
        """A replay can find that the index was empty, or was not retired after all."""
        past = self.desk.past
        suspensions = [each.fields for each in past.actions() if each.fields["type"] == "suspend_index"]
        return bool(suspensions) or any(event.data.get("since", "9") <= day for event in past.events)


def _by_day(rows, figure):
    return {f"{row.date} {row.variant}": getattr(row, figure) for row in rows}
