"""What query parameters share. Most are made from the arguments of `Ledger`: see `contract.signatures`."""

from http import HTTPStatus
from typing import Annotated

from fastapi import Request
from pydantic import BaseModel, ConfigDict, Field

from kijun.adapters.http.protocol.problems import Denial

PAGE_ROWS = 5000  # holds the members of any one index

Position = Annotated[int, Field(ge=0, lt=10**15)]


async def each_given_once(request: Request) -> None:
    """Of a repeated parameter, all but the last would be dropped in silence."""
    for name in request.query_params:
        if len(request.query_params.getlist(name)) > 1:
            problem = f"{name[:40]} is given more than once"
            raise Denial(HTTPStatus.UNPROCESSABLE_ENTITY, problem, "Give it once")


class Parameters(BaseModel):
    # A misspelled `as_of` must not quietly give today's answer.
    model_config = ConfigDict(frozen=True, extra="forbid")


class Paging(Parameters):
    offset: Position = Field(0, description="Rows to skip.")
    limit: int = Field(PAGE_ROWS, ge=1, le=PAGE_ROWS, description="The most rows to give.")
