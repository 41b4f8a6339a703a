"""The ledger's queries, one line each. Parameters, answer and description come from the method."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter
from pydantic import Field

from kijun.adapters.http.access import Identity, Reader
from kijun.adapters.http.answers import add_read
from kijun.adapters.http.protocol.parameters import PAGE_ROWS
from kijun.adapters.http.routes import archives
from kijun.adapters.http.shared.questions import Source
from kijun.domain.basics.errors import Refusal
from kijun.ledger import Ledger
from kijun.ledger.readers import Edition, edition
from kijun.ledger.session import AsOf, Day
from kijun.projections.ahead.outlook import IndexOpening
from kijun.projections.audit.journal import LogLine
from kijun.projections.published.choice import Choice

_last_openings: dict[Edition, list[IndexOpening]] = {}  # every index opens in one calculation


def opening(ledger: Ledger, index: str, *, as_of: AsOf = None) -> IndexOpening:
    """Holdings and bases for the next day to be published, before its first trade."""
    ledger.levels(index, limit=1, as_of=as_of)  # refuses an unknown one
    now = edition(ledger, as_of)
    if (openings := _last_openings.get(now)) is None:
        openings = ledger.opening(as_of=now.head.position)
        _last_openings.clear()
        if edition(ledger, as_of) == now:  # or an announcement came in between
            _last_openings[now] = openings
    if found := next((each for each in openings if each.index == index), None):
        return found
    raise Refusal(f"{index} is not calculated on the next day", "/v1/indices has its status", field="index")


def latest(
    ledger: Ledger,
    *,
    count: Annotated[int, Field(ge=1, le=PAGE_ROWS, description="How many.")] = 100,
    type: Choice = None,
    actor: Choice = None,
    code: Choice = None,
    since: Day | None = None,
    until: Day | None = None,
    as_of: AsOf = None,
) -> list[LogLine]:
    """The last events that match, in brief, oldest first."""
    return ledger.log(limit=count, type=type, actor=actor, code=code, since=since, until=until, as_of=as_of)


router = APIRouter(tags=["reads"])
read = partial(add_read, router)

read("/status", Ledger.status)
read("/head", Ledger.head, Source.ROWS)
read("/returns", Ledger.returns, Source.PUBLICATIONS)
read("/levels", Ledger.levels, Source.PUBLICATIONS)
read("/indices", Ledger.indices)
read("/indices/{index}/constituents", Ledger.constituents, Source.PUBLICATIONS)
read("/indices/{index}/opening", opening)
read("/indices/{index}/pro-forma", Ledger.pro_forma)
read("/indices/{index}/explanation", Ledger.explain, Source.PUBLICATIONS)
read("/adjustments", Ledger.adjustments, Source.PUBLICATIONS)
read("/schedule", Ledger.schedule)
read("/corrections", Ledger.corrections, Source.PUBLICATIONS)
read("/announcement", Ledger.announcement)
read("/announcement/files", archives.announce)
read("/correction-notice", Ledger.correction_notice)
read("/securities", Ledger.securities)
read("/securities/{code}/history", Ledger.history, Source.ROWS)
read("/margin/issues", Ledger.margin_issues, Source.ROWS)
read("/margin/list", Ledger.margin_list, Source.ROWS)
read("/margin/watch", Ledger.margin_watch, Source.ROWS)
read("/margin/decisions", Ledger.margin_decisions, Source.ROWS)
read("/proposals", Ledger.proposals, Source.ROWS)
read("/proposals/{proposal}/commands", Ledger.proposed_commands, Source.ROWS)
read("/judgements", Ledger.judgements)
read("/reading-profiles", Ledger.reading_profiles, Source.ROWS)
read("/log", Ledger.log, Source.ROWS, after=0)
read("/log/latest", latest, Source.ROWS)
read("/export", archives.export)

# Their results foretell index changes, and one can take minutes.
read("/indices/{index}/review", Ledger.review, for_desk=True)
read("/backcalc", Ledger.backcalc, for_desk=True)


@router.get("/me")
async def me(caller: Reader) -> Identity:
    """The owner and the roles of the token that is sent."""
    return caller.identity
