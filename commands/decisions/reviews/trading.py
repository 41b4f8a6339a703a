"""Trading values (売買代金). No level depends on them, so they may come or change after their close."""

from collections.abc import Iterator, Mapping
from datetime import date

from kijun.commands.decisions.command import Desk
from kijun.domain.basics.wording import some
from kijun.domain.history.events import Event, TradingValuesRecorded, TurnoverRecorded
from kijun.domain.market.review_records import TurnoverRow
from kijun.domain.reviews.trading import recorded_turnover, recorded_values


def record_trading_values(
    desk: Desk, day: date, values: Mapping[str, int], *, replace: bool = False
) -> Iterator[Event]:
    """Lay `values` over the day's, or put them in their place. A file without any leaves those alone."""
    if not values:
        return
    before = recorded_values(desk.log, [day])[day]
    after = dict(values) if replace else before | dict(values)
    if after != before:
        if changed := [code for code, value in before.items() if after.get(code) != value]:
            desk.warnings.append(f"this changes {day}'s earlier trading values for {some(changed)}")
        yield TradingValuesRecorded(day=day, values=after)


def record_turnover(desk: Desk, month: date, rows: Mapping[str, TurnoverRow]) -> Iterator[Event]:
    before = recorded_turnover(desk.log, month)
    if (after := before | dict(rows)) != before:
        if changed := [code for code, row in before.items() if after[code] != row]:
            desk.warnings.append(f"this changes the earlier turnover of {month:%Y-%m} for {some(changed)}")
        yield TurnoverRecorded(month=month, rows=after)
