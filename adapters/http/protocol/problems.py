"""Every failure as problem+json (RFC 9457)."""

import logging
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from kijun.adapters.http.protocol.encoding import encoded
from kijun.adapters.readers.formats.tally import BadRows
from kijun.commands.decisions.validation import problem_of
from kijun.domain.basics.errors import LedgerDamaged, LedgerUnavailable, Refusal
from kijun.domain.rules.doubt import Doubt, Doubted

MEDIA_TYPE = "application/problem+json"
EVENT_STREAM = "text/event-stream"
RECONNECT = b"retry: 1000\n\n"  # in so many milliseconds, once the stream ends
_NOT_THINGS = ("as_of", "after", "topic", "format", "type")
_HEADERS = {
    HTTPStatus.UNAUTHORIZED: {"WWW-Authenticate": "Bearer"},
    HTTPStatus.TOO_MANY_REQUESTS: {"Retry-After": "1"},
    HTTPStatus.SERVICE_UNAVAILABLE: {"Retry-After": "1"},
}

logger = logging.getLogger("uvicorn.error")


@dataclass(frozen=True, slots=True)
class Problem:
    """What went wrong and how to go on. `file`, `line` and `field` are the place in the input."""

    status: int
    title: str
    detail: str
    remedy: str | None = None
    file: str | None = None
    line: int | None = None
    field: str | None = None
    bad_rows: int | None = None  # how many a file has
    rows: list[str] | None = None  # what is wrong with the first of them
    doubts: list[Doubt] | None = None  # where they are why it was refused


class Denial(Refusal):
    """A refusal by the service itself, before the ledger has seen the request."""

    def __init__(self, status: HTTPStatus, problem: str, remedy: str) -> None:
        super().__init__(problem, remedy)
        self.status = status


def problem_response(
    status: HTTPStatus, refusal: Refusal, headers: Mapping[str, str] | None = None
) -> Response:
    place = refusal.file, refusal.line or None, refusal.field
    problem = Problem(status.value, status.phrase, refusal.problem, refusal.remedy or None, *place)
    if isinstance(refusal, BadRows):
        problem = replace(problem, bad_rows=refusal.count, rows=list(map(str, refusal.faults)))
    if isinstance(refusal, Doubted):
        problem = replace(problem, doubts=refusal.doubts)
    body = {name: value for name, value in asdict(problem).items() if value is not None}
    return Response(encoded(body), status, headers, MEDIA_TYPE)


def denial_response(request: Request, status: HTTPStatus, refusal: Refusal) -> Response:
    """A browser's EventSource gives up for good on any status but 200, so it is told to come back instead."""
    headers = _HEADERS.get(status, {})
    if "Retry-After" in headers and EVENT_STREAM in request.headers.get("accept", ""):
        return Response(RECONNECT, headers=headers, media_type=EVENT_STREAM)
    return problem_response(status, refusal, headers)


def answer_failures(app: FastAPI) -> None:
    @app.exception_handler(Denial)
    async def denied(request: Request, denial: Denial) -> Response:
        return denial_response(request, denial.status, denial)

    @app.exception_handler(Refusal)
    async def refused(request: Request, refusal: Refusal) -> Response:
        # A well-formed question is refused only for naming something that the ledger does not have.
        absent = request.method == "GET" and refusal.field not in _NOT_THINGS
        return problem_response(HTTPStatus.NOT_FOUND if absent else HTTPStatus.UNPROCESSABLE_ENTITY, refusal)

    @app.exception_handler(RequestValidationError)
    async def malformed(request: Request, error: RequestValidationError) -> Response:
        first = error.errors()[0]
        detail = "there is no such parameter" if first["type"] == "extra_forbidden" else problem_of(first)
        refusal = Refusal(detail, "/openapi.json describes the parameters", field=str(first["loc"][:2][-1]))
        return problem_response(HTTPStatus.UNPROCESSABLE_ENTITY, refusal)

    @app.exception_handler(HTTPException)
    async def unrouted(request: Request, error: HTTPException) -> Response:
        refusal = Refusal(f"nothing answers {request.method} at this path", "/openapi.json lists the routes")
        return problem_response(HTTPStatus(error.status_code), refusal, error.headers)

    @app.exception_handler(LedgerUnavailable)
    async def unavailable(request: Request, error: LedgerUnavailable) -> Response:
        return denial_response(request, HTTPStatus.SERVICE_UNAVAILABLE, Refusal(str(error)))

    @app.exception_handler(LedgerDamaged)
    async def damaged(request: Request, damage: LedgerDamaged) -> Response:
        detail = f"the ledger fails its check at position {damage.position}: {damage.problem}"
        logger.error(detail)
        return problem_response(HTTPStatus.INTERNAL_SERVER_ERROR, Refusal(detail, "Run `kijun verify`"))

    @app.exception_handler(Exception)
    async def failed(request: Request, error: Exception) -> Response:
        refusal = Refusal("the service failed", "Its log has the cause")
        return problem_response(HTTPStatus.INTERNAL_SERVER_ERROR, refusal)
