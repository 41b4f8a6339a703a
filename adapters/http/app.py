"""The application: the routes, their description and the console, behind the gate."""

from importlib.metadata import version
from pathlib import Path

from fastapi import Depends, FastAPI, Response
from fastapi.responses import FileResponse, JSONResponse
from fastapi.staticfiles import StaticFiles
from pydantic import TypeAdapter

from kijun.adapters.http.access import require_reader
from kijun.adapters.http.protocol import problems
from kijun.adapters.http.protocol.encoding import POSITION_HEADER
from kijun.adapters.http.protocol.gate import Gate
from kijun.adapters.http.protocol.parameters import each_given_once
from kijun.adapters.http.routes import feed, live, reads, writes
from kijun.adapters.http.shared.service import Service

CONSOLE = Path(__file__).with_name("console")
_DESCRIPTION = (
    "Japanese stock indices from an event-sourced ledger. Decimals are strings. Whatever takes `as_of` "
    f"answers with an `ETag`, and with the log position of the answer in `{POSITION_HEADER}`."
)
_PROBLEM = {
    "description": "A problem.",
    "content": {problems.MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}},
}


def create_app(service: Service) -> FastAPI:
    app = FastAPI(
        title="Kijun",
        version=version("kijun"),
        description=_DESCRIPTION,
        openapi_url=None,  # FastAPI's own needs no token, and its pages load scripts from outside
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
        lifespan=lambda _: service.running(),
    )
    app.state.service = service
    app.add_middleware(Gate, local_only=service.open_reads)
    problems.answer_failures(app)
    for routes in (reads, feed, live, writes):
        app.include_router(
            routes.router,
            prefix="/v1",
            dependencies=[Depends(each_given_once)],
            responses={"default": _PROBLEM},
        )

    @app.get("/openapi.json", include_in_schema=False, dependencies=[Depends(require_reader)])
    def description() -> Response:
        document = app.openapi()
        document["components"]["schemas"]["Problem"] = TypeAdapter(problems.Problem).json_schema()
        return JSONResponse(document)

    # The console's files hold no data, and a browser cannot send a token for them, so they need none.
    @app.get("/", include_in_schema=False)
    async def console() -> Response:
        return FileResponse(CONSOLE / "index.html")

    app.mount("/console", StaticFiles(directory=CONSOLE))
    return app
