"""Sending commands to one ledger as its desk would, and keeping a script of them."""

import json
import re
from bisect import bisect_right
from typing import NamedTuple

from kijun import Refusal

ORDINARY = "the next close applies them|is an ordinary adjustment"


class RemedyFailed(AssertionError):
    pass


class Remark(NamedTuple):
    """A warning, and the position of the last action that its command recorded or revised."""

    text: str
    action: int | None


class Office:
    def __init__(self, ledger, days):
        self.ledger, self.days = ledger, days
        self.published = 0  # a count of days, and so the number of the next one
        self.last_correction = 0  # the number of the day from which the twins must agree
        self.settled = 0  # how many days must be published for every correction to be made
        self.ordinary = False  # something came late as an ordinary adjustment, so the bases may differ
        self.script = []
        self.accepted = set()  # the types of command
        self.inbox = []  # the remarks that nobody has read yet
        self.last_command = {}
        self.events = {}  # those of the last command, by position
        self.unblock_close = lambda refusal: False  # does what it can about one, and says whether it did

    def send(self, **command):
        """Send a command, and under four eyes have it approved."""
        head = self.ledger.head().position
        receipt = self._apply(self.ledger, command)
        if receipt.proposal and "reject" not in self.accepted:  # the checker sends the first one back
            self._apply(self.ledger.acting_as("checker"), {"type": "reject", "proposal": receipt.proposal})
            receipt = self._apply(self.ledger, command)
        if receipt.proposal:
            approval = {"type": "approve", "proposal": receipt.proposal}
            receipt = self._apply(self.ledger.acting_as("checker"), approval)
        self.last_command = command
        self.events = {} if command["type"] == "close" else self._events_after(head)
        self.script += [f"    warning: {warning}" for warning in _telling_warnings(receipt)]
        self.inbox += [Remark(warning, self._last_action()) for warning in receipt.warnings]
        self.ordinary |= bool(re.search(ORDINARY, " ".join(receipt.warnings)))
        return receipt

    def _apply(self, ledger, command):
        self.script.append(json.dumps(command, ensure_ascii=False))
        try:
            receipt = ledger.accepting_doubts("invented").apply({"reason": "invented", **command})
        except Refusal as refusal:
            self.script.append(f"    refused: {refusal}")
            raise
        self.script[-1] += f"  -> @{receipt.position}" * (command["type"] != "close")
        self.accepted.add(command["type"])
        return receipt

    def _events_after(self, position):
        return {
            head.position: json.loads(line)["event"]["data"] for head, line in self.ledger.events(position)
        }

    def _last_action(self):
        actions = [event.get("target", at) for at, event in self.events.items() if "action" in event]
        return actions[-1] if actions else None

    def event(self, position):
        ((_, line),) = self.ledger.events(position - 1, limit=1)
        return json.loads(line)["event"]["data"]

    def close(self, count):
        """Publish until so many days are."""
        while count > self.published:
            try:
                self.send(type="close", through=self.days[count - 1], force=True)
                self.published = count
            except Refusal as refusal:
                last = str(self.ledger.status().last_published or "")  # it may have got part of the way
                self.published = bisect_right(self.days, last)
                if not self.unblock_close(refusal):
                    raise

    def correction_day(self, delay=0):
        number = self.published + delay
        if number >= len(self.days):
            raise RemedyFailed("the days have run out, and there is still something to put right")
        self.last_correction = max(self.last_correction, number)
        self.settled = max(self.settled, number + 1)
        return self.days[number]

    def note_change(self):
        """The days so far may have been published on a belief that has now changed."""
        self.last_correction = max(self.last_correction, self.published)

    def insist(self, command, delay=0):
        """Send a command, and do what its refusal says if that is to wait or to give `adjust_on`."""
        try:
            return self.send(**command)
        except Refusal as refusal:
            if waiting := re.search(r"once (\S+) is closed", refusal.remedy):
                return self._insist_after(waiting[1], command, delay)
            if "adjust_on" not in refusal.remedy:
                raise
            late_part = _late_part(refusal) if "confine" in refusal.remedy else {}
        timing = {"adjust_on": self.correction_day(delay)}
        if late_part and command["type"] == "amend":
            command, late_part = command | {"changes": command["changes"] | late_part | timing}, {}
        return self.send(**command | timing | late_part)

    def _insist_after(self, day, command, delay):
        if self.days.index(day) < self.published:
            raise RemedyFailed(f"{day} is closed already")
        self.close(self.days.index(day) + 1)
        return self.insist(command, delay)


def _telling_warnings(receipt):
    """Without the doubts that invented figures draw, and what a close says again on each day."""
    found = {}
    for warning in receipt.warnings:
        is_doubt = any(doubt.text in warning for doubt in receipt.doubts)
        if not (is_doubt or re.search("too few members|no trading value|forced past", warning)):
            found.setdefault(
                re.sub(r"\d{4}-\d\d-\d\d", "", warning) if receipt.published else warning, warning
            )
    return found.values()


def _late_part(refusal):
    """The steps and indices that a refusal names, as in "leave on 2019-07-31 in second, fukuoka"."""
    steps = re.findall(r"([\w-]+) on \d{4}", refusal.problem)
    words = re.findall(r"[a-z][\w-]+", refusal.problem.partition("(")[2])
    return {"adjust_steps": sorted(set(steps)), "adjust_indices": sorted(set(words) - {*steps, "on", "in"})}
