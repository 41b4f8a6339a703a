"""Files into the ledger. Each import is one transaction, and records the file's name and SHA-256.

Each takes the same `ReadingOptions`, and hands them to `importing`.
The readers are imported where they are used, so that a close does not load the code for spreadsheets.
"""

from contextlib import ExitStack, suppress
from decimal import Decimal
from typing import TYPE_CHECKING, Unpack

from kijun.adapters.readers.formats.reading import Reading, ReadingOptions
from kijun.adapters.readers.formats.source import Source, open_source
from kijun.commands.application.application import Lines
from kijun.commands.application.batch import Batch
from kijun.commands.application.catalogue import parse
from kijun.commands.application.fields import all_field_kinds
from kijun.commands.application.receipt import Receipt
from kijun.commands.decisions import overlays
from kijun.commands.decisions.closing import record_prices, unmatched_factors
from kijun.commands.decisions.command import Desk
from kijun.commands.decisions.facts.overlaps import is_pending_twin
from kijun.commands.decisions.indices.weights import Weight
from kijun.commands.decisions.lists import imports
from kijun.commands.decisions.margin import record_margin, screen_ready_days
from kijun.commands.decisions.reviews.trading import record_trading_values
from kijun.commands.decisions.validation import validated
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.numbers import PRICE_PLACES, written
from kijun.domain.basics.wording import some
from kijun.domain.market.margin_records import MarginRow
from kijun.domain.market.prices import PriceSheet
from kijun.ledger.files.incoming import File, importing, skipped_rows
from kijun.ledger.files.profiles import resolved
from kijun.ledger.session import Day, Session, as_day

if TYPE_CHECKING:
    from kijun.adapters.readers.kinds.trading.margin import MarginRows


def apply_file(self: Session, file: File, *, dry_run: bool = False) -> Receipt:
    """Run a JSON Lines file of commands, all or nothing."""
    from kijun.adapters.readers.kinds.commands import read_commands

    with importing(self, "commands", file, Reading()) as job:
        return job.apply(lambda _: read_commands(job.source), again=True, dry_run=dry_run)


def import_actions(
    self: Session,
    file: File,
    *,
    again: bool = False,
    dry_run: bool = False,
    **reading: Unpack[ReadingOptions],
) -> Receipt:
    """Run a spreadsheet of commands, one a row."""
    from kijun.adapters.readers.kinds.desk.sheets import ActionSheets

    def commands(desk: Desk) -> Lines:
        for line, command in sheets.commands(all_field_kinds()):
            with suppress(Refusal):  # the batch refuses the row, with its line
                if not again and "id" not in command and is_pending_twin(desk, parse(command).body):
                    job.source.tally.leave("already recorded (give it an id if it is a second one)")
                    continue
            yield line, command

    with importing(self, "actions", file, reading) as job:
        sheets = ActionSheets(job.source)
        job.locate = sheets.in_its_sheet
        return sheets.numbered(job.apply(commands, again=again, dry_run=dry_run))


def import_dividends(
    self: Session,
    file: File,
    *,
    skip_unknown: bool = False,
    again: bool = False,
    dry_run: bool = False,
    **reading: Unpack[ReadingOptions],
) -> Receipt:
    """Estimates and confirmations, from J-Quants rows or a plain table."""
    from kijun.ledger.files.dividends import take_notices

    def commands(desk: Desk) -> Lines:
        return take_notices(desk, job, skip_unknown=skip_unknown, again=again)

    with importing(self, "dividends", file, reading, skip_unknown=skip_unknown) as job:
        return job.apply(commands, again=again, dry_run=dry_run)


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


