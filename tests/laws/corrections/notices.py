"""Entering, amending and taking back one action, as the manual's "Changing your mind" says."""

import re
from typing import NamedTuple

from kijun import Refusal
from kijun.commands.decisions.command import Desk
from kijun.commands.decisions.facts.versions import version_at
from tests.laws.corrections.facts import DAYS, LATE_DAY, day_of

FIXED_FORWARD = ("split", "rights_issue", "spin_off", "set_price", "set_joining_price")
BY_RULE = dict.fromkeys(("adjust_on", "adjust_indices", "adjust_steps"))


class Version(NamedTuple):
    position: int
    command: dict
    is_late: bool = False  # it is an ordinary adjustment, on a later day than its own


class Notice:
    """What the ledger has been told of one action."""

    def __init__(self, office, *versions):
        self.office = office
        self.versions = list(versions)  # each that a reversal could bring back

    @property
    def held(self):
        return self.versions[-1].command if self.versions else None

    @property
    def position(self):
        return self.versions[-1].position if self.versions else None

    @property
    def is_late(self):
        return bool(self.versions) and self.versions[-1].is_late

    def come_to_believe(self, belief):
        command, held = belief.command, self.held
        if command == held:
            return
        if held is None:
            self._enter(belief)
        elif command is None:
            while self.versions:
                self._take_back(belief)
        elif belief.way == "reverse" and [each.command for each in self.versions[-2:-1]] == [command]:
            self._take_back(belief)
        elif belief.way == "resend" and held["type"] in FIXED_FORWARD and day_of(held) == day_of(command):
            self._enter(belief)
        else:
            if belief.way == "defer":
                self._defer_and_back()
            self._amend(belief)

    def fix_forward(self):
        """Have a late action replayed from its own day."""
        day = self.office.correction_day()
        self.office.send(type="amend", target=self.position, changes={"adjust_on": None}, adjust_on=day)
        self._follow(self.held)

    def lose_track_of_its_day(self):
        """A confirmation has followed its estimate, so its day must be said again."""
        rest = {name: value for name, value in self.held.items() if name not in DAYS}
        self.versions[-1] = self.versions[-1]._replace(command=rest | {"ex_date": "moved"})

    def _enter(self, belief):
        self.office.insist(belief.command, belief.delay)
        self._follow(belief.command)

    def _amend(self, belief):
        office, held = self.office, self.held
        changes = dict.fromkeys(sorted(held.keys() - belief.command.keys()))
        changes |= {name: value for name, value in belief.command.items() if held.get(name) != value}
        command = {"type": "amend", "target": self.position, "changes": changes}
        if self._has_begun():
            command["adjust_on"] = office.correction_day(belief.delay)
        warnings = " ".join(office.insist(command, belief.delay).warnings)
        if not office.events:  # the ledger had it so already
            self.versions[-1] = self.versions[-1]._replace(command=belief.command)
        self._follow(belief.command)
        if re.search("keeps its adjust_on|this version is too", warnings):
            # That day was for the steps that were late. This version has others.
            office.insist({"type": "amend", "target": self.position, "changes": BY_RULE}, belief.delay)
            self._follow(belief.command)

    def _defer_and_back(self):
        """Defer by mistake, and take the deferral away again with an amendment."""
        office = self.office
        if self._has_begun() or office.event(self.position).get("since") or self.is_late:
            return
        try:
            office.send(type="defer", target=self.position, adjust_on=office.days[LATE_DAY])
        except Refusal:
            return  # it has no step that can move
        office.send(type="amend", target=self.position, changes={"adjust_on": None})

    def _take_back(self, belief):
        office = self.office
        if self._has_begun():
            office.send(type="reverse", target=self.position, adjust_on=office.correction_day(belief.delay))
        else:
            office.send(type="withdraw", target=self.position)
        self.versions.pop()

    def _follow(self, command):
        """Follow the action through the last command's events, to the position that it has now."""
        for position, event in self.office.events.items():
            action = event.get("action", {})
            if self.versions and event.get("target") == self.position:
                if action:
                    is_listed = "base_price" in command and self._is_past(command["date"])
                    is_delisted = self._is_past(command.get("delisting_date", "9"))
                    is_late = is_listed or is_delisted or "adjust_on" in action
                    self.versions[-1] = Version(self.position, command, is_late)
                elif "override" not in event:
                    self.versions.pop()
            elif action.get("type") == command["type"] and "target" not in event:
                if event.get("since"):
                    self.versions.append(Version(position, command))
                else:
                    first = min(day_of(command), command.get("delisting_date", "9"))
                    self.versions = [
                        Version(position, command, self._is_past(first) or "adjust_on" in action)
                    ]

    def _is_past(self, day):
        office = self.office
        return office.days[0] <= day < office.days[office.published]

    def _has_begun(self):
        with self.office.ledger._reading() as log:
            return bool(version_at(Desk(log.state_at(log.position), log, "desk"), self.position).taken)
