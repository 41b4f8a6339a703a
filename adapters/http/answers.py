"""From a question to its response: fix the log position, ask the ledger once, page, and tag."""

from collections.abc import Callable, Sequence
from functools import partial
from http import HTTPStatus
from typing import Annotated, Any, TypeVar
from urllib.parse import urlencode

from anyio import to_thread
from fastapi import Depends, Request, Response

from kijun.adapters.http.protocol.encoding import POSITION_HEADER, Json, Page, encoded
from kijun.adapters.http.protocol.parameters import AsOf, Listing, Parameters
from kijun.adapters.http.shared.cache import Answer, Cache
from kijun.adapters.http.shared.service import TheService
from kijun.ledger import Ledger

Q = TypeVar("Q", bound=AsOf)
Rows = Callable[..., Sequence[object]]
"""A query of `Ledger`, not yet bound to one."""


def path_with(request: Request, parameters: Parameters, **changes: object) -> str:
    return f"{request['path']}?{urlencode(parameters.model_dump(exclude_defaults=True) | changes)}"


def sliced(whole_list: Rows) -> Rows:
    """Paging for a query that has none of its own."""

    def rows(ledger: Ledger, *, offset: int, limit: int, **arguments: object) -> Sequence[object]:
        return whole_list(ledger, **arguments)[offset : offset + limit]

    return rows


class Answers:
    def __init__(self, request: Request, ledger: Ledger, cache: Cache) -> None:
        self._request, self._ledger, self._cache = request, ledger, cache

    async def one(self, query: Callable[..., object], parameters: AsOf, **subject: str) -> Response:
        return await self.respond(parameters, lambda ledger, fixed: query(ledger, **subject, **dict(fixed)))

    async def page(self, query: Rows, parameters: Listing, **subject: str) -> Response:
        def ask(ledger: Ledger, fixed: Listing) -> Page[object]:
            arguments: dict[str, Any] = dict(fixed) | {"limit": fixed.limit + 1}
            rows = list(query(ledger, **subject, **arguments))
            # The link keeps the position, so that a write between two pages cannot tear the list.
            rest = path_with(self._request, fixed, offset=fixed.offset + fixed.limit)
            return Page(rows[: fixed.limit], rest if rows[fixed.limit :] else None)

        return await self.respond(parameters, ask)

    async def respond(self, parameters: Q, ask: Callable[[Ledger, Q], object]) -> Response:
        """`ask` is given the parameters with `as_of` fixed at a position."""
        find_head = partial(self._ledger.head, as_of=parameters.as_of)

        def work_out() -> Answer:
            head = find_head()
            fixed = parameters.model_copy(update={"as_of": str(head.position)})
            return Answer.of(head, encoded(ask(self._ledger, fixed)))

        question = self._request["path"], parameters
        answer = await self._cache.answer(question, await to_thread.run_sync(find_head), work_out)
        # The position is no part of the body, so a published day keeps its ETag while the log grows.
        headers = {"ETag": answer.etag, POSITION_HEADER: str(answer.head.position)}
        held = self._request.headers.get("if-none-match", "")
        if answer.etag in held or held == "*":
            return Response(status_code=HTTPStatus.NOT_MODIFIED, headers=headers)
        return Json(answer.body, headers=headers)


async def _from_rows(request: Request, service: TheService) -> Answers:
    return Answers(request, service.ledger, service.row_answers)


async def _from_state(request: Request, service: TheService) -> Answers:
    return Answers(request, service.ledger, service.state_answers)


AskRows = Annotated[Answers, Depends(_from_rows)]
AskState = Annotated[Answers, Depends(_from_state)]
