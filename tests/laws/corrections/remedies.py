"""Reading warnings, and following their remedies."""

import re
from functools import partial

from kijun import Refusal
from tests.laws.corrections.decisions import Adoption, Definition, Total
from tests.laws.corrections.facts import LATE_DAY, Belief
from tests.laws.corrections.notices import Notice, Version


class Remedies:
    def __init__(self, office, keepers, worked_out):
        self.office, self.keepers = office, keepers
        self.worked_out = worked_out  # gives the cap factors that a desk would have to work out by hand
        self.waiting = {}  # each remedy that is still to be followed, by its turn and what it is about
        self.excuses = {}  # by index: why a remedy could not be followed
        self.has_copied_caps = False  # whether any of those factors was sent
        self._take_over_is_stale = False
        self._readers = {
            r"confirmation @(\d+) moves": self._confirmation_moved,
            r"dates @(\d+) in the past, on \S+; @(\d+)": self._fixed_forward_by_itself,
            r"action @(\d+) is counted only after": self._counted_late,
            r"successor or spun-off child took over what was known before": self._not_passed_on,
            r"which the \w+ of (\S+) looks at, and cannot count there": self._listed_too_late,
            r"(\S+) moves on \S+, not on \S+, so its old rules": self._moved_late,
            r"send that total again": self._stale_total,
            r"the (\w+) review of (\S+) at (\S+) was adopted": self._stale_review,
            r"so what action @(\d+) did to it stays": self._result_left_over,
            r"(\S+) (?:was started from weights|starts off these weights)": self._stale_take_over,
            r"(\S+) has become the reference day of the cap.*factors of (.+) with": self._cap_missed,
        }

    def read_warnings(self):
        while self.office.inbox:
            self._remark = self.office.inbox.pop(0)
            for pattern, read in self._readers.items():
                if found := re.search(pattern, self._remark.text):
                    read(*found.groups())

    def follow(self):
        """Follow the remedies of the first turn. The later ones build on what those put right."""
        turn = min((turn for turn, _ in self.waiting), default=None)
        for key in sorted(key for key in self.waiting if key[0] == turn):
            self.office.note_change()
            self.waiting.pop(key)()
            self.read_warnings()

    def unblock_close(self, refusal):
        """Withdraw a stale total's change that would leave no shares. The total is sent again in its turn."""
        found = re.search(r"leaves (\S+) with none on \S+ \(action @(\d+)\)", refusal.problem)
        if not found or self._notice_at(found[2]):
            return False
        self.read_warnings()
        if (2, found[1]) not in self.waiting:
            return False  # no warning said that the total was stale
        self.office.note_change()
        self.office.send(type="withdraw", target=int(found[2]))
        return True

    def clear_the_way(self, refusal):
        """Take back a review's actions that name a false listing, and adopt that review again afterwards."""
        named = re.findall(r"@(\d+)", refusal.problem) if "is still named by" in refusal.problem else ()
        for position in map(int, named):
            action = self.office.event(position)["action"]
            if "review" in action and not self._notice_at(position):
                Notice(self.office, Version(position, action)).come_to_believe(Belief(0, None))
                self._stale_review(action["review"], action["index"], action["reference_day"])

    def _of_kind(self, kind):
        return [each for each in self.keepers if isinstance(each, kind) and each.held]

    def _notice_at(self, position):
        return next((each for each in self._of_kind(Notice) if each.position == int(position)), None)

    # Warnings that only say where an action has gone

    def _confirmation_moved(self, position):
        if notice := self._notice_at(position):
            notice.lose_track_of_its_day()

    def _fixed_forward_by_itself(self, old, new):
        if notice := self._notice_at(old):
            notice.versions.append(Version(int(new), notice.held))

    # First turn: late actions

    def _counted_late(self, position):
        self.waiting[1, int(position)] = partial(self._fix_forward, int(position))

    def _not_passed_on(self):
        self._counted_late(self._remark.action)

    def _listed_too_late(self, index):
        """No replay reaches back before the day that an issue was entered, so nothing can be done."""
        self.excuses[index] = "a listing was entered after a reference day"

    def _moved_late(self, index):
        """A change of rules holds only from the day that it is made. The rest is the desk's judgement."""
        self.excuses[index] = "a move to other rules was made late"

    def _fix_forward(self, position):
        if notice := self._notice_at(position):
            notice.fix_forward()
        elif self.office.event(position)["action"].get("cause") == "other":  # it came from a total
            day = self.office.correction_day()
            self.office.send(type="amend", target=position, changes={"adjust_on": None}, adjust_on=day)

    # Second turn: totals

    def _stale_total(self):
        for total in self._of_kind(Total):
            if (code := total.held["code"]) in self._remark.text:
                self.waiting[2, code] = partial(self._send_total_again, total)

    def _send_total_again(self, total):
        if total.held:
            total.send_again()

    # Third turn: reviews, the earliest first, and TOPIX's before its size review

    def _stale_review(self, kind, index, day):
        self.waiting[3, (day, kind == "size")] = partial(self._adopt_again, kind, index, day)

    def _result_left_over(self, position):
        def reverse():
            self.office.send(type="reverse", target=int(position), adjust_on=self.office.correction_day())

        self.waiting[1, int(position)] = reverse

    def _adopt_again(self, kind, index, day):
        for adoption in self._of_kind(Adoption):
            if (adoption.held["review"], adoption.held["date"]) == (kind, day):
                try:
                    adoption.send_again()
                except Refusal as refusal:
                    if "is already adopted" not in refusal.problem:
                        raise
                    self.excuses[index] = "a later review is in force"

    # Take-overs and caps

    def _stale_take_over(self, index):
        self._take_over_is_stale = True
        for definition in self._of_kind(Definition):
            if definition.held.get("date", "9") < self.office.days[min(self.office.published, LATE_DAY)]:
                self.excuses[index] = "a take-over is published"

    def take_over_again(self):
        """On the eve of its first day, when nothing else can change."""
        for definition in self._of_kind(Definition):
            if self._take_over_is_stale and definition.held["type"] == "start_from_weights":
                definition.send_again()

    def _cap_missed(self, day, indices):
        for index in re.split(", | and ", indices):
            self.waiting[4, index] = partial(self._set_cap_factors, index, day)

    def _set_cap_factors(self, index, day):
        known = {each.code for each in self.office.ledger.securities()}
        for command in self.worked_out(index, day):
            if command["code"] not in known and command["factor"] == "1":
                continue  # the desk has yet to hear of it, and it will join uncapped
            self.office.insist(command)
            self.has_copied_caps = True
            self.office.ordinary |= "adjust_on" in self.office.last_command
