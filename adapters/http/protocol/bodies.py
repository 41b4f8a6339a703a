"""Request bodies. A route reads its own, after the token is checked and with decimals kept exact."""

import asyncio
import io
from collections.abc import AsyncGenerator, Mapping
from http import HTTPStatus
from typing import Any, TypeVar

from fastapi import Request
from starlette.datastructures import UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser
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
SILENCE_SECONDS = 30.0
FORM = "multipart/form-data"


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
        chunks = request.stream()
        while chunk := await asyncio.wait_for(anext(chunks, b""), SILENCE_SECONDS):
            body += chunk
            if len(body) > max_bytes:  # a chunked body declares no length
                raise too_large
    except TimeoutError:
        raise Denial(HTTPStatus.REQUEST_TIMEOUT, "the body stopped coming", "Send it again") from None
    except ClientDisconnect:
        raise Refusal("the body is cut off", "Send it again") from None
    return bytes(body)


async def read_files(request: Request, parts: Mapping[str, bool], name: str) -> dict[str, io.BytesIO]:
    """A form with a part for each file, or else the body itself as the first, under `name`.

    `parts` says of each whether it is needed.
    """
    body = await read_body(request, FILE_BYTES)
    if not request.headers.get("content-type", "").lower().startswith(FORM):
        return {next(iter(parts)): _named(body, name)}

    async def whole() -> AsyncGenerator[bytes, None]:
        yield body

    remedy = f"Send each file once, as a part named {' or '.join(parts)}, and the options in the query"
    try:
        form = await MultiPartParser(request.headers, whole(), max_files=len(parts), max_fields=1).parse()
    except (MultiPartException, ValueError):
        raise Refusal("the form cannot be read", remedy) from None
    try:
        files = {}
        for part, file in form.multi_items():
            if part not in parts or part in files or not isinstance(file, UploadFile):
                raise Refusal("the form has a part that is not expected", remedy, field=part[:40])
            files[part] = _named(await file.read(), file.filename or name)
    finally:
        await form.close()
    for part, is_needed in parts.items():
        if is_needed and part not in files:
            raise Refusal("it is missing", remedy, field=part)
    return files


def _named(content: bytes, name: str) -> io.BytesIO:
    file = io.BytesIO(content)
    file.name = "".join(each for each in name if each.isprintable() or each == "\u3000")[:2000]
    return file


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


def described(schema: dict[str, Any], *, required: bool = True) -> dict[str, Any]:
    """A body's part of the OpenAPI description, which FastAPI cannot see for itself."""
    return {"requestBody": {"required": required, "content": {"application/json": {"schema": schema}}}}


def described_files(parts: Mapping[str, bool]) -> dict[str, Any]:
    file = {"type": "string", "format": "binary"}
    needed = [part for part, is_needed in parts.items() if is_needed]
    form = {"type": "object", "properties": dict.fromkeys(parts, file), "required": needed}
    content = {"application/octet-stream": {"schema": file}, FORM: {"schema": form}}
    return {"requestBody": {"required": True, "content": content}}
