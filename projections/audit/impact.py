"""What a judgement did to the levels: each as it is ÷ as it would have been without it, less 1."""

from collections import defaultdict
from datetime import date
from fractions import Fraction

from kijun.domain.actions.desk import SetBase, SetJoiningPrice, SetPrice
from kijun.domain.basics.numbers import ONE_YEN
from kijun.domain.history.events import ActionDeferred, ActionRecorded, PricesRecorded
from kijun.domain.market.market import Market
from kijun.domain.rules.steps import Override
from kijun.domain.worksheet.action import Case, Plan
from kijun.projections.audit.explanation import explain
from kijun.projections.published.levels import latest_replays
from kijun.projections.tables.reader import FIRST, LAST, Between, Reader, publication_at
from kijun.projections.tables.rows import AdjustmentRow, DayRow, HoldingRow, ReplayedRow, StepRow, ValueRow

ByIndex = dict[str, Fraction]


class Impact:
    def __init__(self, reader: Reader, market: Market) -> None:
        self.reader, self.market = reader, market

    def of_correction(self, position: int, since: date) -> ByIndex:
        """The largest error that it put right, as published ÷ replayed. Those of one day share a replay."""
        if not (made := self._taken(position)):
            return {}
        days, found = Between(since, None), ByIndex()
        known: dict[tuple[str, str, str], ValueRow | ReplayedRow] = {
            (row.date, row.index_id, row.variant): row
            for row in self.reader.rows(ValueRow, position=Between(None, made - 1), date=days)
        }
        known |= latest_replays(self.reader, None, days, Between(None, made - 1))
        for key, replay in latest_replays(self.reader, None, days, Between(made, made)).items():
            if key in known and (effect := _exact(known[key]) / _exact(replay) - 1):
                found[replay.index_id] = max(found.get(replay.index_id, effect), effect, key=abs)
        return found

    def of_override(self, position: int, event: ActionRecorded) -> ByIndex:
        """A price or base by hand moves the level. Any other override is an adjustment, which does not."""
        action = event.action
        if not (taken := self._taken(position)):
            return {}
        if isinstance(action, SetPrice):
            sheets = [entry.event for entry in self.reader.stream(f"prices/{action.date}")]
            vendor = [
                each.sheet.prices().get(action.code) for each in sheets if isinstance(each, PricesRecorded)
            ]
            return self.of_price_move(taken, event.securities[0], vendor[-1] if vendor else None)
        if isinstance(action, SetBase):
            return self._of_base(taken, action)
        return (
            {}
            if isinstance(action, SetJoiningPrice)
            else dict.fromkeys(self.weight_moved(position), Fraction(0))
        )

    def of_waiver(self, position: int, security: int) -> ByIndex:
        return self.of_price_move(taken, security) if (taken := self._taken(position)) else {}

    def of_close(self, day: date, security: int) -> ByIndex:
        """Of one issue's move on a day. A close that was only proposed has none."""
        published = self.reader.rows(DayRow, date=day)
        return self.of_price_move(published[0].position, security) if published else {}

    def of_price_move(self, published: int, security: int, instead: int | None = None) -> ByIndex:
        """Of the adopted price against `instead`, or else against the reference price."""
        today = publication_at(self.reader, published).publication
        instead = (
            instead or today.reference_prices.get(security) or self._price(self._eve(published), security)
        )
        if not instead:
            return {}
        move = Fraction(today.prices[security] - instead, ONE_YEN)
        rows = self.reader.rows(HoldingRow, position=Between(None, published), security=security)
        held = {row.index_id: Fraction(row.index_shares or 0) for row in rows}
        return {
            each.index: change / (Fraction(each.market_cap) - change)
            for each in today.indices
            if held.get(each.index) and (change := held[each.index] * move) != Fraction(each.market_cap)
        }

    def _of_base(self, published: int, action: SetBase) -> ByIndex:
        day = date.fromisoformat(self.reader.rows(DayRow, position=published)[0].date)
        if not self.reader.rows(ValueRow, position=published, index_id=action.index):
            return {}
        (bridge,) = (
            b for b in explain(self.reader, action.index, day, 0).bridges if b.variant == action.variant
        )
        before, base = bridge.previous_market_cap, bridge.corrected_base or bridge.previous_base
        if not before or not base:
            return {}
        by_formula = Fraction(base) * (1 + Fraction(bridge.amounts + bridge.dividends) / Fraction(before))
        return {action.index: by_formula / Fraction(bridge.base_market_cap) - 1}

    def weight_moved(self, action: int) -> ByIndex:
        moved: ByIndex = defaultdict(Fraction)
        for line in self._lines(action):
            if before := self._value(self._eve(line.position), line.index_id):
                moved[line.index_id] += Fraction(line.amount) / Fraction(before.market_cap)
        return dict(moved)

    def was_late(self, position: int, event: ActionRecorded) -> bool:
        eve, days = self._eve(position), self._days(position, event, ()).values()
        return eve is not None and any(str(day) <= eve.date for day in days)

    def of_timing(self, action: int, decided: int) -> ByIndex:
        """Of adjusting on the day that was `decided`, and not on the day that stood before."""
        first, *revisions = self.reader.stream(f"action/{action}")
        if not isinstance(first.event, ActionRecorded):
            return {}
        deferrals = [
            e.event.override
            for e in revisions
            if e.position < decided and isinstance(e.event, ActionDeferred)
        ]
        earlier = (*first.event.action.overrides(), *deferrals) if decided != action else ()
        days, found = self._days(action, first.event, earlier), ByIndex()
        for line in self._lines(action):
            if line.rule == "adjust_on" and line.index_id in days:
                if (effect := self._of_line(line, days[line.index_id])) is None:
                    return {}
                found[line.index_id] = found.get(line.index_id, 0) + effect
        return found

    def _of_line(self, line: AdjustmentRow, otherwise: date) -> Fraction | None:
        """Between the two days, the index held the line's shares or did not: an estimate from both eves."""
        due = self.reader.rows(DayRow, FIRST, date=Between(otherwise, None))
        actual, usual = self._eve(line.position), self._eve(due[0].position) if due else None
        start, end = self._value(usual, line.index_id), self._value(actual, line.index_id)
        if not (actual and usual and start and end and line.security is not None):
            return None
        then, now = self._price(usual, line.security), self._price(actual, line.security)
        if not then or not now:
            return None
        early, late = sorted(date.fromisoformat(each.date) for each in (usual, actual))
        splits = self.market.securities[line.security].split_ratio(self.market.calendar.next(early), late)
        growth = Fraction(now, then) * (splits if usual.position < actual.position else 1 / splits)
        weight = Fraction(line.amount) / growth / Fraction(start.market_cap)
        index_growth = _exact(end) / _exact(start)
        otherwise_growth = index_growth + weight * growth
        return index_growth * (1 + weight) / otherwise_growth - 1 if otherwise_growth else None

    def _days(self, position: int, event: ActionRecorded, overrides: tuple[Override, ...]) -> dict[str, date]:
        """Each index's first adjustment date by the rules, with only `overrides` in their place."""
        plan = Plan(self.market, Case(position=position, securities=event.securities, overrides=overrides))
        try:
            event.action.plan(plan)
        except (LookupError, StopIteration):
            return {}  # it was withdrawn or reversed, and has left no trace to plan from
        return {index: step.day for step in sorted(plan.steps(), reverse=True) for index in step.indices}

    def _taken(self, action: int) -> int | None:
        return next((row.position for row in self.reader.rows(StepRow, FIRST, action=action)), None)

    def _lines(self, action: int) -> list[AdjustmentRow]:
        days = [row.position for row in self.reader.rows(StepRow, action=action)]
        return self.reader.rows(AdjustmentRow, position=days, action=action, kind="capital")

    def _eve(self, position: int) -> DayRow | None:
        return next(iter(self.reader.rows(DayRow, LAST, position=Between(None, position - 1))), None)

    def _value(self, day: DayRow | None, index: str) -> ValueRow | None:
        rows = self.reader.rows(ValueRow, position=day.position, index_id=index) if day else []
        return next((row for row in rows if row.variant == "price"), rows[0] if rows else None)

    def _price(self, day: DayRow | None, security: int) -> int:
        prices = publication_at(self.reader, day.position).publication.prices if day else []
        return prices[security] if security < len(prices) else 0


def _exact(row: ValueRow | ReplayedRow) -> Fraction:
    """In proportion to the level, before that is rounded."""
    return Fraction(row.market_cap) / Fraction(row.base_market_cap)
