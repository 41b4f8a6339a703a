"""From a method of `Ledger` to a read route, with its parameters, paging, CSV, cache, ETag and embargo."""

import inspect
from dataclasses import replace
from functools import partial
from http import HTTPStatus
from typing import Annotated, Any, get_args, get_origin

from fastapi import APIRouter, Query, Request, Response

from kijun.adapters.http.access import Caller, Reader
from kijun.adapters.http.contract.signatures import (
    Method,
    arguments_of,
    parameters_of,
    python_name,
    result_of,
    with_types,
)
from kijun.adapters.http.protocol.encoding import (
    CSV,
    POSITION_HEADER,
    ZIP,
    Archive,
    Page,
    prefers_csv,
    takes_gzip,
)
from kijun.adapters.http.protocol.parameters import Paging, Parameters, allow_repeats
from kijun.adapters.http.shared.questions import Answer, Question, Reading, Source


def add_read(
    router: APIRouter,
    path: str,
    method: Method,
    source: Source = Source.STATE,
    *,
    for_desk: bool = False,
    **defaults: object,
) -> None:
    """`defaults` replace the method's own. Its docstring is the route's description."""
    result, arguments = result_of(method), {each.name: each for each in arguments_of(method)}
    row = get_args(result)[0] if get_origin(result) in (list, Page) else None
    in_path = {
        name: each._replace(default=...).kind for name, each in arguments.items() if f"{{{name}}}" in path
    }
    model = parameters_of(method, Paging if get_origin(result) is list else Parameters, in_path, defaults)
    reading = Reading(method, source, row, frozenset(arguments))
    usual = {name: field.default for name, field in model.model_fields.items() if not field.is_required()}

    async def endpoint(request: Request, caller: Reader, **values: Any) -> Response:
        query = values.pop("query")
        given = tuple((name, value) for name, value in query if value != usual.get(name, ...))
        question = Question(reading, request["path"], tuple(values.items()), given, tuple(usual.items()))
        respond = partial(_respond, question, for_desk)
        response = await respond(request, caller)
        request.app.state.familiar.learn(request, respond)
        return response

    allow_repeats(endpoint, [name for name, each in arguments.items() if each.is_several])
    router.add_api_route(
        path,
        with_types(endpoint, **in_path, query=Annotated[model, Query()]),
        name=_name_of(path),
        openapi_extra=python_name(method),
        description=inspect.getdoc(method),
        **_described(result, row),
    )


def _name_of(path: str) -> str:
    """Generated clients know a route by this: what follows its subject, or else its whole path."""
    if path.startswith("/proposals/"):  # "commands" is the route that takes them
        return f"proposal_{path.rpartition('/')[2]}"
    words = path.rpartition("}")[2] or path.replace("{", "by_").replace("}", "")
    return words.strip("/").replace("/", "_").replace("-", "_")


def _described(result: Any, row: Any) -> dict[str, Any]:
    if result is Archive:
        archive = {ZIP: {"schema": {"type": "string", "format": "binary"}}}
        return {"response_class": Response, "responses": {200: {"content": archive}}}
    if row is None:
        return {"response_model": result}
    return {
        "response_model": Page[row],
        "responses": {200: {"content": {CSV: {"schema": {"type": "string"}}}}},
    }


async def _respond(asked: Question, for_desk: bool, request: Request, caller: Caller) -> Response:
    if for_desk:
        caller.require_desk()
    as_csv = bool(asked.reading.row) and prefers_csv(request.headers.get("accept", ""))
    question = replace(asked, as_csv=as_csv, for_readers=not caller.is_of_the_desk)
    return _response(request, *await _answer(caller, question))


async def _answer(caller: Caller, question: Question) -> tuple[Answer, int]:
    service = caller.service
    head, today = caller.head or (await service.lookout.look()).head, service.today()
    now = await service.editions.of(question, head, today)
    version, position = question.version(now), now.head.position
    ask = partial(service.workers.answer, question, today)
    answer = await service.cache.answer(question, version, position, ask)
    return answer, position if answer.version == version else answer.position


def _response(request: Request, answer: Answer, position: int) -> Response:
    packed = bool(answer.packed) and takes_gzip(request.headers.get("accept-encoding", ""))
    # The position is no part of the body, so a published day keeps its ETag while the log grows.
    headers = answer.headers | {
        "ETag": f"W/{answer.etag}" if packed else answer.etag,
        "Vary": "Accept, Accept-Encoding",
        POSITION_HEADER: str(position),
    }
    held = request.headers.get("if-none-match", "")
    if answer.etag in held or held == "*":
        return Response(status_code=HTTPStatus.NOT_MODIFIED, headers=headers)
    if packed:
        headers["Content-Encoding"] = "gzip"
    return Response(answer.packed if packed else answer.body, headers=headers, media_type=answer.media_type)
