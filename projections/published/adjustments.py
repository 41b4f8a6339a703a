"""Adjustments to the base market cap (基準時価総額の修正) that have been applied."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from kijun.projections.tables.reader import (
    EVERYTHING,
    Page,
    Reader,
    bearers,
    codes,
    known_index,
    number,
    positions_between,
)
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


def adjustments(
    reader: Reader,
    index: str | None = None,
    code: str | None = None,
    since: date | None = None,
    until: date | None = None,
    page: Page = EVERYTHING,
) -> list[Adjustment]:
    if index:
        known_index(reader, index)
    span, securities = positions_between(reader, since, until), bearers(reader, code) if code else None
    return as_adjustments(
        reader, reader.rows(AdjustmentRow, page, position=span, index_id=index, security=securities)
    )


def as_adjustments(reader: Reader, rows: list[AdjustmentRow]) -> list[Adjustment]:
    code_of = codes(reader, (row.security for row in rows))
    return [
        Adjustment(
            date.fromisoformat(row.date),
            row.index_id,
            code_of.get(row.security),
            row.kind,
            row.cause,
            number(row.shares),
            number(row.price),
            Decimal(row.amount),
            row.action,
            row.rule,
        )
        for row in rows
    ]
