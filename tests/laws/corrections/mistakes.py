"""The mistakes that each kind of fact can have, and still be put right."""

from bisect import bisect_left, bisect_right

from tests.laws.corrections.facts import DEFINITIONS, LAST_MISTAKE, MARGIN, RULES, Belief, Fact, day_of
from tests.laws.generators import Draw, day_to_close_first
from tests.laws.generators.reviews import adoption


class Mistakes:
    def __init__(self, rng, market):
        self.rng, self.market, self.days = rng, market, market.days

    def with_topic(self, topic):
        """A fact for each of a topic's commands. None is known before the one that it needs."""
        facts, earliest = [], 0
        for number, truth in enumerate(topic.commands(self.rng)):

            def another(shift=0, number=number):
                return topic.commands(self.rng, shift)[number]

            facts.append(self._by_kind(truth["type"])(truth, another, earliest))
            earliest = facts[-1].due
        return facts

    def _by_kind(self, kind):
        if kind in DEFINITIONS:
            return self._definition
        if kind in (*RULES, "waive_guard"):
            return self._rule
        if kind in MARGIN:
            return self._margin_decision
        return {"report_shares": self._total, "register_security": self._registration}.get(kind, self._notice)

    def _notice(self, truth, another, earliest):
        """Up to three wrong beliefs, each a wrong figure, a wrong day or no such fact, and then the truth."""
        rng, kind = self.rng, truth["type"]
        day = bisect_left(self.days, day_of(truth))
        day = day if 0 < day < LAST_MISTAKE else rng.randint(2, 33)  # a periodic review has no day of its own
        truth = truth if rng.random() < 0.85 else None
        after = max(earliest, rng.choice([0, 0, day - 1, day + rng.randint(1, 4)]))
        beliefs = []
        for _ in range(rng.choice([0, 1, 1, 2, 2, 3])):
            shift = rng.choice([-3, -2, -1, 1, 2, 4])
            wrong = rng.choice([another(), another(), another(shift), another(shift), None, truth])
            beliefs.append(self._belief(after, wrong))
            after = max(after, rng.choice([0, day - 2, day, day])) + rng.choice([0, 1, 2, 3, 4, 9])
        return Fact(kind, truth, (*beliefs, self._belief(after, truth)), earliest)

    def _belief(self, after, command):
        way = self.rng.choice(["amend", "resend", "defer", "reverse"])
        return Belief(min(after, LAST_MISTAKE), command, way, self.rng.choice([0, 0, 0, 1, 2]))

    def _resent(self, truth, wrong, due, afters):
        """Some of the wrong commands and then the truth, each after one of these numbers of days."""
        commands = [*self.rng.sample(wrong, self.rng.randint(0, len(wrong))), truth]
        times = sorted(min(self.rng.choice(afters), LAST_MISTAKE) for _ in commands)
        beliefs = (Belief(after, command, "resend") for after, command in zip(times, commands, strict=True))
        return Fact(truth["type"], truth, tuple(beliefs), due)

    def _total(self, truth, another, _):
        """Wrong, twice or late."""
        due = bisect_right(self.days, truth["date"])
        return self._resent(truth, [another(), truth], due, [due, due, due + 1, due + 4, due + 10])

    def _registration(self, truth, another, _):
        """Its day is the day that it is entered, so it can have wrong figures but cannot be late."""
        due = self.rng.randint(1, 30)
        return Fact(
            truth["type"],
            truth,
            (Belief(due, another()), self._belief(due + self.rng.randint(0, 4), truth)),
            due,
        )

    def _rule(self, truth, another, _):
        """A wrong rule can be replaced until its day is published, and a waiver is of no use after it."""
        eve = bisect_left(self.days, truth["date"])
        return self._resent(truth, [another(), truth], 0, [0, max(eve - 2, 0), eve])

    def _definition(self, truth, another, _):
        """Wrong or twice, until the first day is published. A stray one may follow the right one."""
        eve = bisect_left(self.days, day_of(truth))
        fact = self._resent(truth, [another(), another(2), truth], eve, [max(eve - 2, 0), eve, eve])
        if self.rng.random() < 0.7:
            return fact
        emptied = {"type": "define_index", "index": "taken", "preset": "topix", "start": day_of(truth)}
        stray = Belief(eve, emptied if fact.kind == "start_from_weights" else another(), "stray")
        return Fact(fact.kind, truth, (*fact.beliefs, stray, Belief(eve, truth)), eve)

    def _margin_decision(self, truth, another, earliest):
        """A later hold replaces a wrong one. The others have no figure to get wrong."""
        due = bisect_right(self.days, day_to_close_first(truth)) if day_to_close_first(truth) else earliest
        return self._resent(truth, [another()] if "until" in truth else [], due, [due])

    def with_reviews(self):
        """Every review of the market's timetable, in the order of their reference days."""
        facts = [
            self._review(review, reference, effective)
            for review in self.market.reviews
            for reference, effective in self.market.timetable(review)
        ]
        return sorted(facts, key=lambda fact: fact.due)

    def _review(self, review, reference, effective):
        """With a wrong override, twice, withdrawn or late; but put right before the next reference day."""
        truth, wrong = (adoption(Draw(self.market, self.rng, reference), review, reference) for _ in range(2))
        following = [day for day, _ in self.market.timetable(review) if day > reference]
        afters = [*[reference + 1] * 3, reference + 2, effective, effective, effective + 2]
        afters = [min([after, *following]) for after in afters]
        return self._resent(truth, [wrong, truth, None], reference + 1, afters)
