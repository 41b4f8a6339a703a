"""The ledger's queries, one line each. Parameters, answer and description come from the method."""

import io
from functools import partial
from tempfile import TemporaryDirectory
from typing import Literal
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from fastapi import APIRouter

from kijun.adapters.http.answers import add_read
from kijun.adapters.http.protocol.encoding import Archive
from kijun.adapters.http.shared.questions import Source
from kijun.domain.basics.errors import Refusal
from kijun.ledger import Ledger
from kijun.ledger.readers import Edition, edition
from kijun.ledger.session import AsOf, Day
from kijun.projections.ahead.outlook import IndexOpening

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


def export(
    ledger: Ledger,
    *,
    date: Day | None = None,
    format: Literal["csv", "excel-csv", "json", "xlsx"] = "csv",
    as_of: AsOf = None,
) -> Archive:
    """A day's files for consumers with their manifest, as `kijun export` writes them, in one ZIP."""
    content = io.BytesIO()
    with TemporaryDirectory() as folder, ZipFile(content, "w") as archive:
        paths = ledger.export(folder, date=date, format=format, as_of=as_of)
        for path in paths:
            archive.writestr(ZipInfo(path.name), path.read_bytes(), ZIP_DEFLATED)  # undated, for the ETag
    day = paths[0].stem.rpartition("_")[2]
    return Archive(f"kijun_{format}_{day}.zip", content.getvalue())


router = APIRouter(tags=["reads"])
read = partial(add_read, router)

read("/status", Ledger.status)
read("/levels", Ledger.levels, Source.PUBLICATIONS)
read("/indices", Ledger.indices)
read("/indices/{index}/constituents", Ledger.constituents, Source.PUBLICATIONS)
read("/indices/{index}/opening", opening)
read("/indices/{index}/explanation", Ledger.explain, Source.PUBLICATIONS)
read("/adjustments", Ledger.adjustments, Source.PUBLICATIONS)
read("/schedule", Ledger.schedule)
read("/corrections", Ledger.corrections, Source.PUBLICATIONS)
read("/securities", Ledger.securities)
read("/securities/{code}/history", Ledger.history, Source.ROWS)
read("/margin/issues", Ledger.margin_issues, Source.ROWS)
read("/margin/list", Ledger.margin_list, Source.ROWS)
read("/margin/watch", Ledger.margin_watch, Source.ROWS)
read("/margin/decisions", Ledger.margin_decisions, Source.ROWS)
read("/proposals", Ledger.proposals, Source.ROWS)
read("/log", Ledger.log, Source.ROWS, after=0)
read("/export", export)
