"""Reference and adopted prices."""

from datetime import date
from fractions import Fraction

from tests.model.facts import Facts
from tests.model.rounding import half_up

Prices = dict[str, Fraction]


def after_spin_off(facts: Facts, code: str, day: date, price: Fraction) -> Fraction:
    spin_off = facts.going_ex("spin_off", code, day)
    return half_up(price - spin_off["ratio"] * spin_off["reference_price"], 4) if spin_off else price


def reference_price(facts: Facts, code: str, day: date, last: Fraction | None) -> Fraction | None:
    """Where an issue would close on `day` if its value did not move."""
    if day == facts.listing_day(code):
        return facts.securities[code].get("base_price")
    if last is None:
        return None
    price = after_spin_off(facts, code, day, last)
    if rights := facts.going_ex("rights_issue", code, day):
        price = half_up((price + rights["ratio"] * rights["price"]) / (1 + rights["ratio"]), 4)
    if split := facts.going_ex("split", code, day):
        price = half_up(price / split["ratio"], 4)
    return price


def adopted_prices(facts: Facts, day: date, last: Prices, rows: dict[str, dict[str, str]]) -> Prices:
    prices = {}
    for code in facts.securities:
        row = rows.get(code, {})
        if facts.is_delisted(code, day):
            price = last.get(code)
        elif text := row.get("quote") or row.get("close") or row.get("base_price"):
            price = half_up(Fraction(text), 4)
        else:
            price = reference_price(facts, code, day, last.get(code))
        if price is not None:
            prices[code] = price
    return prices
