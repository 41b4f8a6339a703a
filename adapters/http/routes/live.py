"""Live prices in, and live levels out. Nothing here reaches the log."""

from functools import partial
from http import HTTPStatus
from typing import Annotated

from anyio import to_thread
from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from kijun.adapters.http.access import Operator, Reader
from kijun.adapters.http.contract.document import sent
from kijun.adapters.http.protocol.bodies import as_record, described, read_body
from kijun.adapters.http.protocol.encoding import CSV, Json, Page, as_table, prefers_csv
from kijun.adapters.http.protocol.parameters import Parameters
from kijun.adapters.http.shared.service import Service, TheService
from kijun.adapters.http.shared.ticker import LivePrices
from kijun.adapters.http.streams import EventStream, message, stream_of, subscription
from kijun.domain.basics.values import Name
from kijun.projections.ahead.live import LiveLevel

router = APIRouter(prefix="/live", tags=["live"])


class OfIndex(Parameters):
    index: Name | None = Field(None, description="Only this index.")


@router.post("/prices", status_code=HTTPStatus.NO_CONTENT, openapi_extra=described(sent(LivePrices)))
async def live_prices(request: Request, service: TheService, caller: Operator) -> None:
    """Trades and quotes of the day in session. They are held in memory until that day is published."""
    prices = await to_thread.run_sync(as_record, LivePrices, await read_body(request))
    await to_thread.run_sync(caller.require_unrevoked)  # the body may have been long on its way
    await service.ticker.hear(prices)


@router.get("/levels", response_model=Page[LiveLevel])
async def live_levels(
    request: Request, service: TheService, _: Reader, query: Annotated[OfIndex, Query()]
) -> Response:
    """The indicative levels at this moment."""
    await _prepare(service, query)
    levels = _chosen(service.ticker.levels(), query)
    if prefers_csv(request.headers.get("accept", "")):
        return Response(as_table(LiveLevel, levels), media_type=CSV)
    return Json(Page(levels, None))


@router.get("/levels/stream", response_class=EventStream, responses=stream_of(LiveLevel))
async def live_level_stream(
    request: Request, service: TheService, caller: Reader, query: Annotated[OfIndex, Query()]
) -> Response:
    """Every indicative level at once, and then each at its index's cadence, as server-sent events."""
    await _prepare(service, query)
    chunks = (b"".join(map(message, _chosen(due, query))) async for due in service.ticker.ticks())
    return subscription(request, caller, chunks)


async def _prepare(service: Service, query: OfIndex) -> None:
    if query.index:
        refuse_if_unknown = partial(service.for_readers().levels, query.index, limit=1)
        await to_thread.run_sync(refuse_if_unknown)
    await service.ticker.catch_up()


def _chosen(levels: list[LiveLevel], query: OfIndex) -> list[LiveLevel]:
    return [level for level in levels if query.index in (None, level.index)]
