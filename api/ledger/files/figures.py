"""Files that state an issue's standing figures: the list of issues, weights, and annual reports."""

from decimal import Decimal
from typing import TYPE_CHECKING, Unpack

from kijun.adapters.readers.formats.reading import ReadingOptions
from kijun.commands.application.application import Lines
from kijun.commands.application.receipt import Receipt
from kijun.commands.decisions.command import Desk, Fields
from kijun.commands.decisions.indices.weights import Weight
from kijun.commands.decisions.lists import holders
from kijun.commands.decisions.lists.differences import Difference
from kijun.ledger.files.incoming import importing, skipped_rows
from kijun.ledger.session import Day, File, Session, as_day

if TYPE_CHECKING:
    from kijun.adapters.readers.kinds.weights import Weights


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
    from kijun.ledger.files.securities import importing_list, take_list

    found: list[Difference] = []

    def commands(desk: Desk) -> Lines:
        lines, differences = take_list(desk, job.source, counts, register=register)
        found[:] = differences
        return lines

    with importing_list(self, file, shares, reading) as (job, counts):
        receipt = job.apply(commands, again=True, dry_run=dry_run)
    receipt.differences = found
    return receipt


def import_weights(
    self: Session,
    file: File,
    index: str,
    level: Decimal | int | str,
    *,
    date: Day | None = None,
    market_cap: Decimal | int | str | None = None,
    preset: str | None = None,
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
        start = {"index": index, "date": weights.day, "level": level, "weights": weight_fields(weights)}
        yield 0, {"type": "start_from_weights", **start, "skip_unpriced": skip_unpriced, **given}

    given = {name: value for name, value in (("market_cap", market_cap), ("preset", preset)) if value}
    with importing(self, "weights", file, reading, index=index, level=level, date=date, **given) as job:
        return job.apply(commands, again=again, dry_run=dry_run)


def weight_fields(weights: "Weights") -> list[Fields]:
    """Its rows, as `start_from_weights` takes them."""
    stated = (vars(row) | {"name": row.name or row.code} for row in weights.rows)
    return [
        {name: value for name, value in row.items() if name in Weight.model_fields and value is not None}
        for row in stated
    ]


def propose_ffw(self: Session, file: File, **reading: Unpack[ReadingOptions]) -> holders.FfwProposal:
    """The FFW review that an EDINET annual report suggests. It records nothing."""
    from kijun.adapters.readers.kinds.holders import read_holders

    with importing(self, "holders", file, reading) as job, self._reading() as log:
        report = read_holders(job.source)
        market = log.state_at(log.position).market
        job.source.settle()
        summary, causes = skipped_rows(job.source)
        return holders.propose_ffw(
            market,
            report.code,
            report.fiscal_year_end,
            report.issued_shares,
            report.holders,
            unsettled=report.unsettled,
            warnings=[*summary, *job.source.tally.notes, *causes],
        )
