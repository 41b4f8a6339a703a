"""The files of an index that is being taken over, read and joined for its start day."""

from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from kijun.adapters.readers.formats.source import Source, open_source
from kijun.adapters.readers.kinds.desk.figures import read_ffws, read_previous_closes
from kijun.adapters.readers.kinds.levels import own_variant, read_levels
from kijun.adapters.readers.kinds.trading.prices import read_prices
from kijun.adapters.readers.kinds.weights import read_weights
from kijun.commands.decisions.command import Fields
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.numbers import PRICE_PLACES, scaled
from kijun.domain.market.prices import PriceSheet
from kijun.ledger.files.figures import weight_fields
from kijun.ledger.files.incoming import Incoming
from kijun.ledger.files.securities import listed_issues
from kijun.ledger.session import File, Session


@dataclass(slots=True)
class Files:
    day: date | None
    jobs: dict[str, Incoming] = field(default_factory=dict)  # by kind of file
    issues: dict[str, Fields] = field(default_factory=dict)
    weights: list[Fields] = field(default_factory=list)
    sheets: dict[date, PriceSheet] = field(default_factory=dict)  # from the start day on
    trading_values: dict[date, dict[str, int]] = field(default_factory=dict)
    previous_closes: dict[str, Decimal] = field(default_factory=dict)
    published: dict[tuple[date, str], Decimal] = field(default_factory=dict)  # by day and variant
    warnings: list[str] = field(default_factory=list)


def read_files(session: Session, index: str, day: date | None, given: dict[str, File | None]) -> Files:
    """The start day is `day`, or else the weights', the first of the prices, or the list's."""
    files = Files(day)
    with ExitStack() as stack:
        sources = {kind: stack.enter_context(open_source(file)) for kind, file in given.items() if file}
        files.jobs = {
            kind: Incoming(session, kind, source, {"take_over": index}) for kind, source in sources.items()
        }
        if source := sources.get("weights"):
            weights = read_weights(source, day)
            files.day = weights.day
            files.weights = weight_fields(weights)
        listed_on = _read_issues(files, sources)
        if source := sources.get("prices"):
            _read_prices(files, source, listed_on)
        elif source := sources.get("securities"):
            # Some lists also hold closes; the others leave the prices missing.
            with suppress(Refusal), source.again() as closes:
                _read_prices(files, closes, listed_on)
        files.day = files.day or listed_on
        if source := sources.get("levels"):
            _read_levels(files, source, index)
    if listed_on and listed_on != files.day:
        files.warnings.append(f"the list is of {listed_on}, and the index starts on {files.day}")
    files.warnings += (f"{source.name}: {note}" for source in sources.values() for note in source.tally.notes)
    return files


def _read_issues(files: Files, sources: dict[str, Source]) -> date | None:
    listed = sources.get("securities")
    if listed is None:
        if "shares" in sources or "ffw" in sources:
            raise Refusal("share counts and FFWs are joined to a list of issues", "Give it with --securities")
        return None
    day, files.issues = listed_issues(listed, sources.get("shares"))
    for code, ffw in read_ffws(sources["ffw"]).items() if "ffw" in sources else ():
        if code in files.issues:
            files.issues[code]["ffw"] = ffw
    return day


def _read_prices(files: Files, source: Source, listed_on: date | None) -> None:
    try:
        days = list(read_prices(source))
    except Refusal:
        if not (files.day or listed_on):
            raise
        source.start_over()
        days = list(read_prices(source, files.day or listed_on))  # which a table without dates needs
    if files.day is None and days:
        files.day = listed_on if any(rows.day == listed_on for rows in days) else days[0].day
    for rows in (rows for rows in days if files.day and rows.day >= files.day):
        base_prices = rows.base_price
        if rows.day == files.day:
            with source.again() as previous:
                files.previous_closes = read_previous_closes(previous, rows.day)
            # A ledger that had been running would carry the last price of an issue that did not trade.
            untraded = {code for code, close in zip(rows.codes, rows.close, strict=True) if not close}
            carried = {c: scaled(p, PRICE_PLACES) for c, p in files.previous_closes.items() if c in untraded}
            base_prices = carried | base_prices
        files.trading_values[rows.day] = rows.value
        files.sheets[rows.day] = PriceSheet(
            codes=tuple(rows.codes),
            close=rows.close,
            quote=rows.quote,
            base_price=base_prices,
            trading_base=rows.trading_base or None,
        )


def _read_levels(files: Files, source: Source, index: str) -> None:
    rows = read_levels(source)
    if len({row.index for row in rows}) > 1:
        rows = [row for row in rows if (row.index or "").casefold() == index.casefold()]
        if not rows:
            raise source.refusal(
                f"it holds several indices, and none is {index}", "Keep only this index's rows"
            )
    files.published = {(row.day, variant): row.level for row in rows if (variant := own_variant(source, row))}
