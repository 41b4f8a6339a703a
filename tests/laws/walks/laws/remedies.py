"""Remedies: following the remedy of a refusal or a warning works.

What it says to send is accepted, or is refused with another remedy that works in its turn. It never leads in
a circle. It may end at a refusal that only says to check the facts, since a command can be wrong in two ways.
A warning's remedy does not draw the same warning again. It records something, unless it only has a total or a
take-over worked out anew, which may come out as before. The law of corrections holds those figures.
"""

import re

from kijun.domain.actions import ACTIONS
from tests.laws.walks.laws.effects import command_behind
from tests.laws.walks.laws.law import Law, Violation, require
from tests.laws.walks.laws.remedy_table import (
    CHECKS,
    OF_REFUSALS,
    OF_WARNINGS,
    SOUNDS_LIKE_ADVICE,
    Case,
    fixing_forward,
)

LONGEST_CHAIN = 6
RECOUNTS = ("report_shares", "start_from_weights")


class Remedies(Law):
    name = "remedies"

    def __init__(self, desk):
        super().__init__(desk)
        self._followed = set()  # each kind of warning is followed once in a walk

    def after(self, exchange, rng):
        if len(self.desk.days_to_come()) < 3:
            return  # a remedy may need days to close
        if exchange.refusal:
            with self.desk.trial():
                self._follow_refusal(exchange, ())
        elif not exchange.receipt.proposal:
            self._follow_the_manual(exchange, rng)
            for warning in exchange.warnings:
                if _general(warning) not in self._followed:
                    self._followed.add(_general(warning))
                    self._follow_warning(exchange, warning)

    def _follow_the_manual(self, exchange, rng):
        """It says that any late change can be fixed forward instead, by amending its adjust_on to null."""
        command = command_behind(exchange)
        recorded = [event for event in exchange.events if event.topic == "action_recorded"]
        is_late_change = "adjust_on" in command and command["type"] in ACTIONS and len(recorded) == 1
        if is_late_change and "since" not in recorded[0].data and rng.random() < 0.5:
            with self.desk.trial():
                self._take_one_of([[fixing_forward(self.desk, recorded[0].position)]], (("manual", ""),))

    def _follow_refusal(self, refused, earlier):
        """`earlier` holds the refusals that led here. The ledger is left as the remedy leaves it."""
        text = f"{refused.refusal.problem}. {refused.refusal.remedy}"
        step = command_behind(refused)["type"], text
        require(step not in earlier and len(earlier) < LONGEST_CHAIN, "a remedy leads in a circle", text)
        if ways := self._ways(OF_REFUSALS, text, refused):
            self._take_one_of(ways[0], (*earlier, step))
        elif any(re.search(phrase, text) for phrase in CHECKS):
            if earlier:
                self.excuse(f"it led on to a check: {_general(refused.refusal.remedy)}")
        elif earlier:
            raise Violation("a remedy leads to a refusal that cannot be followed", text)
        else:
            self._require_listed(OF_REFUSALS, text)

    def _follow_warning(self, warned, warning):
        found = self._ways(OF_WARNINGS, warning, warned)
        for ways in found:
            with self.desk.trial():
                position = self.desk.past.position
                last = self._take_one_of(ways, (("warning", warning),))
                if last.receipt:
                    require(warning not in last.warnings, "a warning's remedy draws it again", warning)
                    if self.desk.past.position == position:
                        self._require_a_mere_recount(last.command, warning)
        is_check = any(re.search(phrase, warning) for phrase in CHECKS)
        if not found and not is_check and SOUNDS_LIKE_ADVICE.search(warning):
            self._require_listed(OF_WARNINGS, warning)

    def _require_listed(self, table, text):
        """A new remedy needs a follower in `remedy_table`, or a place among its CHECKS."""
        phrase = next((phrase for phrase in table if re.search(phrase, text)), None)
        require(phrase, "a remedy is neither followed nor listed as a check", text)
        self.excuse(f"the remedy's condition does not hold: {phrase[:60]}")

    def _require_a_mere_recount(self, command, warning):
        require(command["type"] in RECOUNTS, "a warning's remedy changes nothing", warning)
        self.excuse(f"{command['type']} was asked for again, and found nothing to change")

    def _ways(self, table, text, exchange):
        """For each remedy in the text, the ways that it offers. A way is a list of commands."""
        matches = ((re.search(phrase, text), follow) for phrase, follow in table.items())
        cases = ((Case(self.desk, exchange, text, match), follow) for match, follow in matches if match)
        return [ways for case, follow in cases if (ways := follow(case))]

    def _take_one_of(self, ways, earlier):
        """Of "withdraw or reverse", one must work. Gives the last exchange."""
        self.checked("a remedy")
        for way in ways[:-1]:
            try:
                with self.desk.trial():
                    self._take(way, earlier)
            except Violation:
                continue
            return self._take(way, earlier)
        return self._take(ways[-1], earlier)

    def _take(self, way, earlier):
        exchange = None
        for command in way:
            exchange = self.desk.carry_out(command)
            if exchange.refusal:
                self._follow_refusal(exchange, earlier)
                if self.desk.script[-1].refusal:
                    break  # it ended at a check
        return exchange


def _general(text):
    """A message without its figures."""
    return re.sub(r"\d[\d,.A-]*", "N", text)[:200]
