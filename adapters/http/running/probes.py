"""For load balancers and monitors."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time

from anyio import to_thread
from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CollectorRegistry, Gauge, generate_latest

from kijun.adapters.http.access import require_reader
from kijun.adapters.http.protocol.encoding import Json
from kijun.adapters.http.shared.service import TheService
from kijun.domain.basics.calendar import TOKYO
from kijun.domain.basics.errors import KijunError, LedgerUnavailable
from kijun.ledger import Ledger
from kijun.ledger.readers import edition, next_day

_TEXT_FORMAT = "text/plain; version=0.0.4; charset=utf-8"

router = APIRouter(tags=["running"])


@dataclass(frozen=True, slots=True)
class Health:
    status: str


@router.get("/healthz", response_model=Health)
async def healthz() -> Response:
    """The process answers. A restart would not mend the database, so that is left to `/readyz`."""
    return Json(Health("alive"))


@router.get("/readyz", response_model=Health)
async def readyz(service: TheService) -> Response:
    """The ledger can be read."""
    try:
        await to_thread.run_sync(edition, service.for_readers())
    except KijunError as error:  # its message names the database, and this needs no token
        raise LedgerUnavailable("The ledger is out of reach. Try again.") from error
    return Json(Health("ready"))


@router.get("/metrics", response_class=PlainTextResponse, dependencies=[Depends(require_reader)])
async def metrics(request: Request, service: TheService) -> Response:
    """The ledger's standing and the requests so far, in Prometheus's text format."""
    standing = await to_thread.run_sync(_standing, service.for_readers())
    return Response(standing + generate_latest(request.app.state.metrics), media_type=_TEXT_FORMAT)


def _standing(ledger: Ledger) -> bytes:
    registry = CollectorRegistry()

    def show(name: str, words: str, value: int | date | None) -> None:
        if value is not None:
            number = (
                datetime.combine(value, time.min, TOKYO).timestamp() if isinstance(value, date) else value
            )
            Gauge(f"kijun_{name}", words, registry=registry).set(number)

    up = 0
    with suppress(KijunError):
        now, coming, up = edition(ledger), next_day(ledger), 1
        show("log_position", "The last position of the log.", now.head.position)
        show("last_published_day_timestamp_seconds", "When that day began in Tokyo.", now.last_published)
        show("next_day_timestamp_seconds", "When the next day to publish begins in Tokyo.", coming)
    show("ledger_up", "1 if the ledger can be read.", up)
    return generate_latest(registry)
