"""For the law of secrecy: a twin ledger that never got the withheld events.

It gets every other event at the same position, and calculates each day for itself. No command can record a
given event, so this is the one part of the walks that writes through Kijun's internals.
"""

from dataclasses import replace
from datetime import date

from kijun.commands.decisions.closing import Close
from kijun.commands.decisions.command import Desk
from kijun.commands.log import checkpoint
from kijun.commands.log.log import Log
from kijun.domain.actions.admission import Admission
from kijun.domain.history import events
from kijun.domain.history.fold import evolve
from tests.laws.walks.desk import bench

FILLER = events.TurnoverRecorded(month=date(1950, 1, 1), rows={})  # takes a position, and means nothing


class Twin:
    def __init__(self, desk, withheld):
        place = bench("twin")
        place.put_back(desk.at_start)
        self.ledger = place.ledger
        self.unknown = []  # the numbers of the securities whose admission is withheld
        with desk.ledger._reading() as log:
            entries = log.entries(event.position for event in desk.past.events)
        self._take(entries, withheld)

    def _take(self, entries, withheld):
        store = self.ledger._store
        with store.writing():
            log = Log(self.ledger._app.events, store.head().position)
            state = log.state_at(log.position)
            for entry in entries:
                own = (
                    self._filler(entry, state) if entry.position in withheld else self._own(entry, state, log)
                )
                evolve(state, own)
                log.append(own)
                if (keep := checkpoint.is_kept_after(own.event, state)) or entry is entries[-1]:
                    log.flush()
                    store.checkpoints.save(checkpoint.LAYOUT, own.position, checkpoint.dump(state), keep=keep)

    def _filler(self, entry, state):
        if isinstance(getattr(entry.event, "action", None), Admission):
            number = entry.event.securities[0]
            if number == len(state.market.securities) + len(self.unknown):
                self.unknown.append(number)
        stamp = entry.stamp.model_copy(update={"embargo": None, "id": None, "reason": None})
        return replace(entry, event=FILLER, stamp=stamp)

    def _own(self, entry, state, log):
        if isinstance(entry.event, events.DayPublished):
            close = Close(type="close", through=entry.event.day, force=True)
            return replace(entry, event=next(close.decide(Desk(state, log, "desk"))))
        return replace(entry, event=self._renumbered(entry.event) if self.unknown else entry.event)

    def _renumbered(self, event):
        """Securities are numbered in the order of their admission, so the twin's later ones have others."""
        changes = {}
        for name, value in event:
            if name in ("securities", "members"):
                changes[name] = type(value)(self.number(each) for each in value)
            elif name in ("implied_shares", "totals"):
                changes[name] = {self.number(each): shares for each, shares in value.items()}
            elif name == "security":
                changes[name] = self.number(value)
        return event.model_copy(update=changes)

    def number(self, security):
        if security in self.unknown:
            raise NamesTheUnknown(security)
        return security - sum(each < security for each in self.unknown)


class NamesTheUnknown(Exception):
    """An event that readers see names a security of which they know nothing."""
