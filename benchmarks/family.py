"""What TOPIX's 58 sub-indices cost: the same invented exchange, with them and without.

`python -m benchmarks.family [ISSUES]` runs only this, on SQLite.
"""

import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import count, islice
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.decades import DAYS_A_YEAR
from benchmarks.measure import Result, kijun, medians, megabytes, report
from benchmarks.year import calendar
from kijun import Ledger
from kijun.adapters.demo.days import LAST_DAY, administer, enter, invent

ROUNDS = 9
YOUNG = 21  # days; growth is counted from here, so that registering the issues is left out


def _build(db: str, issues: int, family: bool) -> float:
    """Run a month and then a year, and enter the days to come. Return the year's growth in megabytes."""
    days = calendar().business_days(calendar().before(LAST_DAY, YOUNG + DAYS_A_YEAR + ROUNDS), LAST_DAY)
    invented = invent(calendar(), days, issues, "2019", seed=1, family=family)
    with Ledger.create(db, actor="benchmark") as ledger:
        administer(ledger, islice(invented, YOUNG), YOUNG)
    young = megabytes(db)
    with Ledger.open(db, actor="benchmark") as ledger:
        administer(ledger, islice(invented, DAYS_A_YEAR), DAYS_A_YEAR)
    growth = megabytes(db) - young
    with Ledger.open(db, actor="benchmark") as ledger:
        enter(ledger, invented)
    return growth


def with_the_family(new_ledger: Callable[[], str], issues: int) -> list[Result]:
    whole, nine = ledgers = new_ledger(), new_ledger()
    with ProcessPoolExecutor(2) as pool:
        growth = list(pool.map(_build, ledgers, (issues, issues), (True, False)))

    def closing(db: str) -> Callable[[], float]:
        days = iter(calendar().business_days(calendar().before(LAST_DAY, ROUNDS), LAST_DAY))
        return lambda: kijun(db, "close", "--through", next(days)).seconds

    def rehearsing(db: str) -> Callable[[], float]:
        return lambda: kijun(db, "close", "--through", LAST_DAY, "--dry-run").seconds

    usual = medians(ROUNDS, closing(whole), closing(nine))
    ex_date = medians(ROUNDS, rehearsing(whole), rehearsing(nine))
    against = "nine indices"
    return [
        Result("A close with the family", usual[0], against, usual[1], 1.5),
        Result("The same on September's ex-date, as a dry run", ex_date[0], against, ex_date[1], 1.5),
        Result("A year's growth with the family", growth[0], against, growth[1], 1.5, "MB"),
    ]


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        names = (str(Path(scratch, f"ledger{number}.db")) for number in count())
        report("sqlite", with_the_family(names.__next__, int(sys.argv[1]) if sys.argv[1:] else 4000))
