"""Taking a walk under some laws, and shrinking a walk that breaks one."""

import random
import traceback
from collections import Counter
from dataclasses import dataclass, field

from kijun import Refusal
from tests.laws.generators import day_to_close_first
from tests.laws.walks.desk import closing_through, open_desk
from tests.laws.walks.laws import LAWS
from tests.laws.walks.laws.law import Violation
from tests.laws.walks.walk import commands_of, sent_late

DAYS_AFTER_THE_LAST_MOVE = 6


@dataclass(frozen=True)
class Failure:
    rule: str
    text: str  # the commands that led there, and what was wrong
    is_crash: bool


@dataclass
class Report:
    failures: dict[str, Failure] = field(default_factory=dict)  # by law
    notes: Counter = field(default_factory=Counter)  # by law and note
    accepted: set[str] = field(default_factory=set)  # the types of the commands that recorded something


def check(walk, laws=tuple(LAWS)):
    """Take a walk. A crash, or a ledger that does not verify, breaks every law."""
    with open_desk(walk) as desk:
        walker = Walker(walk, desk, laws)
        try:
            walker.go()
        except Exception as error:
            walker.fail(laws, error)
    return walker.finished_report()


def shrunk(walk, law, failure):
    """The same rule's failure on a walk from which no move can be taken."""
    laws = list(LAWS) if failure.is_crash else [law]  # a crash may come from any law's questions
    size = max(len(walk.moves) // 2, 1)
    while size:
        before = walk
        for end in range(len(walk.moves), 0, -size):
            smaller = walk.with_moves(walk.moves[: max(end - size, 0)] + walk.moves[end:])
            found = check(smaller, laws).failures.get(law)
            if found and found.rule == failure.rule:
                walk, failure = smaller, found
        size = 1 if size == 1 and len(walk.moves) < len(before.moves) else size // 2
    return walk, failure


class Walker:
    def __init__(self, walk, desk, laws):
        self.walk, self.desk, self.report = walk, desk, Report()
        self.laws = [LAWS[name](desk) for name in laws]
        self.waiting = []  # commands that look back on a day, each with that day and its move's chance

    def go(self):
        days = self.walk.market.days
        for move in self.walk.moves:
            if move.sent:
                self._reach(days[move.sent - 1])
            for line, command in enumerate(commands_of(move, self.walk, self.desk)):
                self.waiting.append((day_to_close_first(command) or "", command, f"{move.seed}/{line}"))
            self._reach("")
        self._reach(max((day for day, *_ in self.waiting), default=""))
        self._ask("after_the_last_move")
        self._reach(self.desk.market.day(self.desk.today + DAYS_AFTER_THE_LAST_MOVE))
        self._ask("at_the_end")
        self.desk.ledger.verify()

    def _reach(self, day):
        """Close through `day`, and on the way send each command whose day is closed."""
        self.waiting.sort(key=lambda each: each[0])
        while self.waiting and self.waiting[0][0] <= max(day, self.desk.date):
            first, command, seed = self.waiting.pop(0)
            self._close(first)
            self._submit(command, random.Random(seed))
        self._close(day)

    def _close(self, day):
        if any(each <= day for each in self.desk.days_to_come()):
            self._submit(closing_through(day), random.Random(f"{self.walk.seed}{day}"))

    def _submit(self, command, rng):
        """Send a command, and again with adjust_on if it is late. Most proposals are approved at once."""
        exchange = self._send(command, rng)
        if exchange.refusal and (late := sent_late(command, exchange.refusal, rng, self.desk)):
            exchange = self._send(late, rng)
        proposal = exchange.receipt and exchange.receipt.proposal
        if proposal and (command["type"] == "close" or rng.random() < 0.6):
            self._send({"type": "approve", "proposal": proposal}, rng)

    def _send(self, command, rng):
        command, chance = {"reason": "invented", **command}, rng.random()
        self._ask("before", command, chance=chance)
        exchange = self.desk.send(command)
        if exchange.events and not exchange.receipt.proposal:
            self.report.accepted.add(command["type"])
        self._ask("after", exchange, chance=chance)
        return exchange

    def _ask(self, moment, *arguments, chance=None):
        """Each law has its own source of chance, so that it checks the same things when it is alone."""
        for law in self.laws:
            if law.name not in self.report.failures:
                rng = random.Random(f"{self.walk.seed} {chance} {law.name} {moment}")
                self._ask_one(law, moment, *arguments, rng)

    def _ask_one(self, law, moment, *arguments):
        try:
            getattr(law, moment)(*arguments)
        except (Violation, Refusal) as error:
            self.fail([law.name], error)

    def fail(self, laws, error):
        is_crash = not isinstance(error, Violation)
        what = "".join(traceback.format_exception(error, limit=-4)) if is_crash else str(error)
        script = getattr(error, "script", self.desk.script)
        heading = f"The {self.walk.market.era} market of walk {self.walk.seed}:"
        rule = type(error).__name__ if is_crash else error.rule
        failure = Failure(rule, "\n".join([heading, *map(str, script), what]), is_crash)
        for law in laws:
            self.report.failures.setdefault(law, failure)

    def finished_report(self):
        for law in self.laws:
            self.report.notes.update({(law.name, note): count for note, count in law.notes.items()})
        return self.report
