"""The first route of all: a read that has been asked before, in the same words, is not validated again.

Finding the route and checking its parameters would be a third of a cached answer's cost. Only that is
skipped: the token, its rate, the embargo and the cache are looked at for every request.
"""

from collections.abc import Awaitable, Callable
from typing import Any, NamedTuple

from fastapi import Request, Response
from starlette.datastructures import URLPath
from starlette.routing import BaseRoute, Match, NoMatchFound
from starlette.types import Receive, Scope, Send

from kijun.adapters.http.access import Caller, bearer, require_reader

MOST_KEPT = 10_000
LONGEST_QUERY = 500

Respond = Callable[[Request, Caller], Awaitable[Response]]


class _Read(NamedTuple):
    route: str
    respond: Respond


def _words(scope: Scope) -> tuple[str, bytes]:
    return scope["path"], scope["query_string"]


class FamiliarReads(BaseRoute):
    def __init__(self) -> None:
        self._reads: dict[tuple[str, bytes], _Read] = {}

    def learn(self, request: Request, respond: Respond) -> None:
        if len(request["query_string"]) <= LONGEST_QUERY:
            self._reads[_words(request.scope)] = _Read(request.state.route, respond)
        if len(self._reads) > MOST_KEPT:
            del self._reads[next(iter(self._reads))]

    def matches(self, scope: Scope) -> tuple[Match, Scope]:
        if scope.get("method") == "GET" and (read := self._reads.get(_words(scope))):
            return Match.FULL, {"familiar": read}
        return Match.NONE, {}

    async def handle(self, scope: Scope, receive: Receive, send: Send) -> None:
        request, read = Request(scope), scope["familiar"]
        request.state.route = read.route
        response = await read.respond(request, await require_reader(request, await bearer(request)))
        await response(scope, receive, send)

    def url_path_for(self, name: str, /, **path_params: Any) -> URLPath:
        raise NoMatchFound(name, path_params)
