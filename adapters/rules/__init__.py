"""The rules that a ledger is given. From then on its own log is their only source."""

import tomllib
from datetime import date
from functools import cache
from importlib.resources import files
from typing import Any

from kijun.domain.basics.arithmetic import ARITHMETIC
from kijun.domain.basics.calendar import DayKind
from kijun.domain.history.events import LedgerOpened
from kijun.domain.rules.rulebook import amended

EDITION = 2
"""Raise this with any addition to the files here, so that older ledgers are offered it."""

RULEBOOKS = ("tse-2019", "tse-2025", "fse-2022")
FIVE_DAY_WEEK_FROM = date(1989, 2, 1)
LAST_YEAR = 2099
SYSTEM_FAILURE = date(2020, 10, 1)  # the exchange halted all day, but it stayed a business day


@cache
def opening_event() -> LedgerOpened:
    rulebooks: dict[str, dict[str, Any]] = {}
    for name in RULEBOOKS:
        rules = _load(name)
        rulebooks[name] = amended(rulebooks.get(rules.pop("extends", ""), {}), rules)
    market_rules = _load("market")
    return LedgerOpened.model_validate(
        {
            "calendar_from": FIVE_DAY_WEEK_FROM,
            "calendar": _holidays(),
            "tax_rates": market_rules.pop("tax_rates"),
            "market_rules": market_rules,
            "rulebooks": list(rulebooks.values()),
            "presets": _load("presets"),
            "arithmetic": ARITHMETIC,
            "edition": EDITION,
        }
    )


def _load(name: str) -> dict[str, Any]:
    return tomllib.loads(files(__name__).joinpath(f"{name}.toml").read_text("utf-8"))


def _holidays() -> dict[date, DayKind]:
    import holidays

    closed = holidays.financial_holidays("XJPX", years=range(FIVE_DAY_WEEK_FROM.year, LAST_YEAR + 1))
    days: dict[date, DayKind] = {
        day: "closed" for day in sorted(closed) if day >= FIVE_DAY_WEEK_FROM and day.weekday() < 5
    }
    return days | {SYSTEM_FAILURE: "no_trades"}
