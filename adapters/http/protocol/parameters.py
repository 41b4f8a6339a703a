"""What query parameters share. Most are made from the arguments of `Ledger`: see `contract.signatures`."""

from collections.abc import Collection
from contextlib import suppress
from http import HTTPStatus
from typing import Annotated, Any

from fastapi import Request
from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from kijun.adapters.http.protocol.problems import Denial
from kijun.adapters.readers.kinds.commands import parse_json
from kijun.domain.basics.errors import Refusal

PAGE_ROWS = 5000  # holds the members of any one index

Position = Annotated[int, Field(ge=0, lt=10**15)]


class JsonText(str):
    """A value with parts, such as a definition. It stays text until it is used, to key the cache."""

    def parsed(self) -> Any:
        return parse_json(self)


def _json_text(text: str) -> JsonText:
    with suppress(Refusal):
        if isinstance(parse_json(text), dict | list):
            return JsonText(text)
    raise ValueError("should be a JSON object or array")


JsonParameter = Annotated[
    str,
    Field(max_length=20_000, json_schema_extra={"contentMediaType": "application/json"}),
    AfterValidator(_json_text),
]


def allow_repeats(endpoint: object, names: Collection[str]) -> None:
    """These parameters of a route are lists, such as index=prime&index=topix."""
    vars(endpoint)["repeatable"] = names


async def each_given_once(request: Request) -> None:
    """Of a repeated parameter, all but the last would be dropped in silence."""
    repeatable = getattr(request["route"].endpoint, "repeatable", ())
    for name in request.query_params:
        if name not in repeatable and len(request.query_params.getlist(name)) > 1:
            problem = f"{name[:40]} is given more than once"
            raise Denial(HTTPStatus.UNPROCESSABLE_ENTITY, problem, "Give it once")


class Parameters(BaseModel):
    # A misspelled `as_of` must not quietly give today's answer.
    model_config = ConfigDict(frozen=True, extra="forbid")


class Paging(Parameters):
    offset: Position = Field(0, description="Rows to skip.")
    limit: int = Field(PAGE_ROWS, ge=1, le=PAGE_ROWS, description="The most rows to give.")
