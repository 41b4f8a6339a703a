"""The guideline's criteria, for one issue on one day. Each gives its tests, or none where data is lacking."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Literal, NamedTuple

from kijun.domain.margin.averages import Trend
from kijun.domain.market.margin_records import Designation, MarginRow
from kijun.domain.rules.exchange import MarginRules

Position = Literal["short", "long"]
_PRICE_SIDE = {"short": "below", "long": "above"}
_LIMIT = {"short": "down", "long": "up"}


class Test(NamedTuple):
    """A figure against its threshold. A figure of none is a ratio to nothing, which passes any threshold."""

    name: str
    figure: Fraction | None
    threshold: Decimal | int

    def reaches(self, part: Decimal | int = 1) -> bool:
        return self.figure is None or self.figure >= Fraction(self.threshold) * Fraction(part)


Tests = list[Test] | None
WRONG_SIDE = [Test("side", Fraction(0), 1)]


def met(tests: Tests, part: Decimal | int = 1) -> bool:
    return tests is not None and all(test.reaches(part) for test in tests)


def _share(part: int, whole: int) -> Fraction:
    return Fraction(part, whole) if whole else Fraction(0)


@dataclass(frozen=True, slots=True)
class IssueDay:
    rules: MarginRules
    row: MarginRow
    trend: Trend
    listed_shares: int  # 0 where no real count is known
    unit: int

    def balance(self, position: Position) -> Tests:
        """I.1, 残高基準."""
        short, long, rules = self.row.short_balance, self.row.long_balance, self.rules
        if not self.listed_shares or long is None:
            return None
        if position == "long":
            return [Test("long_to_listed", Fraction(long, self.listed_shares), rules.long_balance)]
        if short is None:
            return None
        return [
            Test("short_to_listed", Fraction(short, self.listed_shares), rules.short_balance),
            Test("short_to_long", Fraction(short, long) if long else None, rules.short_to_long),
        ]

    def ratio(self, position: Position) -> Tests:
        """One day of I.2, 信用取引売買比率基準. On a limit day the orders may stand in (notes 3 and 4)."""
        row, rules, average = self.row, self.rules, self.trend.average
        short = position == "short"
        readings = [("volume", row.volume, row.new_short if short else row.new_long)]
        if self._at_limit(position):
            orders = (
                (row.sell_orders, row.new_short_orders) if short else (row.buy_orders, row.new_long_orders)
            )
            readings.append(("orders", *orders))
        threshold = rules.ratio_new_short if short else rules.ratio_new_long
        candidates = [
            [
                Test("deviation", self.trend.deviation(average), rules.ratio_deviation),
                Test(f"{name}_units", Fraction(total, self.unit), rules.ratio_volume_units),
                Test(f"new_{position}_to_{name}", _share(new, total), threshold),
            ]
            for name, total, new in readings
            if average and total is not None and new is not None
        ]
        if not candidates:
            return None
        return (
            next(filter(met, candidates), candidates[0]) if self._on_side(position, average) else WRONG_SIDE
        )

    def turnover(self, position: Position) -> Tests:
        """I.3, 売買回転率基準. A new listing counts from its first price, on limit days (note 5)."""
        row, rules = self.row, self.rules
        new = row.new_short if position == "short" else row.new_long
        average = self.trend.average or self.trend.first_price
        if not (average and self.listed_shares) or row.volume is None or new is None:
            return None
        if not self._on_side(position, average) or not (self.trend.average or self._at_limit(position)):
            return WRONG_SIDE
        threshold = rules.turnover_new_short if position == "short" else rules.turnover_new_long
        return [
            Test("deviation", self.trend.deviation(average), rules.turnover_deviation),
            Test("volume_to_listed", Fraction(row.volume, self.listed_shares), rules.turnover_volume),
            Test(f"new_{position}_to_volume", _share(new, row.volume), threshold),
        ]

    def release(self, designation: Designation) -> Tests:
        """One day of II.1 and II.2. Here every figure must stay under its threshold."""
        row, rules, trend = self.row, self.rules, self.trend
        average = trend.average or trend.since_listing
        if not (average and self.listed_shares) or row.short_balance is None or row.long_balance is None:
            return None
        tests = [
            Test(
                "short_to_listed",
                Fraction(row.short_balance, self.listed_shares),
                rules.release_short_balance,
            ),
            Test(
                "long_to_listed", Fraction(row.long_balance, self.listed_shares), rules.release_long_balance
            ),
        ]
        sides = {designation.to_average if trend.average else designation.to_first_price, trend.side(average)}
        crossed = sides == {"above", "below"}  # notes 1 and 2
        return (
            tests
            if crossed
            else [*tests, Test("deviation", trend.deviation(average), rules.release_deviation)]
        )

    def _on_side(self, position: Position, average: Fraction | int | None) -> bool:
        return self.trend.side(average) == _PRICE_SIDE[position]

    def _at_limit(self, position: Position) -> bool:
        return (self.row.limit or self.trend.limit) == _LIMIT[position]
