"""Two jobs whose cost should grow in proportion to the work: `python -m benchmarks.proportion`.

Each runs on an invented market, and on one of ten times the size. Times are of the processor.
"""

import gc
import io
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from tempfile import TemporaryDirectory

from kijun import Ledger

REFERENCE_DAY = "2026-08-31"
ROUNDS = 2
SEGMENTS = ("prime", "standard", "growth")

Job = Callable[[Ledger, int], Callable[[], object]]
"""Prepares a ledger for work of some size, and gives the work to be timed."""


def _codes(issues: int) -> list[str]:
    return [str(1000 + number) for number in range(issues)]


def _file(header: str, rows: Iterator[str]) -> io.BytesIO:
    return io.BytesIO("\n".join([header, *rows]).encode())


def _register(ledger: Ledger, issues: int) -> None:
    ledger.apply(
        {"type": "register_security", "code": code, "name": "見本", "segments": [SEGMENTS[int(code) % 3]]}
        | {"listed_shares": 10_000 * int(code)}
        for code in _codes(issues)
    )
    ledger.import_prices(
        _file("date,code,close", (f"{REFERENCE_DAY},{code},1000" for code in _codes(issues)))
    )


def import_shares(ledger: Ledger, issues: int) -> Callable[[], object]:
    """Every issue reports a new total, while an adopted size review names them all."""
    _register(ledger, issues)
    topix = {"index": "topix", "preset": "topix", "start": REFERENCE_DAY, "members": _codes(issues)}
    ledger.apply({"type": "define_index", **topix})
    ledger.close(REFERENCE_DAY)
    ledger.adopt_review("size", "topix", REFERENCE_DAY)
    rows = [f"{code},{10_001 * int(code)}" for code in _codes(issues)]
    return lambda: ledger.import_shares(
        _file("code,listed_shares", iter(rows)), date=REFERENCE_DAY, dry_run=True
    )


def define_indices(ledger: Ledger, indices: int) -> Callable[[], object]:
    """One batch defines the indices, over 1,000 issues that each have a dividend and an offering pending."""
    _register(ledger, 1000)
    ledger.apply({"type": "define_index", "index": "prime", "preset": "prime", "start": REFERENCE_DAY})
    ledger.close(REFERENCE_DAY)
    dividend = {"type": "estimate_dividend", "ex_date": "2026-09-29", "amount": 10}
    offering = {"type": "change_shares", "cause": "public_offering", "date": "2026-09-10", "shares": 100_000}
    ledger.apply(action | {"code": code} for code in _codes(1000) for action in (dividend, offering))
    definitions = [
        {"type": "define_index", "index": f"own-{n}", "preset": SEGMENTS[n % 3], "start": "2026-09-01"}
        for n in range(indices)
    ]
    # A later command makes the ledger plan its pending actions for the new indices, which is most of it.
    later = {"type": "change_calendar", "closed": ["2027-06-01"]}
    return lambda: ledger.apply([*definitions, later], dry_run=True)


@contextmanager
def _new_ledger() -> Iterator[Ledger]:
    with TemporaryDirectory() as folder, Ledger.create(f"{folder}/ledger.db", actor="benchmark") as ledger:
        yield ledger


def least_seconds(job: Job, size: int) -> float:
    with _new_ledger() as ledger:
        work, times = job(ledger, size), []
        for _ in range(ROUNDS):
            started = time.process_time()
            work()
            times.append(time.process_time() - started)
    return min(times)


def main() -> None:
    gc.set_threshold(200_000)  # as the command line does
    for job, size in ((import_shares, 400), (define_indices, 20)):
        small, large = least_seconds(job, size), least_seconds(job, 10 * size)
        print(
            f"{job.__name__}: {size:,} in {small:.2f} s, {10 * size:,} in {large:.2f} s, {large / small:.1f}x"
        )


if __name__ == "__main__":
    main()
