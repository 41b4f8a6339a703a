"""An administrator who follows the manual, and does what each refusal and each warning says to do."""

import re
from contextlib import suppress
from dataclasses import replace
from functools import partial

from kijun import Refusal
from tests.laws.corrections.decisions import KEEPERS
from tests.laws.corrections.facts import LAST_MISTAKE, Belief
from tests.laws.corrections.notices import Notice
from tests.laws.corrections.office import Office, RemedyFailed
from tests.laws.corrections.remedies import Remedies

# A fact that is refused in these words should have changed nothing in time, so the twins must still agree.
MOOT = "is retired|was delisted"


class Administrator:
    def __init__(self, ledger, history, worked_out):
        self.history = history
        self.office = Office(ledger, history.market.days)
        self.keepers = [KEEPERS.get(fact.kind, Notice)(self.office) for fact in history.facts]
        self.remedies = Remedies(self.office, self.keepers, worked_out)
        self.office.unblock_close = self.remedies.unblock_close
        self._knows_of_holiday = False
        self._moot = set()  # the facts that are refused because what they are about has gone

    def live_through(self):
        """Make each mistake on its day, put everything right, and publish the last day."""
        for after, job in sorted(self._diary(), key=lambda each: each[0]):
            self._go_on_to(after)
            job()
            self.remedies.read_warnings()
        self._go_on_to(LAST_MISTAKE + 1)
        self._put_the_rest_right()
        self.office.ordinary |= any(keeper.is_late for keeper in self.keepers)
        self.office.close(len(self.office.days))
        self.remedies.read_warnings()

    def _diary(self):
        """Each job, with the number of days that are published by then."""
        history = self.history
        if history.holiday:
            yield history.holiday[1], self._hear_of_holiday
        for after, command in history.settings:
            yield after, partial(self._try_to_set, command)
        for keeper, fact in zip(self.keepers, history.facts, strict=True):
            for belief in fact.beliefs:
                yield belief.after, partial(self._try_to_believe, keeper, belief)
        for day, code, noticed in history.wrong_prices:
            yield noticed, partial(self._correct_price, day, code)
        if history.recalculation:
            yield history.recalculation, self._recalculate
        for fact in history.facts:
            if fact.kind == "start_from_weights":
                yield fact.due, self.remedies.take_over_again

    def _go_on_to(self, count):
        """Publish so many days. A prompt desk stops for its remedies as soon as its corrections are made."""
        office = self.office
        while self.history.is_prompt and self.remedies.waiting and office.settled <= count:
            self._follow_remedies()
        office.close(count)
        self.remedies.read_warnings()

    def _follow_remedies(self):
        self.office.close(self.office.settled)
        self.remedies.follow()

    def _try_to_set(self, command):
        with suppress(Refusal):  # a strict ledger keeps its embargo
            self.office.send(**command)

    def _try_to_believe(self, keeper, belief):
        """Other mistakes can stand in the way for now. The last look catches up with whatever they stop."""
        with suppress(Refusal):
            self._believe(keeper, belief)

    def _believe(self, keeper, belief):
        if self._knows_of_holiday and belief.command:
            if keeper.held and self.history.on_business_days(keeper.held) == self.history.on_business_days(
                belief.command
            ):
                return
            belief = replace(belief, command=self.history.on_business_days(belief.command))
        self.office.note_change()
        keeper.come_to_believe(belief)
        if self.history.is_thorough and keeper.is_late:
            self.remedies.read_warnings()
            keeper.fix_forward()

    def _put_the_rest_right(self):
        """Look over every fact and follow every remedy, for as long as one leads to another."""
        for _ in range(6):
            refusals = self._look_over()
            is_right = all(keeper in self._moot for keeper, _ in self._still_wrong())
            if is_right and not self.remedies.waiting and not (self._moot and self._is_correcting()):
                return
            self._look_over()  # a refusal's remedy may have cleared the way
            self._follow_remedies()
        raise RemedyFailed(refusals[0] if refusals else "one remedy keeps leading to another")

    def _is_correcting(self):
        return self.office.settled > self.office.published

    def _look_over(self):
        refusals, self._moot = [], set()
        for keeper, truth in self._still_wrong():
            try:
                self._believe(keeper, Belief(self.office.published, truth))
            except Refusal as refusal:
                if keeper.held is None and re.search(MOOT, refusal.problem):
                    self._moot.add(keeper)
                else:
                    refusals.append(refusal)
                    self.remedies.clear_the_way(refusal)
            self.remedies.read_warnings()
        return refusals

    def _still_wrong(self):
        dated = self.history.on_business_days
        pairs = zip(self.keepers, self.history.facts, strict=True)
        return [(keeper, fact.truth) for keeper, fact in pairs if dated(keeper.held) != dated(fact.truth)]

    def _hear_of_holiday(self):
        self.office.send(type="change_calendar", closed=[self.history.holiday[0]])
        self.office.note_change()
        self._knows_of_holiday = True

    def _correct_price(self, number, code):
        office = self.office
        day = office.days[number]
        prices = {code: self.history.market.prices[day][code]}
        office.send(type="correct_prices", date=day, prices=prices, adjust_on=office.correction_day())

    def _recalculate(self):
        self.office.send(type="recalculate", adjust_on=self.office.correction_day())
