"""Query parameters, named as the arguments of `Ledger` are."""

from http import HTTPStatus
from typing import Annotated

from fastapi import Request
from pydantic import BaseModel, ConfigDict, Field

from kijun.adapters.http.protocol.problems import Denial
from kijun.domain.basics.values import Code, Day, Name, Text, Variant

PAGE_ROWS = 5000  # holds the members of any one index
PAGE_EVENTS = 1000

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


class AsOf(Parameters):
    as_of: str | None = Field(
        None,
        max_length=40,
        description="What was known at a log position, or at a time (Tokyo's by default).",
    )


class Listing(AsOf):
    offset: Position = Field(0, description="Rows to skip.")
    limit: int = Field(PAGE_ROWS, ge=1, le=PAGE_ROWS, description="The most rows to give.")


class OfIndex(Parameters):
    index: Name | None = Field(None, description="Only this index.")


class OfCode(Parameters):
    code: Code | None = Field(None, description="Only this issue.")


class Since(Parameters):
    since: Day | None = Field(None, description="From this day.")


class Until(Parameters):
    until: Day | None = Field(None, description="Up to this day.")


class OneDay(AsOf):
    date: Day | None = Field(None, description="The day. By default the last.")


class DayListing(Listing, OneDay):
    pass


class IndexListing(Listing, OfIndex):
    pass


class CodeListing(Listing, OfCode):
    pass


class Levels(Listing, Until, Since, OfIndex):
    variant: Variant | None = Field(None, description="Only this variant.")


class Schedule(Listing, Until, OfCode, OfIndex):
    pass


class Adjustments(Schedule, Since):
    pass


class After(Parameters):
    after: Position = Field(0, description="The last position that you have.")


class Events(AsOf, After):
    limit: int = Field(PAGE_EVENTS, ge=1, le=PAGE_EVENTS, description="The most events to give.")


class Write(Parameters):
    dry_run: bool = Field(False, description="Show what would happen, and record nothing.")
    accept_doubts: bool = Field(False, description="Record what is in doubt; needs a reason.")
    reason: Text | None = Field(None, description="Why the doubts are accepted.")


class PriceFile(Write):
    name: Text = Field("upload", description="The file's name, for the record.")
    date: Day | None = Field(None, description="The day, for a file without dates.")
    replace: bool = Field(False, description="Replace all of a day's earlier rows.")
    skip_published: bool = Field(False, description="Leave out days that are already published.")
    again: bool = Field(False, description="Read a file that was imported before.")
    code: Text | None = Field(None, description="The issue, for one issue's file that does not name it.")
    skip_bad_rows: bool = Field(False, description="Take the good rows, and list the others.")
    profile: Text | None = Field(None, description="The saved way to read the file.")
