"""Forecasts: at unchanged prices, what is foreseen is what is then published.

With no further command, a receipt's schedule, `schedule`, `opening` and `pro_forma` equal the adjustments,
holdings and levels of the days to come. Only a warning that says what could not be foreseen excuses a
difference, and only in the index or the issue that it names.
"""

import re
from dataclasses import asdict

from kijun import Refusal
from tests.laws.market import UNKNOWN_CODES
from tests.laws.walks.desk import import_prices
from tests.laws.walks.laws.law import Law, names, require, require_equal

CHANCE = 0.04  # of looking ahead after a command
DAYS_AHEAD = (7, 12, 26)
HOLDING = ("listed_shares", "ffw", "cap_factor", "transition_factor", "index_shares", "price", "weight")
NO_PRICE = re.compile(r"there is no price yet for (.*)")


class Forecasts(Law):
    name = "forecasts"
    _last = None  # the last exchange

    def after(self, exchange, rng):
        self._last = exchange
        if exchange.events and not exchange.receipt.published and rng.random() < CHANCE:
            self._look_ahead(rng)

    def after_the_last_move(self, rng):
        self._look_ahead(rng)

    def _days_at_unchanged_prices(self, rng):
        """Some days to come. A price that the desk has set for one of them is a change, and ends them."""
        actions = (each for each in self.desk.past.actions() if not (each.is_gone or each.taken))
        deferred = {e.data["target"]: e.data["override"]["day"] for e in self.desk.past.of("action_deferred")}
        changes = [
            day
            for each in actions
            if each.fields["type"] == "set_price" and not each.is_correction
            for day in (
                each.fields["date"],
                each.fields.get("adjust_on", ""),
                deferred.get(each.position, ""),
            )
            if day > self.desk.date
        ]
        days = self.desk.days_to_come()[: rng.choice(DAYS_AHEAD)]
        return [day for day in days if day < min(changes, default="9")]

    def _look_ahead(self, rng):
        desk = self.desk
        if not desk.today:
            self.excuse("no day is closed, so there are no prices to hold")
            return
        if not (days := self._days_at_unchanged_prices(rng)):
            self.excuse("the next day has a set price" if desk.days_to_come() else "no day is left")
            return
        with desk.trial():
            self._hold_prices(days)
            schedule, openings = desk.ledger.schedule(until=days[-1]), desk.ledger.opening()
            holdings = list(self._pro_formas(days))
            if refusal := desk.close(days[-1]).refusal:
                self.excuse(f"the days cannot close: {refusal.remedy[:40]}")
                return
            self._compare_schedule(schedule, days)
            self._compare_receipt(days)
            for opening in openings:
                self._compare_opening(opening)
            for pro_forma in holdings:
                self._compare_holdings("pro-forma holdings differ", pro_forma)

    def _hold_prices(self, days):
        """A blank close carries the reference price."""
        row = self.desk.market.prices[days[0]]
        blank = {code: price if code in UNKNOWN_CODES else "" for code, price in row.items()}
        import_prices(self.desk.ledger.accepting_doubts("days to come"), dict.fromkeys(days, blank))

    def _pro_formas(self, days):
        """Of each index that is or will be calculated, on the last of the days or on one half-way."""
        for number, index in enumerate(self.desk.ledger.indices()):
            day = days[-1] if (number + self.desk.today) % 3 else days[len(days) // 3]
            if index.status != "retired" and str(index.start) <= day:
                try:
                    yield self.desk.ledger.pro_forma(index.index, day)
                except Refusal as refusal:
                    require("is retired by" in refusal.problem, "pro-forma holdings are refused", refusal)
                    self.excuse("the index is retired by the day of its pro-forma holdings")

    def _published(self, days):
        return self.desk.ledger.adjustments(since=days[0], until=days[-1])

    def _compare_schedule(self, schedule, days):
        require_equal(
            "the schedule differs", foreseen=_lines(schedule), published=_lines(self._published(days))
        )
        self.checked("a schedule")

    def _compare_receipt(self, days):
        """Its lines are those of the actions that the command touched."""
        exchange = self._last
        if not (exchange and exchange.events) or exchange.receipt.proposal:
            return
        actions = {line.action for line in exchange.receipt.schedule}
        actions |= {event.position for event in exchange.events if event.topic == "action_recorded"}
        require_equal(
            "a receipt's schedule differs",
            foreseen=_lines(line for line in exchange.receipt.schedule if str(line.date) <= days[-1]),
            published=_lines(line for line in self._published(days) if line.action in actions),
        )
        self.checked("a receipt")

    def _compare_opening(self, opening):
        if self._compare_holdings("an opening's holdings differ", opening):
            published = self.desk.ledger.levels(opening.index, since=opening.date, until=opening.date)
            foreseen, published = _levels(opening.levels), _levels(published)
            if not foreseen and self._is_first_close(opening.index, opening.date):
                self.excuse("an index has no base before its first close")
                return
            require_equal("an opening's levels differ", foreseen=foreseen, published=published)

    def _is_first_close(self, index, day):
        return all(each.date == day for each in self.desk.ledger.levels(index, until=day))

    def _compare_holdings(self, rule, forecast):
        """Whether the whole of it could be compared."""
        ledger, where = self.desk.ledger, f"{forecast.index} on {forecast.date}"
        if not ledger.levels(forecast.index, since=forecast.date, until=forecast.date):
            status = self.desk.past.status(forecast.index, str(forecast.date))
            require(status in ("suspended", "empty"), "an index is foreseen, and is not published", where)
            self.excuse(f"the index is {status} on the day")
            return False
        foreseen = _holdings(forecast.constituents)
        published = _holdings(ledger.constituents(forecast.index, forecast.date))
        if is_excused := foreseen != published and self._excuse_prices(forecast, foreseen, published):
            self.excuse("an issue has no price yet")
        require_equal(rule, foreseen={where: foreseen}, published={where: published})
        self.checked("holdings")
        return not is_excused

    def _excuse_prices(self, forecast, *sides):
        """Take out the price of each issue that is said to have none, and with it the weights."""
        named = " ".join(m[1] for text in getattr(forecast, "warnings", ()) if (m := NO_PRICE.match(text)))
        for side in sides if named else ():
            for code, holding in side.items():
                holding |= {"weight": None} | ({"price": None} if names(named, code) else {})
        return bool(named)


def _lines(adjustments):
    """Those that move an index. A name may change before the day, and an estimate is then none any more."""
    lines = (
        asdict(each) | {"date": str(each.date), "name": None, "rule": each.rule.removesuffix(", estimated")}
        for each in adjustments
        if each.index
    )
    return sorted(lines, key=lambda line: [str(line[each]) for each in ("date", "index", "code", "action")])


def _holdings(constituents):
    return {each.code: {name: getattr(each, name) for name in HOLDING} for each in constituents}


def _levels(levels):
    return {f"{each.index} {each.variant}": asdict(each) | {"corrected_on": None} for each in levels}
