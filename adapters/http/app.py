"""The application: the routes, their description and the console, behind the gate."""

from http import HTTPStatus
from importlib.metadata import version
from pathlib import Path

from fastapi import Depends, FastAPI, HTTPException, Request, Response
from fastapi.responses import FileResponse
from prometheus_client import CollectorRegistry

from kijun.adapters.http.access import require_reader
from kijun.adapters.http.contract.document import document_of, ref
from kijun.adapters.http.familiar import FamiliarReads
from kijun.adapters.http.protocol import problems
from kijun.adapters.http.protocol.encoding import POSITION_HEADER, Json, encoded
from kijun.adapters.http.protocol.gate import Gate
from kijun.adapters.http.protocol.languages import InLanguage
from kijun.adapters.http.protocol.parameters import each_given_once
from kijun.adapters.http.routes import feed, glossary, live, reads, writes
from kijun.adapters.http.running import probes
from kijun.adapters.http.running.requests import Observed
from kijun.adapters.http.shared.service import Service

CONSOLE = Path(__file__).with_name("console")
# Not the machine's own table, which on Windows often calls a script text/plain.
MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".po": "text/plain",
}
_DESCRIPTION = (
    "Japanese stock indices from an event-sourced ledger. Decimals are strings. Whatever takes `as_of` "
    f"answers with an `ETag`, and with the log position of the answer in `{POSITION_HEADER}`."
)
_PROBLEM = {"description": "A problem.", "content": {problems.MEDIA_TYPE: {"schema": ref("Problem")}}}
_documents: list[bytes] = []  # every application has the same routes


async def _name_route(request: Request) -> None:
    request.state.route = request["route"].name


def create_app(service: Service) -> FastAPI:
    app = FastAPI(
        title="Kijun",
        version=version("kijun"),
        description=_DESCRIPTION,
        openapi_url=None,  # FastAPI's own needs no token, and its pages load scripts from outside
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
        lifespan=lambda app: app.state.service.running(),
        dependencies=[Depends(_name_route)],
        responses={"default": _PROBLEM},
    )
    app.state.service, app.state.metrics = service, CollectorRegistry()
    app.add_middleware(InLanguage)
    app.add_middleware(Gate, local_only=service.open_reads)
    app.add_middleware(Observed, registry=app.state.metrics)
    problems.answer_failures(app)
    app.state.familiar = FamiliarReads()
    app.router.routes.append(app.state.familiar)
    for routes in (reads, glossary, feed, live, writes):
        app.include_router(routes.router, prefix="/v1", dependencies=[Depends(each_given_once)])
    app.include_router(probes.router)
    document = _document(app)

    @app.get("/openapi.json", include_in_schema=False, dependencies=[Depends(require_reader)])
    async def description() -> Response:
        return Json(document)

    _add_console(app)
    return app


def _document(app: FastAPI) -> bytes:
    """The OpenAPI document, which is made once in a process, before any request is served.

    FastAPI looks a route's fields up twice as it describes them, in a cache that it does not lock. It fails
    if another thread's first request fills that cache in between.
    """
    if not _documents:
        _documents.append(encoded(document_of(app)))
    return _documents[0]


def _add_console(app: FastAPI) -> None:
    """Its files hold no data, and a browser cannot send a token for them, so they need none."""
    found = (file for file in CONSOLE.rglob("*") if file.suffix in MEDIA_TYPES)
    files = {file.relative_to(CONSOLE).as_posix(): file for file in found}

    @app.get("/console/{name:path}", include_in_schema=False)
    async def console_file(name: str) -> Response:
        if name not in files:
            raise HTTPException(HTTPStatus.NOT_FOUND)
        return FileResponse(files[name], media_type=MEDIA_TYPES[files[name].suffix])

    @app.get("/", include_in_schema=False)
    async def console() -> Response:
        return await console_file("index.html")
