"""The exchange's daily data on its way in: prices, trading values and margin balances."""

from typing import TYPE_CHECKING, Unpack

from kijun.adapters.readers.formats.reading import ReadingOptions
from kijun.adapters.readers.formats.source import Source
from kijun.commands.application.application import Lines
from kijun.commands.application.batch import Batch
from kijun.commands.application.receipt import Receipt
from kijun.commands.decisions import overlays
from kijun.commands.decisions.closing import record_prices, unmatched_factors
from kijun.commands.decisions.command import Desk
from kijun.commands.decisions.margin import record_margin, screen_ready_days
from kijun.commands.decisions.reviews.trading import record_trading_values
from kijun.commands.decisions.validation import validated
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.numbers import PRICE_PLACES, written
from kijun.domain.basics.wording import some
from kijun.domain.market.margin_records import MarginRow
from kijun.domain.market.prices import PriceSheet
from kijun.ledger.files.incoming import importing
from kijun.ledger.session import Day, File, Session, as_day

if TYPE_CHECKING:
    from kijun.adapters.readers.kinds.trading.margin import MarginRows


def import_prices(
    self: Session,
    file: File,
    *,
    date: Day | None = None,
    code: str | None = None,
    replace: bool = False,
    skip_published: bool = False,
    adjust_on: Day | None = None,
    reason: str | None = None,
    again: bool = False,
    dry_run: bool = False,
    **reading: Unpack[ReadingOptions],
) -> Receipt:
    """Prices of any number of days. They are laid over a day's earlier rows, or `replace` them all.

    `date` is for a file without dates, and `code` for one issue's file that does not name it.
    With `adjust_on` and a `reason` the file is of published days, whose wrong prices are fixed forward.
    """
    from kijun.adapters.readers.kinds.trading.price_shapes import code_in_name
    from kijun.adapters.readers.kinds.trading.prices import read_prices

    def take(batch: Batch) -> None:
        for done, rows in enumerate(read_prices(job.source, day, issue)):
            batch.desk.progress("Importing days", done, None)
            sheet = PriceSheet.model_construct(
                codes=tuple(rows.codes),
                close=rows.close,
                quote=rows.quote,
                base_price=rows.base_price,
                trading_base=rows.trading_base or None,
            )
            if not replace:
                sheet = overlays.keeping_trades(batch.desk, rows.day, sheet)
            try:
                batch.record_all(
                    record_prices(batch.desk, rows.day, sheet, replace=replace, skip_published=skip_published)
                )
            except Refusal as refusal:
                raise refusal.at(None, rows.line) from None
            batch.record_all(record_trading_values(batch.desk, rows.day, rows.value, replace=replace))
            batch.desk.warnings += unmatched_factors(batch.desk, rows.day, rows.split_factors)
            for _ in rows.codes if batch.desk.market.is_published(rows.day) else ():
                job.source.tally.leave("day already published")

    def corrections(desk: Desk) -> Lines:
        for rows in read_prices(job.source, day, issue):
            traded = {code: close for code, close in zip(rows.codes, rows.close, strict=True) if close}
            prices = {
                code: written(p, PRICE_PLACES) for code, p in (rows.base_price | traded | rows.quote).items()
            }
            fields = {"date": rows.day, "prices": prices, "adjust_on": adjust_on, "reason": reason}
            yield 0, {"type": "correct_prices", **fields}

    day, issue = as_day(date), _as_code(code)
    with importing(self, "prices", file, reading, date=day, code=issue, replace=replace) as job:
        if named := code_in_name(job.source):  # two issues' files can hold the very same bytes
            job.options.setdefault("code", named)
        if adjust_on:
            job.options["adjust_on"] = str(adjust_on)
            return job.apply(corrections, again=again, dry_run=dry_run)
        return job.transact(take, again=again, dry_run=dry_run)


def _as_code(code: str | None) -> str | None:
    from kijun.adapters.readers.tables.cells import BadCell, parse_code

    try:
        return parse_code(str(code)) if code else None
    except BadCell as fault:
        raise Refusal(fault.problem, fault.remedy, field="code") from None


def import_margin(
    self: Session,
    file: File,
    *,
    date: Day | None = None,
    wait: bool = False,
    again: bool = False,
    dry_run: bool = False,
    **reading: Unpack[ReadingOptions],
) -> Receipt:
    """Margin rows. A closed day is screened at once, or with `wait` at the next import or close."""
    from kijun.adapters.readers.kinds.trading.margin import read_margin

    def take(batch: Batch) -> None:
        unknown: set[str] = set()
        for rows in read_margin(job.source, day):
            checked = _checked_margin(batch.desk, job.source, rows)
            current = overlays.uncorrected(batch.desk, rows.day, checked)
            job.source.tally.leave("corrected by a later publication", len(checked) - len(current))
            batch.record_all(record_margin(batch.desk, rows.day, current) if current else ())
            batch.record_all(() if wait else screen_ready_days(batch.desk))
            unknown |= rows.rows.keys() - batch.desk.market.codes.keys()
        if unknown:
            batch.desk.warnings.append(
                f"not in the ledger, so kept but not screened: {some(sorted(unknown))}"
            )

    day = as_day(date)
    with importing(self, "margin", file, reading, date=day) as job:
        return job.transact(take, again=again, dry_run=dry_run)


def _checked_margin(desk: Desk, source: Source, rows: "MarginRows") -> dict[str, MarginRow]:
    checked = {}
    for code, row in rows.rows.items():
        try:
            desk.market.calendar.require_business_day(rows.day, "date")
            checked[code] = validated(MarginRow, {**row, "published": rows.published.get(code)})
        except Refusal as refusal:
            source.tally.reject(refusal.at(source.name, rows.lines[code]))
    return checked
