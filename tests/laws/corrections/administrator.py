"""An administrator who follows the manual, and does what each refusal says to do."""

import json
import re

from kijun import Refusal
from kijun.commands.decisions.command import Desk
from kijun.commands.decisions.facts.versions import version_at
from tests.laws.corrections.history import Belief

FIXED_FORWARD = ("split", "rights_issue", "spin_off", "set_price", "set_joining_price")
DAYS = ("ex_date", "record_date", "date", "fiscal_year_end")


class RemedyFailed(AssertionError):
    pass


class Administrator:
    def __init__(self, ledger, days):
        self.ledger, self.days = ledger, days
        self.published = 0
        self.last_correction = 0  # the number of the day from which the twins must agree
        self.ordinary = False  # something came late as an ordinary adjustment, so the bases may differ
        self.without_rights = set()  # the positions of late shares that a warning says have missed them
        self.script = []
        self.versions = {}  # by fact: each (position, command) that a reversal could bring back

    def send(self, **command):
        self.script.append(command)
        try:
            receipt = self.ledger.apply({"reason": "simulated", **command})
        except Refusal as refusal:
            self.script[-1] = {**command, "refused": str(refusal)}
            raise
        self.ordinary |= any("the next close applies them" in each for each in receipt.warnings)
        self.without_rights |= set(
            map(int, re.findall(r"@(\d+) is counted only", " ".join(receipt.warnings)))
        )
        self.ordinary |= any("is an ordinary adjustment" in warning for warning in receipt.warnings)
        for position in re.findall(r"confirmation @(\d+) moves", " ".join(receipt.warnings)):
            self._lose_track_of(int(position))
        return receipt

    def _lose_track_of(self, position):
        """A confirmation has followed its estimate, so its day must be said again."""
        for versions in self.versions.values():
            if versions and versions[-1][0] == position:
                held = {name: value for name, value in versions[-1][1].items() if name not in DAYS}
                versions[-1] = position, held | {"ex_date": "moved"}

    def close(self, count):
        if count > self.published:
            self.send(type="close", through=self.days[count - 1], force=True)
            self.published = count

    def correction_day(self, delay=0):
        self.last_correction = max(self.last_correction, self.published + delay)
        return self.days[self.published + delay]

    def come_to_believe(self, fact, belief):
        versions = self.versions.setdefault(fact, [])
        self.last_correction = max(self.last_correction, self.published)
        held = versions[-1][1] if versions else None
        if belief.command == held:
            return
        if held is None:
            self._enter(versions, belief)
        elif belief.command is None:
            while versions:
                self._take_back(versions, belief)
        elif belief.way == "reverse" and [command for _, command in versions[-2:-1]] == [belief.command]:
            self._take_back(versions, belief)
        elif belief.way == "resend" and held["type"] in FIXED_FORWARD and _day(held) == _day(belief.command):
            self._enter(versions, belief)
        else:
            if belief.way == "defer":
                self._defer_and_back(versions)
            self._amend(versions, belief)

    def look_over(self, fact, truth):
        if truth and self.versions[fact][-1][1] != truth:
            self.come_to_believe(fact, Belief(self.published, truth))

    def backdate_late_shares(self):
        for position in sorted(
            self.without_rights & {each[-1][0] for each in self.versions.values() if each}
        ):
            self.send(
                type="amend", target=position, changes={"adjust_on": None}, adjust_on=self.correction_day()
            )

    def _with_remedy(self, belief, command):
        try:
            return self.send(**command)
        except Refusal as refusal:
            if waiting := re.match(r"Send this once (\S+) is closed", refusal.remedy):
                self.close(self.days.index(waiting[1]) + 1)
                return self._with_remedy(belief, command)
            if "adjust_on" not in refusal.remedy:
                raise
            late_part = _late_part(refusal) if "confine" in refusal.remedy else {}
        day = self.correction_day(belief.delay)
        if late_part and command["type"] == "amend":
            command, late_part = (
                command | {"changes": command["changes"] | late_part | {"adjust_on": day}},
                {},
            )
        try:
            return self.send(**command, adjust_on=day, **late_part)
        except Refusal as refusal:
            raise RemedyFailed(refusal) from None

    def _enter(self, versions, belief):
        self._note(versions, belief.command, self._with_remedy(belief, belief.command))

    def _amend(self, versions, belief):
        position, held = versions[-1]
        changes = dict.fromkeys(held.keys() - belief.command.keys())
        changes |= {name: value for name, value in belief.command.items() if held.get(name) != value}
        command = {"type": "amend", "target": position, "changes": changes}
        if self._has_begun(position):
            receipt = self.send(**command, adjust_on=self.correction_day(belief.delay))
        else:
            receipt = self._with_remedy(belief, command)
        self._note(versions, belief.command, receipt)
        if "segments" in changes and re.search(
            "keeps its adjust_on|this version is too", " ".join(receipt.warnings)
        ):
            # That day was for the steps that were late. In another segment it has others.
            by_rule = dict.fromkeys(("adjust_on", "adjust_indices", "adjust_steps"))
            receipt = self._with_remedy(
                belief, {"type": "amend", "target": versions[-1][0], "changes": by_rule}
            )
            self._note(versions, belief.command, receipt)

    def _defer_and_back(self, versions):
        """Defer by mistake, and take the deferral away again with an amendment."""
        position, _ = versions[-1]
        if self._has_begun(position) or self._event(position).get("since") or self.ordinary:
            return
        try:
            self.send(type="defer", target=position, adjust_on=self.days[50])
        except Refusal:
            return  # it has no step that can move
        self.send(type="amend", target=position, changes={"adjust_on": None})

    def _take_back(self, versions, belief):
        position, _ = versions.pop()
        if self._has_begun(position):
            self.send(type="reverse", target=position, adjust_on=self.correction_day(belief.delay))
        else:
            self.send(type="withdraw", target=position)

    def _note(self, versions, command, receipt):
        """Follow the fact to the position that it has now."""
        first = receipt.commands[0].position or receipt.position + 1
        for position in range(first, receipt.position + 1):
            event = self._event(position)
            if "target" in event and versions and event["target"] == versions[-1][0]:
                if "action" in event:
                    versions[-1] = event["target"], command
                    delisted = command.get("delisting_date", "9") < self.days[self.published]
                    self.ordinary |= delisted or "adjust_on" in event["action"]
                elif "override" not in event:
                    versions.pop()
            elif event.get("action", {}).get("type") == command["type"] and "target" not in event:
                if not event.get("since"):
                    versions.clear()
                    self.ordinary |= self._is_late(command)
                versions.append((position, command))

    def _is_late(self, command):
        first = min(_day(command), command.get("delisting_date", "9"))
        return first < self.days[self.published] or "adjust_on" in self.script[-1]

    def hear_of_holiday(self, day):
        receipt = self.send(type="change_calendar", closed=[day])
        self.last_correction = max(self.last_correction, self.published)
        for old, new in re.findall(r"dates @(\d+) in the past, on \S+; @(\d+)", " ".join(receipt.warnings)):
            for versions in self.versions.values():
                if versions and versions[-1][0] == int(old):
                    versions.append((int(new), versions[-1][1]))

    def _event(self, position):
        ((_, line),) = self.ledger.events(position - 1, limit=1)
        return json.loads(line)["event"]["data"]

    def _has_begun(self, position):
        with self.ledger._reading() as log:
            return bool(version_at(Desk(log.state_at(log.position), log, "desk"), position).taken)


def _day(command):
    return next((command[name] for name in DAYS if name in command), "9")


def _late_part(refusal):
    """The steps and indices that a refusal names, as in "leave on 2019-07-31 in second, fukuoka"."""
    steps = re.findall(r"([\w-]+) on \d{4}", refusal.problem)
    words = re.findall(r"[a-z][\w-]+", refusal.problem.partition("(")[2])
    return {"adjust_steps": sorted(set(steps)), "adjust_indices": sorted(set(words) - {*steps, "on", "in"})}
