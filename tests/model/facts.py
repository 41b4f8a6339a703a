"""What a list of commands asserts, once withdrawals and newer versions are taken into account."""

from collections import defaultdict
from datetime import date
from fractions import Fraction
from typing import Any

from tests.model import days

Fact = dict[str, Any]

LISTINGS = ("register_security", "list_security", "technical_listing")
_DATES = {"date", "ex_date", "record_date", "effective_date", "delisting_date", "fiscal_year_end"}
_DATES |= {"disclosed", "adjust_on", "start", "through"}
_NUMBERS = {"ratio", "price", "reference_price", "base_price", "ffw", "amount", "rate", "start_level"}
_NUMBERS |= {"factor"}
_COUNTS = {"shares", "listed_shares", "fixed_shares", "year"}
_MOVABLE = {"change_shares", "merge", "confirm_dividend", "set_ffw", "review_ffw"}

# The fields that make two commands versions of one fact. Other types accumulate.
_IDENTITY = {
    "split": ("code", "ex_date"),
    "rights_issue": ("code", "ex_date"),
    "spin_off": ("code", "ex_date"),
    "estimate_dividend": ("code", "ex_date"),
    "change_segment": ("code", "date"),
    "set_ffw": ("code", "date"),
    "review_ffw": ("code", "fiscal_year_end"),
    "designate_for_delisting": ("code",),
    "delist_security": ("code",),
    "set_transition_factor": ("code", "date"),
    "review_liquidity": ("year",),
    "set_withholding_tax": ("date",),
}


def parse(command: dict[str, Any]) -> Fact:
    fact = {name: value for name, value in command.items() if value is not None}
    for names, read in ((_DATES, date.fromisoformat), (_NUMBERS, Fraction), (_COUNTS, int)):
        fact |= {name: read(str(fact[name])) for name in names & fact.keys()}
    if "record_date" in fact:
        fact.setdefault("ex_date", days.ex_date(fact["record_date"]))
    if "adjust_on" in fact and (fact["type"] not in _MOVABLE or "absorbed" in fact):
        raise NotImplementedError(f"adjust_on is not modelled for {command}")
    return fact


class Facts:
    def __init__(self, log: list[Fact]) -> None:
        withdrawn = {fact["target"] for fact in log if fact["type"] == "withdraw"}
        current = {}
        for position, fact in enumerate(log):
            if fact.get("id") not in withdrawn:
                fields = _IDENTITY.get(fact["type"])
                current[(fact["type"], *map(fact.get, fields)) if fields else position] = fact

        self.securities = {fact["code"]: fact for fact in current.values() if fact["type"] in LISTINGS}
        self.delisted: dict[str, date] = {}
        self.successor: dict[str, Fact] = {}
        self._filed: dict[tuple[str, str | None], list[Fact]] = defaultdict(list)
        for fact in current.values():
            self._filed[fact["type"], fact.get("code")].append(fact)
            if fact["type"] == "delist_security":
                self._delist(fact["code"], fact["date"])
            if "absorbed" in fact:
                self._delist(fact["absorbed"], fact["delisting_date"])
            for code in fact.get("replaces", ()):
                self._delist(code, fact["delisting_date"])
                self.successor[code] = fact

    def _delist(self, code: str, day: date) -> None:
        self.delisted[code] = min(days.forward(day), self.delisted.get(code, days.NEVER))

    def of(self, kind: str, code: str | None = None) -> list[Fact]:
        return self._filed[kind, code]

    def going_ex(self, kind: str, code: str, day: date) -> Fact | None:
        return next((fact for fact in self.of(kind, code) if fact["ex_date"] == day), None)

    def is_delisted(self, code: str, day: date) -> bool:
        return self.delisted.get(code, days.NEVER) <= day

    def listing_day(self, code: str) -> date:
        security = self.securities[code]
        return days.forward(security["date"]) if "date" in security else days.ALWAYS

    def is_common(self, code: str) -> bool:
        return self.securities[code].get("kind", "common") == "common"

    def tokyo_segments(self, code: str) -> list[tuple[date, str | None]]:
        """Each Tokyo segment of an issue with its first day; None while it is in Fukuoka alone."""
        first = next((name for name in self.securities[code]["segments"] if name != "fse"), None)
        moves = sorted(self.of("change_segment", code), key=lambda move: move["date"])
        return [(self.listing_day(code), first), *((days.forward(m["date"]), m["segment"]) for m in moves)]
