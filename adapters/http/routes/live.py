"""Live prices in, and live levels out. Nothing here reaches the log."""

from functools import partial
from http import HTTPStatus
from typing import Annotated

from anyio import to_thread
from fastapi import APIRouter, Depends, Query, Request, Response

from kijun.adapters.http.access import Operator, require_reader
from kijun.adapters.http.protocol import parameters as p
from kijun.adapters.http.protocol.bodies import as_record, described, read_body
from kijun.adapters.http.protocol.encoding import Json, Page
from kijun.adapters.http.shared.service import Service, TheService
from kijun.adapters.http.shared.ticker import LivePrices
from kijun.adapters.http.streams import EventStream, Subscribe, message, stream_of
from kijun.projections.ahead.live import LiveLevel

router = APIRouter(prefix="/live", tags=["live"])
_READERS = [Depends(require_reader)]


@router.post(
    "/prices", status_code=HTTPStatus.NO_CONTENT, openapi_extra=described(LivePrices.model_json_schema())
)
async def live_prices(request: Request, service: TheService, _: Operator) -> None:
    """Trades and quotes of the day in session. They are held in memory until that day is published."""
    await service.ticker.hear(await to_thread.run_sync(as_record, LivePrices, await read_body(request)))


@router.get("/levels", response_model=Page[LiveLevel], dependencies=_READERS)
async def live_levels(service: TheService, query: Annotated[p.OfIndex, Query()]) -> Response:
    """The indicative levels at this moment."""
    await _prepare(service, query)
    return Json(Page(_chosen(service.ticker.levels(), query), None))


@router.get(
    "/levels/stream", response_class=EventStream, responses=stream_of(LiveLevel), dependencies=_READERS
)
async def live_level_stream(
    service: TheService, subscribe: Subscribe, query: Annotated[p.OfIndex, Query()]
) -> Response:
    """Every indicative level at once, and then each at its index's cadence, as server-sent events."""
    await _prepare(service, query)
    return subscribe.to(b"".join(map(message, _chosen(due, query))) async for due in service.ticker.ticks())


async def _prepare(service: Service, query: p.OfIndex) -> None:
    if query.index:
        await to_thread.run_sync(
            partial(service.ledger.levels, query.index, limit=1)
        )  # refuses an unknown one
    await service.ticker.catch_up()


def _chosen(levels: list[LiveLevel], query: p.OfIndex) -> list[LiveLevel]:
    return [level for level in levels if query.index in (None, level.index)]
