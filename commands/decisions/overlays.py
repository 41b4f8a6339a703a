"""Rows of a file that meet the ledger's rows of the same day: what of the earlier ones stands."""

from datetime import date

from kijun.commands.decisions.command import Desk
from kijun.domain.basics.wording import some
from kijun.domain.market.margin_records import MarginRow
from kijun.domain.market.prices import PriceSheet


def keeping_trades(desk: Desk, day: date, rows: PriceSheet) -> PriceSheet:
    """`rows`, with the day's earlier prices where they show no trade, as another exchange's may."""
    if all(rows.close) or (recorded := desk.log.price_sheet(day)) is None:
        return rows
    earlier = recorded.closes()
    idle = {code for code, close in zip(rows.codes, rows.close, strict=True) if not close}
    if kept := sorted(code for code in idle if earlier.get(code)):
        desk.warnings.append(
            f"{some(kept)} did not trade on {day} in this file, and the earlier close stands; "
            "--replace drops it"
        )

    def filled(own: dict[str, int] | None, before: dict[str, int] | None) -> dict[str, int]:
        return {code: price for code, price in (before or {}).items() if code in idle} | (own or {})

    return rows.model_copy(
        update={
            "close": [
                close or earlier.get(code, 0) for code, close in zip(rows.codes, rows.close, strict=True)
            ],
            "quote": filled(rows.quote, recorded.quote),
            "base_price": filled(rows.base_price, recorded.base_price),
            "trading_base": filled(rows.trading_base, recorded.trading_base) or None,
        }
    )


def uncorrected(desk: Desk, day: date, rows: dict[str, MarginRow]) -> dict[str, MarginRow]:
    """The margin rows of which the ledger holds no later publication, whichever file came first."""
    latest = {code: row.published for code, row in (desk.log.margin_rows(day) or {}).items() if row.published}
    return {
        code: row for code, row in rows.items() if (row.published or date.max) >= latest.get(code, date.min)
    }
