"""Dividends per share: estimates, true-ups and tax."""

from datetime import date
from fractions import Fraction
from functools import cache
from math import prod

from tests.model import days
from tests.model.facts import Fact, Facts
from tests.model.presets import TSE_2019
from tests.model.rounding import half_up

_TAX = {days.ALWAYS: "0.07", date(2013, 1, 1): "0.07147", date(2014, 1, 1): "0.15315"}

Estimates = dict[tuple[str, date], Fraction]  # by code and ex-date, as they stood at that close


def estimate(facts: Facts, code: str, day: date, used: Estimates) -> Fraction:
    if (code, day) in used:
        return used[code, day]
    fact = facts.going_ex("estimate_dividend", code, day)
    if fact is None:
        return Fraction(0)
    return fact["amount"] if "amount" in fact else _last_year(facts, code, day, used)


def _last_year(facts: Facts, code: str, day: date, used: Estimates) -> Fraction:
    confirmations = facts.of("confirm_dividend", code)
    ex_dates = [fact["ex_date"] for fact in facts.of("estimate_dividend", code) + confirmations]
    then = max((ex for ex in ex_dates if days.month_start(ex, 12) == days.month_start(day)), default=None)
    if then is None:
        return Fraction(0)
    confirmed = [fact["amount"] for fact in confirmations if fact["ex_date"] == then]
    amount = confirmed[-1] if confirmed else estimate(facts, code, then, used)
    ratio = prod(split["ratio"] for split in facts.of("split", code) if then <= split["ex_date"] < day)
    return half_up(amount / ratio, 4)


@cache
def true_up_day(ex_date: date, rulebook: str) -> date:
    if rulebook == TSE_2019:
        return days.back(days.month_start(ex_date, 3).replace(day=7))
    return days.month_end(ex_date, 2)


def is_due(confirmation: Fact, rulebook: str, day: date) -> bool:
    if "adjust_on" in confirmation:
        return day == confirmation["adjust_on"]
    return (
        day == true_up_day(confirmation["ex_date"], rulebook)
        and days.after(confirmation["disclosed"], 3) <= day
    )


def tax_rate(facts: Facts, day: date) -> Fraction:
    rates = _TAX | {fact["date"]: fact["rate"] for fact in facts.of("set_withholding_tax")}
    return Fraction(rates[max(since for since in rates if since <= day)])
