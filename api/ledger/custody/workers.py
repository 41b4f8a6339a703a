"""Verifying a long ledger on several cores."""

import gc
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from multiprocessing import get_context
from pathlib import Path

from kijun.commands.audit.verification import Checked, Stretch, verify_stretch
from kijun.domain.basics.errors import KijunError
from kijun.ledger.session import Session


def on_processes(db: str | Path, count: int, stretches: list[Stretch]) -> Iterator[Checked]:
    # Spawned and not forked, because a fork would share this process's open database connections.
    pool = ProcessPoolExecutor(count, get_context("spawn"), gc.set_threshold, gc.get_threshold())
    try:
        yield from pool.map(partial(_verify, db), stretches)
    except BrokenProcessPool as error:
        raise KijunError("A verifying process ended early. Try again with --workers 1.") from error
    finally:
        pool.shutdown(cancel_futures=True)


def _verify(db: str | Path, stretch: Stretch) -> Checked:
    with Session(db, "verifier", None, create=False) as session:
        return verify_stretch(session._app, stretch)
