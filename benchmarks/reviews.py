"""Reviews and back-calculation on an invented exchange: `python -m benchmarks.reviews [DAYS] [ISSUES]`."""

import gc
import io
import random
import sys
import tempfile
import time
from collections.abc import Callable
from datetime import date

from benchmarks.decades import read_and_decode
from benchmarks.year import calendar
from kijun import Ledger
from kijun.adapters.demo.days import administer, invent

REFERENCE_DAY = date(2026, 8, 31)


def build(db: str, days: list[date], issues: int) -> None:
    with Ledger.create(db, actor="benchmark") as ledger:
        administer(ledger, invent(calendar(), days, issues, "2025", seed=1, family=days[0]), len(days))
        rng, codes = random.Random(1), [each.code for each in ledger.securities()]
        months = sorted({f"{day:%Y-%m}" for day in calendar().business_days(date(2023, 9, 1), REFERENCE_DAY)})
        rows = (
            f"{month},{code},{rng.randrange(10**10)}\n" for month in months for code in sorted(set(codes))
        )
        ledger.import_turnover(io.BytesIO(f"month,code,value\n{''.join(rows)}".encode()))


def jobs(db: str, ledger: Ledger, first: date) -> dict[str, Callable[[], object]]:
    return {
        "read and decode the log": lambda: read_and_decode(db),
        "backcalc prime": lambda: ledger.backcalc("prime", start=first),
        "backcalc growth-250": lambda: ledger.backcalc("growth-250", start=first),
        "review size": lambda: ledger.review("size", "topix"),
        "review topix": lambda: ledger.review("topix", "topix"),
    }


def main(days: int = 490, issues: int = 4000) -> None:
    gc.set_threshold(200_000)  # as the command line does
    published = calendar().business_days(calendar().before(REFERENCE_DAY, days - 1), REFERENCE_DAY)
    with tempfile.TemporaryDirectory() as folder:
        build(db := f"{folder}/ledger.db", published, issues)
        with Ledger.open(db) as ledger:
            for name, job in jobs(db, ledger, published[0]).items():
                started = time.process_time()
                job()
                print(f"{name}: {time.process_time() - started:.1f} s of processor time")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
