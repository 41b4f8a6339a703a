"""The ledger's queries. Each route's docstring is its description in OpenAPI."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query, Response

from kijun.adapters.http.access import require_reader
from kijun.adapters.http.answers import AskRows, AskState, sliced
from kijun.adapters.http.protocol import parameters as p
from kijun.adapters.http.protocol.encoding import Page
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.values import Code, Name
from kijun.ledger import Ledger
from kijun.projections.ahead.outlook import IndexOpening
from kijun.projections.ahead.register import IndexSummary, SecuritySummary, Status
from kijun.projections.audit.explanation import Explanation
from kijun.projections.audit.journal import History, Proposal
from kijun.projections.published.adjustments import Adjustment
from kijun.projections.published.holdings import Constituent
from kijun.projections.published.levels import CorrectedLevel, Level
from kijun.projections.published.margin import MarginDecision, MarginIssue

router = APIRouter(tags=["reads"], dependencies=[Depends(require_reader)])


@router.get("/status", response_model=Status)
async def status(ask: AskState, query: Annotated[p.AsOf, Query()]) -> Response:
    """The last published day, and what the next close still needs."""
    return await ask.one(Ledger.status, query)


@router.get("/levels", response_model=Page[Level])
async def levels(ask: AskRows, query: Annotated[p.Levels, Query()]) -> Response:
    """Published levels (指数値), by date, index and variant."""
    return await ask.page(Ledger.levels, query)


@router.get("/indices", response_model=Page[IndexSummary])
async def indices(ask: AskState, query: Annotated[p.Listing, Query()]) -> Response:
    """The indices, each with its variants and the cadence of its live level."""
    return await ask.page(sliced(Ledger.indices), query)


@router.get("/indices/{index}/constituents", response_model=Page[Constituent])
async def constituents(ask: AskRows, index: Name, query: Annotated[p.DayListing, Query()]) -> Response:
    """An index's members (構成銘柄) at the close of a day."""
    return await ask.page(sliced(Ledger.constituents), query, index=index)


@router.get("/indices/{index}/opening", response_model=IndexOpening)
async def opening(ask: AskState, index: Name, query: Annotated[p.AsOf, Query()]) -> Response:
    """Holdings and bases for the next day to be published, before its first trade."""
    return await ask.one(_opening, query, index=index)


def _opening(ledger: Ledger, index: str, as_of: str) -> IndexOpening:
    if found := ledger.opening(index, as_of=as_of):
        return found[0]
    raise Refusal(f"{index} is not calculated on the next day", "/v1/indices has its status", field="index")


@router.get("/indices/{index}/explanation", response_model=Explanation)
async def explanation(ask: AskRows, index: Name, query: Annotated[p.OneDay, Query()]) -> Response:
    """The bridge from the previous base market cap (基準時価総額) to a day's, and who moved the level."""
    return await ask.one(Ledger.explain, query, index=index)


@router.get("/adjustments", response_model=Page[Adjustment])
async def adjustments(ask: AskRows, query: Annotated[p.Adjustments, Query()]) -> Response:
    """What has been applied to the base market caps (基準時価総額の修正)."""
    return await ask.page(Ledger.adjustments, query)


@router.get("/schedule", response_model=Page[Adjustment])
async def schedule(ask: AskState, query: Annotated[p.Schedule, Query()]) -> Response:
    """What takes effect when and in which index, with amounts estimated at the latest prices."""
    return await ask.page(sliced(Ledger.schedule), query)


@router.get("/corrections", response_model=Page[CorrectedLevel])
async def corrections(ask: AskRows, query: Annotated[p.IndexListing, Query()]) -> Response:
    """Published levels beside what a correction's replay gave for the same days."""
    return await ask.page(sliced(Ledger.corrections), query)


@router.get("/securities", response_model=Page[SecuritySummary])
async def securities(ask: AskState, query: Annotated[p.Listing, Query()]) -> Response:
    """The securities, with issued, listed and index-listed shares."""
    return await ask.page(sliced(Ledger.securities), query)


@router.get("/securities/{code}/history", response_model=History)
async def history(ask: AskRows, code: Code, query: Annotated[p.AsOf, Query()]) -> Response:
    """Every event and adjustment of the securities that have borne a code."""
    return await ask.one(Ledger.history, query, code=code)


@router.get("/margin/issues", response_model=Page[MarginIssue])
async def margin_issues(ask: AskRows, query: Annotated[p.DayListing, Query()]) -> Response:
    """Every issue of a screened day, with what could not be judged."""
    return await ask.page(sliced(Ledger.margin_issues), query)


@router.get("/margin/list", response_model=Page[MarginIssue])
async def margin_list(ask: AskRows, query: Annotated[p.DayListing, Query()]) -> Response:
    """The day's daily-publication issues (日々公表銘柄), with their balances."""
    return await ask.page(sliced(Ledger.margin_list), query)


@router.get("/margin/watch", response_model=Page[MarginIssue])
async def margin_watch(ask: AskRows, query: Annotated[p.DayListing, Query()]) -> Response:
    """The issues near a threshold, or part of the way through a run of days."""
    return await ask.page(sliced(Ledger.margin_watch), query)


@router.get("/margin/decisions", response_model=Page[MarginDecision])
async def margin_decisions(ask: AskRows, query: Annotated[p.CodeListing, Query()]) -> Response:
    """Designations and releases, with the figures behind them."""
    return await ask.page(sliced(Ledger.margin_decisions), query)


@router.get("/proposals", response_model=Page[Proposal])
async def proposals(ask: AskRows, query: Annotated[p.Listing, Query()]) -> Response:
    """Every proposal made under four eyes: open, approved or rejected."""
    return await ask.page(sliced(Ledger.proposals), query)
