"""Files into the ledger. Each import is one transaction, and records the file's name and SHA-256.

The readers are imported where they are used, so that a close does not load the code for spreadsheets.
"""

from collections.abc import Callable
from contextlib import ExitStack, suppress
from decimal import Decimal

from kijun.adapters.readers.formats.source import open_source
from kijun.commands.application.application import Lines
from kijun.commands.application.batch import Batch, Receipt
from kijun.commands.application.catalogue import parse
from kijun.commands.application.fields import all_field_kinds
from kijun.commands.decisions import imports
from kijun.commands.decisions.closing import record_prices, unmatched_factors
from kijun.commands.decisions.command import Desk
from kijun.commands.decisions.facts.overlaps import is_pending_twin
from kijun.commands.decisions.margin import record_margin, screen_ready_days
from kijun.commands.decisions.validation import validated
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.wording import some
from kijun.domain.market.margin_records import MarginRow
from kijun.domain.market.prices import PriceSheet
from kijun.ledger.incoming import File, Incoming, importing
from kijun.ledger.session import Day, Session, as_day


def _commands(
    self: Session, job: Incoming, read: Callable[[Desk], Lines], *, again: bool, dry_run: bool
) -> Receipt:
    def commands(desk: Desk) -> Lines:
        return () if not again and job.is_repeat(desk) else read(desk)

    return job.reported(self._app.apply(self._actor, commands, job.record, dry_run=dry_run))


def _data(
    self: Session, job: Incoming, take: Callable[[Batch], None], *, again: bool, dry_run: bool
) -> Receipt:
    def work(batch: Batch) -> None:
        if again or not job.is_repeat(batch.desk):
            take(batch)
        if batch.receipt.events:
            batch.record_all([job.record()])

    return job.reported(self._app.transact(self._actor, work, dry_run=dry_run))


def apply_file(self: Session, file: File, *, dry_run: bool = False) -> Receipt:
    """Run a JSON Lines file of commands, all or nothing."""
    from kijun.adapters.readers.kinds.commands import read_commands

    with importing("commands", file) as job:
        return _commands(self, job, lambda _: read_commands(job.source), again=True, dry_run=dry_run)


def import_actions(self: Session, file: File, *, again: bool = False, dry_run: bool = False) -> Receipt:
    """Run a spreadsheet of commands, one a row."""
    from kijun.adapters.readers.kinds.desk.sheets import ActionSheets

    def commands(desk: Desk) -> Lines:
        for line, command in sheets.commands(all_field_kinds()):
            with suppress(Refusal):  # the batch refuses the row, with its line
                if not again and "id" not in command and is_pending_twin(desk, parse(command).body):
                    job.source.tally.leave("already recorded (give it an id if it is a second one)")
                    continue
            yield line, command

    with importing("actions", file) as job, (sheets := ActionSheets(job.source)).naming_the_sheet():
        return sheets.numbered(_commands(self, job, commands, again=again, dry_run=dry_run))


def import_dividends(
    self: Session, file: File, *, skip_unknown: bool = False, again: bool = False, dry_run: bool = False
) -> Receipt:
    """Estimates and confirmations, from J-Quants rows or a plain table."""
    from kijun.adapters.readers.kinds.dividends import read_dividends

    def commands(desk: Desk) -> Lines:
        for line, command in read_dividends(job.source):
            if skip_unknown and command["code"] not in desk.market.codes:
                job.source.tally.leave("not in the ledger")
            else:
                yield line, command

    with importing("dividends", file, skip_unknown=skip_unknown) as job:
        return _commands(self, job, commands, again=again, dry_run=dry_run)


def import_prices(
    self: Session,
    file: File,
    *,
    date: Day | None = None,
    replace: bool = False,
    skip_published: bool = False,
    again: bool = False,
    dry_run: bool = False,
) -> Receipt:
    """Prices of any number of days. They are laid over a day's earlier rows, or `replace` them all."""
    from kijun.adapters.readers.kinds.prices import read_prices

    def take(batch: Batch) -> None:
        for done, rows in enumerate(read_prices(job.source, day)):
            batch.desk.progress("Importing days", done, None)
            sheet = PriceSheet.model_construct(
                codes=tuple(rows.codes), close=rows.close, quote=rows.quote, base_price=rows.base_price
            )
            try:
                batch.record_all(
                    record_prices(batch.desk, rows.day, sheet, replace=replace, skip_published=skip_published)
                )
            except Refusal as refusal:
                raise refusal.at(None, rows.line) from None
            batch.desk.warnings += unmatched_factors(batch.desk, rows.day, rows.split_factors)
            for _ in rows.codes if batch.desk.market.is_published(rows.day) else ():
                job.source.tally.leave("day already published")

    day = as_day(date)
    with importing("prices", file, date=day, replace=replace) as job:
        return _data(self, job, take, again=again, dry_run=dry_run)


