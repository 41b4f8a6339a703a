"""The nightly check: verify only what follows a head that was verified before."""

from decimal import Decimal

from kijun.commands.application.application import Application
from kijun.commands.audit.verification import Verification, verify
from kijun.commands.log import checkpoint
from kijun.commands.log.log import Log
from kijun.domain.basics.errors import LedgerDamaged
from kijun.domain.basics.numbers import YEN_PLACES, unscaled
from kijun.domain.history.events import DayPublished
from kijun.domain.history.state import State
from kijun.domain.worksheet.publication import Publication
from kijun.projections.tables.reader import LAST
from kijun.projections.tables.rows import DayRow


def verify_after(app: Application, verified: str) -> Verification:
    """It starts from the last checkpoint up to that head, so it costs the same at any age of the ledger."""
    store = app.store
    with store.reading():
        position = store.position_of(verified)
        if position is None:
            problem = "no event up to here has the expected hash; the log was cut or rewritten"
            raise LedgerDamaged(store.head().position, problem)
        saved = store.checkpoints.positions(checkpoint.LAYOUT)
        since = max((each for each in saved if each <= position), default=0)
        if since:
            _check_start(Log(app.events, since))
    return verify(app, verified, since=since)


def _check_start(log: Log) -> None:
    """No hash covers a checkpoint, so it is held against the last publication before it."""
    for day in log.rows(DayRow, LAST):
        published = log.entry(day.position).event
        assert isinstance(published, DayPublished)
        if not _agrees(log.state_at(log.position), published.publication):
            raise checkpoint.damaged(log.position)


def _agrees(state: State, publication: Publication) -> bool:
    market = state.market
    if market.prices[: len(publication.prices)] != publication.prices:
        return False
    for day in publication.indices:
        index = market.indices.get(day.index)
        if index is None or unscaled(index.value(market.prices), YEN_PLACES) != Decimal(day.market_cap):
            return False
        if any(index.bases.get(each.variant) != Decimal(each.base_market_cap) for each in day.levels):
            return False
    return True
