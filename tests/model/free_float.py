"""Free-float weights and the liquidity factor."""

from datetime import date
from fractions import Fraction
from functools import lru_cache
from math import ceil

from tests.model import days
from tests.model.facts import Facts
from tests.model.membership import Stay, stays
from tests.model.presets import TOPIX, TSE_2019
from tests.model.rounding import half_up

_PERIODIC, _EXTRAORDINARY = range(2)  # the second wins a tie


def free_float(facts: Facts, code: str, rulebook: str, day: date) -> Fraction:
    return (
        discounted(facts, code, day) if _is_illiquid(facts, code, rulebook, day) else _ffw(facts, code, day)
    )


def is_successor(facts: Facts, code: str, stay: Stay) -> bool:
    return "replaces" in facts.securities[code] and stay.arrives == facts.listing_day(code)


def discounted(facts: Facts, code: str, day: date) -> Fraction:
    return half_up(_ffw(facts, code, day) * Fraction(3, 4), 5)


def _ffw(facts: Facts, code: str, day: date) -> Fraction:
    first = facts.securities[code].get("ffw", Fraction(1))
    return next((ffw for since, _, _, ffw in reversed(_reviews(facts, code)) if since <= day), first)


@lru_cache(maxsize=4096)
def _reviews(facts: Facts, code: str) -> list[tuple[date, int, date, Fraction]]:
    reviews = []
    for review in facts.of("review_ffw", code):
        year_end = review["fiscal_year_end"]
        day = review.get("adjust_on") or days.month_end(year_end, -year_end.month % 3 + 7)
        floating = 1 - Fraction(review["fixed_shares"], review["listed_shares"])
        reviews.append((day, _PERIODIC, year_end, Fraction(max(ceil(floating * 20), 1), 20)))
    for review in facts.of("set_ffw", code):
        day = review.get("adjust_on") or days.forward(review["date"])
        reviews.append((day, _EXTRAORDINARY, review["date"], review["ffw"]))
    return sorted(reviews)


def _is_illiquid(facts: Facts, code: str, rulebook: str, day: date) -> bool:
    reviews = [r for r in facts.of("review_liquidity") if days.month_end(date(r["year"], 4, 1)) <= day]
    review = max(reviews, key=lambda review: review["year"], default=None)
    if review and code in review["codes"]:
        return True
    unreviewed_from = date(review["year"], 3, 1) if review else days.ALWAYS
    return rulebook == TSE_2019 and any(
        unreviewed_from <= stay.gains_weight <= day and stay.gains_weight < stay.leaves
        for stay in stays(facts, code, TOPIX)
        if stay.entry in ("ordinary", "promotion") and not is_successor(facts, code, stay)
    )