def import_margin(
    self: Session,
    file: File,
    *,
    date: Day | None = None,
    wait: bool = False,
    again: bool = False,
    dry_run: bool = False,
) -> Receipt:
    """Margin rows. A closed day is screened at once, or with `wait` at the next import or close."""
    from kijun.adapters.readers.kinds.margin import read_margin

    def take(batch: Batch) -> None:
        unknown: set[str] = set()
        for rows in read_margin(job.source, day):
            try:
                checked = {code: validated(MarginRow, row) for code, row in rows.rows.items()}
                batch.record_all(record_margin(batch.desk, rows.day, checked))
            except Refusal as refusal:
                raise refusal.at(None, rows.line) from None
            batch.record_all(() if wait else screen_ready_days(batch.desk))
            unknown |= rows.rows.keys() - batch.desk.market.codes.keys()
        if unknown:
            batch.desk.warnings.append(
                f"not in the ledger, so kept but not screened: {some(sorted(unknown))}"
            )

    day = as_day(date)
    with importing("margin", file, date=day) as job:
        return _data(self, job, take, again=again, dry_run=dry_run)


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
) -> Receipt:
    """Start an index like topix from a weight file and that day's imported prices."""
    from kijun.adapters.readers.kinds.weights import read_weights

    def commands(desk: Desk) -> Lines:
        weights = read_weights(job.source, as_day(date))
        sheet = desk.log.price_sheet(weights.day)
        for _ in {row.code for row in weights.rows} - sheet.prices().keys() if sheet else ():
            job.source.tally.leave("no price")
        rows = [
            {
                "code": r.code,
                "name": r.name or r.code,
                "weight": r.weight,
                "low_liquidity": r.low_liquidity,
            }
            for r in weights.rows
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

    with importing("weights", file, index=index, level=level, date=date, market_cap=market_cap) as job:
        return _commands(self, job, commands, again=again, dry_run=dry_run)


def import_securities(
    self: Session, file: File, *, shares: File | None = None, register: bool = False, dry_run: bool = False
) -> Receipt:
    """Register a first list of issues. A later one is compared; `register` adds its new issues."""
    from kijun.ledger.securities import take_list

    found: list[imports.Difference] = []

    def commands(desk: Desk) -> Lines:
        lines, differences = take_list(desk, job.source, counts, register=register)
        found.extend(differences)
        return lines

    with ExitStack() as stack:
        counts = stack.enter_context(open_source(shares)) if shares else None
        job = stack.enter_context(
            importing("securities", file, shares=counts and f"{counts.name} {counts.sha256}")
        )
        receipt = _commands(self, job, commands, again=True, dry_run=dry_run)
    receipt.differences = found
    return receipt


def import_holidays(self: Session, file: File, *, dry_run: bool = False) -> Receipt:
    """Bring the days to come into line with a list of national holidays."""
    from kijun.adapters.readers.kinds.holidays import read_holidays

    def commands(desk: Desk) -> Lines:
        return [(0, imports.calendar_from_holidays(desk, read_holidays(job.source)))]

    with importing("holidays", file) as job:
        return _commands(self, job, commands, again=True, dry_run=dry_run)


def import_calendar(self: Session, file: File, *, dry_run: bool = False) -> Receipt:
    """Make a list of trading days the calendar for its span, also for the years of Saturday trading."""
    from kijun.adapters.readers.kinds.holidays import read_trading_days

    def commands(desk: Desk) -> Lines:
        return [(0, imports.calendar_from_trading_days(desk, read_trading_days(job.source)))]

    with importing("calendar", file) as job:
        return _commands(self, job, commands, again=True, dry_run=dry_run)


def propose_ffw(self: Session, file: File) -> imports.FfwProposal:
    """The FFW review that an EDINET annual report suggests. It records nothing."""
    from kijun.adapters.readers.kinds.holders import read_holders

    with importing("holders", file) as job, self._reading() as log:
        report = read_holders(job.source)
        market = log.state_at(log.position).market
        return imports.propose_ffw(
            market, report.code, report.fiscal_year_end, report.issued_shares, report.holders
        )
