"""Request bodies. A route reads its own, after the token is checked and with decimals kept exact."""

from http import HTTPStatus
from typing import Any, TypeVar

from fastapi import Request
from starlette.requests import ClientDisconnect

from kijun.adapters.http.protocol.problems import Denial
from kijun.adapters.readers.formats.limits import MIB
from kijun.adapters.readers.kinds.commands import parse_json
from kijun.commands.decisions.validation import validated
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.values import Record

R = TypeVar("R", bound=Record)

JSON_BYTES = 4 * MIB
FILE_BYTES = 32 * MIB


async def read_body(request: Request, max_bytes: int = JSON_BYTES) -> bytes:
    too_large = Denial(
        HTTPStatus.REQUEST_ENTITY_TOO_LARGE,
        f"the body holds over {max_bytes // MIB} MiB",
        "Send it in parts, or use the command line",
    )
    if int(request.headers.get("content-length", 0)) > max_bytes:
        raise too_large
    body = bytearray()
    try:
        async for chunk in request.stream():  # a chunked body declares no length
            body += chunk
            if len(body) > max_bytes:
                raise too_large
    except ClientDisconnect:
        raise Refusal("the body is cut off", "Send it again") from None
    return bytes(body)


def as_value(body: bytes) -> Any:
    try:
        return parse_json(body.decode())
    except UnicodeDecodeError:
        raise Refusal("the body is not UTF-8", "Send JSON in UTF-8") from None


def as_record(model: type[R], body: bytes) -> R:
    fields = as_value(body or b"{}")
    if not isinstance(fields, dict):
        raise Refusal("the body is not a JSON object", "/openapi.json describes its fields")
    return validated(model, fields)


def described(
    schema: dict[str, Any], media_type: str = "application/json", *, required: bool = True
) -> dict[str, Any]:
    """A body's part of the OpenAPI description, which FastAPI cannot see for itself."""
    return {"requestBody": {"required": required, "content": {media_type: {"schema": schema}}}}
