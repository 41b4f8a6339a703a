"""`lang=ja`, which any route takes. Accept-Language is ignored, since a program may send it unawares."""

import json
from http import HTTPStatus
from urllib.parse import unquote_plus

from anyio import to_thread
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from kijun.adapters.http.protocol.encoding import encoded
from kijun.adapters.http.protocol.problems import MEDIA_TYPE, problem_response
from kijun.adapters.language import Language, language
from kijun.adapters.language.answers import translated
from kijun.domain.basics.errors import Refusal

DECLARATION = {
    "name": "lang",
    "in": "query",
    "required": False,
    "description": "The language of the answer's sentences.",
    "schema": {"type": "string", "enum": ["en", "ja"]},
}
_PARAMETER = b"lang="
_NOT_FOR_READING = ("/v1/events", "/v1/glossary")  # the log is hashed, and the glossary is keyed in English


class InLanguage:
    """The routes never see the parameter, so one cached answer serves every language."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        pairs = scope["query_string"].split(b"&") if scope.get("path", "").startswith("/v1/") else []
        asked = [pair.removeprefix(_PARAMETER) for pair in pairs if pair.startswith(_PARAMETER)]
        if not asked:
            return await self._app(scope, receive, send)
        try:
            spoken = language(",".join(dict.fromkeys(unquote_plus(each.decode("latin-1")) for each in asked)))
        except Refusal as refusal:
            return await problem_response(HTTPStatus.UNPROCESSABLE_ENTITY, refusal)(scope, receive, send)
        scope["state"]["language"] = spoken
        scope["query_string"] = b"&".join(pair for pair in pairs if not pair.startswith(_PARAMETER))
        if spoken.code == "en":
            return await self._app(scope, receive, send)
        # The cache must not hand over what it has packed. The gate packs the translation instead.
        scope["headers"] = [header for header in scope["headers"] if header[0] != b"accept-encoding"]
        kinds = (MEDIA_TYPE, *(() if scope["path"].startswith(_NOT_FOR_READING) else ("application/json",)))
        return await self._app(scope, receive, _Translating(send, spoken, kinds))


class _Translating:
    """Holds back a JSON response until it is whole. Any other passes as it comes."""

    def __init__(self, send: Send, spoken: Language, media_types: tuple[str, ...]) -> None:
        self._send, self._spoken, self._media_types = send, spoken, media_types
        self._start: Message | None = None
        self._body = b""

    async def __call__(self, message: Message) -> None:
        is_start = message["type"] == "http.response.start"
        if is_start and MutableHeaders(scope=message).get("content-type", "").startswith(self._media_types):
            self._start = message
        elif self._start is None:
            await self._send(message)
        else:
            self._body += message.get("body", b"")
            if not message.get("more_body"):
                body = await to_thread.run_sync(self._translation)
                MutableHeaders(scope=self._start)["content-length"] = str(len(body))
                await self._send(self._start)
                await self._send({"type": "http.response.body", "body": body})

    def _translation(self) -> bytes:
        answer = json.loads(self._body)
        if isinstance(answer, dict) and answer.get("next"):
            answer["next"] += f"&lang={self._spoken.code}"
        return encoded(translated(self._spoken, answer))
