"""Sub-indices, and TOPIX by rule: without its cap, and before listings are tested for size."""

from dataclasses import replace
from datetime import date
from fractions import Fraction

from tests.model import days
from tests.model.facts import Fact
from tests.model.free_float import free_float
from tests.model.index import Holding, Index, Market
from tests.model.presets import TSE_2025, Preset
from tests.model.rounding import half_up
from tests.model.shares import listed_shares

SIZES = ("core30", "large70", "mid400", "small1", "small2")


def class_of(market: Market, code: str, name: str, day: date) -> str | None:
    facts = market.facts
    changes = sorted(facts.of("classify", code), key=lambda fact: fact["date"])
    stated = [facts.securities[code], *(fact for fact in changes if days.forward(fact["date"]) <= day)]
    for fact in reversed(stated):
        if name in (classes := fact | fact.get("classes", {})):
            return classes[name]
    if name != "size":
        return None
    security, listed = facts.securities[code], facts.listing_day(code)
    forebears = security.get("replaces") or filter(None, [security.get("spun_off_from")])
    if any(code in index.holdings.get(listed, ()) for index in market.indices.values()):
        sizes = (class_of(market, each, name, listed) for each in forebears)
        return min(sizes, key=SIZES.index, default="small2")
    return "small2"


class SubIndex(Index):
    def __init__(self, definition: Fact, market: Market) -> None:
        self.parent, self.classes = market.indices[definition["parent"]], definition["definition"]["classes"]
        preset = replace(self.parent.preset, base_value=1000, variants=("price", "total"))
        super().__init__(definition, market, preset)

    def members(self, day: date) -> dict[str, Holding]:
        return {
            code: replace(held, cap_factor=Fraction(1))
            for code, held in self.parent.holdings[day].items()
            if all(class_of(self.market, code, name, day) in wanted for name, wanted in self.classes.items())
        }


class TopixByRule(Index):
    def __init__(self, definition: Fact, market: Market) -> None:
        super().__init__(definition, market, Preset(TSE_2025, (), True, 100, ("price", "total", "net")))
        self.named = definition["members"]
        self.derived_ffw: dict[str, Fraction] = {}

    def members(self, day: date) -> dict[str, Holding]:
        if day == self.start:
            factors = dict.fromkeys(self.named, Fraction(1))
        else:
            held = self.holdings[days.previous(day)]
            factors = {code: each.transition for code, each in held.items() if not self._leaves(code, day)}
            for code in filter(self.facts.is_common, self.facts.securities):
                if code not in factors and (factor := self._joins_with(code, day)) is not None:
                    factors[code] = factor
        for code in factors:
            for fact in self.facts.of("set_transition_factor", code):
                if days.forward(fact["date"]) == day:
                    factors[code] = fact["factor"]
        return {code: self._held(code, factor, day) for code, factor in factors.items()}

    def _held(self, code: str, transition: Fraction, day: date) -> Holding:
        ffw = self.derived_ffw.get(code) or free_float(self.facts, code, TSE_2025, day)
        return Holding(listed_shares(self.facts, code, TSE_2025, day), ffw, Fraction(1), transition)

    def _was_member(self, code: str, before: date) -> bool:
        return code in self.holdings.get(days.previous(before), ())

    def _succeeds(self, listing: Fact) -> bool:
        delisted = days.forward(listing["delisting_date"])
        in_tokyo = listing["segments"] != ["fse"]
        return in_tokyo and any(self._was_member(old, delisted) for old in listing["replaces"])

    def _leaves(self, code: str, day: date) -> bool:
        notices = self.facts.of("designate_for_delisting", code) + self.facts.of(
            "designate_special_alert", code
        )
        if any(days.after(notice["date"], 4) == day for notice in notices):
            return True
        successor = self.facts.successor.get(code)
        if successor and self.facts.is_delisted(code, day) and self._succeeds(successor):
            return days.forward(successor["date"]) == day
        return self.facts.is_delisted(code, day)

    def _joins_with(self, code: str, day: date) -> Fraction | None:
        """The transition factor that an issue joins with today, if it does."""
        security, listed = self.facts.securities[code], self.facts.listing_day(code)
        if listed == day and "replaces" in security and self._succeeds(security):
            return self._weighted_transition(security["replaces"], days.previous(day))
        if listed == day and (spin_off := self._spin_off(security, day)):
            parent = self.holdings[days.previous(spin_off["ex_date"])][spin_off["code"]]
            if "ffw" not in security:
                shares = listed_shares(self.facts, code, TSE_2025, day) * parent.transition
                self.derived_ffw[code] = min(half_up(parent.shares * spin_off["ratio"] / shares, 5), 1)
            return self.holdings[days.previous(day)].get(spin_off["code"], parent).transition
        return Fraction(1) if self._is_proposed(code, day) else None

    def _weighted_transition(self, replaced: list[str], eve: date) -> Fraction:
        held = [
            (self.holdings[eve][old], self.market.prices[eve][old])
            for old in replaced
            if old in self.holdings[eve]
        ]
        values = [(each.listed * each.ffw * price, each.transition) for each, price in held]
        return half_up(sum(v * factor for v, factor in values) / sum(v for v, _ in values), 5)

    def _spin_off(self, child: Fact, day: date) -> Fact | None:
        for fact in self.facts.of("spin_off", child.get("spun_off_from")):
            in_window = fact["ex_date"] <= day <= days.forward(fact["effective_date"])
            if in_window and self._was_member(fact["code"], fact["ex_date"]):
                return fact
        return None

    def _is_proposed(self, code: str, day: date) -> bool:
        facts = self.facts
        segments = [(since, segment) for since, segment in facts.tokyo_segments(code) if since <= day]
        if day != days.month_end(day) or not segments or segments[-1][1] != "prime":
            return False
        arrivals = [since for since, segment in segments if segment == "prime" and since != days.ALWAYS]
        barred = [days.after(fact["date"], 4) for fact in facts.of("designate_for_delisting", code)]
        barred += [fact["date"] for fact in facts.of("designate_special_alert", code)]
        due = any(days.month_end(since, 1) == day for since in arrivals)
        return due and not facts.is_delisted(code, day) and not any(since <= day for since in barred)
