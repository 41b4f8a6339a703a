"""Adjustments to the base market cap (基準時価総額の修正) that have been applied."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from kijun.projections.published.choice import Choice, chosen_indices, chosen_securities
from kijun.projections.published.names import Names
from kijun.projections.tables.reader import EVERYTHING, Page, Reader, number, positions_between
from kijun.projections.tables.rows import AdjustmentRow


@dataclass(frozen=True, slots=True)
class Adjustment:
    """One line, applied or to come. Figures that are to come are estimates at the latest prices."""

    date: date
    index: str | None
    code: str | None
    kind: str | None
    cause: str
    shares: Decimal | None
    price: Decimal | None
    amount: Decimal | None
    action: int | None  # none in a proposal, whose actions have no position yet
    rule: str
    name: str | None


def adjustments(
    reader: Reader,
    index: Choice = None,
    code: Choice = None,
    since: date | None = None,
    until: date | None = None,
    page: Page = EVERYTHING,
) -> list[Adjustment]:
    indices, securities = chosen_indices(reader, index), chosen_securities(reader, code)
    span = positions_between(reader, since, until)
    return as_adjustments(
        reader, reader.rows(AdjustmentRow, page, position=span, index_id=indices, security=securities)
    )


def as_adjustments(reader: Reader, rows: list[AdjustmentRow]) -> list[Adjustment]:
    names = Names(reader, (row.security for row in rows))
    return [
        Adjustment(
            date.fromisoformat(row.date),
            row.index_id,
            names.code(row.security),
            row.kind,
            row.cause,
            number(row.shares),
            number(row.price),
            Decimal(row.amount),
            row.action,
            row.rule,
            names.name(row.security, row.position),
        )
        for row in rows
    ]