def import_weights(
    self: Session,
    file: File,
    index: str,
    level: Decimal | int | str,
    *,
    date: Day | None = None,
    market_cap: Decimal | int | str | None = None,
    skip_unpriced: bool = False,
    again: bool = False,
    dry_run: bool = False,
    **reading: Unpack[ReadingOptions],
) -> Receipt:
    """Start an index like topix from a weight file and that day's imported prices."""
    from kijun.adapters.readers.kinds.weights import read_weights

    def commands(desk: Desk) -> Lines:
        weights = read_weights(job.source, as_day(date))
        sheet = desk.log.price_sheet(weights.day)
        for _ in {row.code for row in weights.rows} - sheet.prices().keys() if sheet else ():
            job.source.tally.leave("no price")
        stated = (vars(row) | {"name": row.name or row.code} for row in weights.rows)
        rows = [
            {k: v for k, v in row.items() if k in Weight.model_fields and v is not None} for row in stated
        ]
        command = {
            "type": "start_from_weights",
            "index": index,
            "date": weights.day,
            "level": level,
            "weights": rows,
        }
        yield (
            0,
            command | {"skip_unpriced": skip_unpriced} | ({"market_cap": market_cap} if market_cap else {}),
        )

    with importing(
        self, "weights", file, reading, index=index, level=level, date=date, market_cap=market_cap
    ) as job:
        return job.apply(commands, again=again, dry_run=dry_run)


def import_securities(
    self: Session,
    file: File,
    *,
    shares: File | None = None,
    register: bool = False,
    dry_run: bool = False,
    **reading: Unpack[ReadingOptions],
) -> Receipt:
    """Register a first list of issues. A later one is compared; `register` adds its new issues."""
    from kijun.ledger.files.securities import shared_out, take_list

    found: list[imports.Difference] = []

    def commands(desk: Desk) -> Lines:
        lines, differences = take_list(desk, job.source, counts, register=register)
        found[:] = differences
        return lines

    way = resolved(self, **reading)
    first, second = shared_out(way) if shares else (way, way)
    with ExitStack() as stack:
        counts = stack.enter_context(open_source(shares, None, second)) if shares else None
        options = {"shares": counts and f"{counts.name} {counts.sha256}"}
        job = stack.enter_context(importing(self, "securities", file, first, **options))
        job.options |= {name: str(value) for name, value in way.as_recorded().items() if value}
        receipt = job.apply(commands, again=True, dry_run=dry_run)
    receipt.differences = found
    return receipt


def import_holidays(
    self: Session, file: File, *, dry_run: bool = False, **reading: Unpack[ReadingOptions]
) -> Receipt:
    """Bring the days to come into line with a list of national holidays."""
    from kijun.adapters.readers.kinds.holidays import read_holidays

    def commands(desk: Desk) -> Lines:
        return [(0, imports.calendar_from_holidays(desk, read_holidays(job.source)))]

    with importing(self, "holidays", file, reading) as job:
        return job.apply(commands, again=True, dry_run=dry_run)


def import_calendar(
    self: Session, file: File, *, dry_run: bool = False, **reading: Unpack[ReadingOptions]
) -> Receipt:
    """Make a list of trading days the calendar for its span, also for the years of Saturday trading."""
    from kijun.adapters.readers.kinds.holidays import read_trading_days

    def commands(desk: Desk) -> Lines:
        return [(0, imports.calendar_from_trading_days(desk, read_trading_days(job.source)))]

    with importing(self, "calendar", file, reading) as job:
        return job.apply(commands, again=True, dry_run=dry_run)


def propose_ffw(self: Session, file: File, **reading: Unpack[ReadingOptions]) -> imports.FfwProposal:
    """The FFW review that an EDINET annual report suggests. It records nothing."""
    from kijun.adapters.readers.kinds.holders import read_holders

    with importing(self, "holders", file, reading) as job, self._reading() as log:
        report = read_holders(job.source)
        market = log.state_at(log.position).market
        job.source.settle()
        summary, causes = skipped_rows(job.source)
        return imports.propose_ffw(
            market,
            report.code,
            report.fiscal_year_end,
            report.issued_shares,
            report.holders,
            unsettled=report.unsettled,
            warnings=[*summary, *job.source.tally.notes, *causes],
        )
