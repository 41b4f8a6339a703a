"""The doubts of any event. Whatever command or file it came from, it is judged here."""

from collections.abc import Iterator
from datetime import date

from kijun.domain.doubts.amounts import Amounts
from kijun.domain.doubts.counts import Counts
from kijun.domain.doubts.dates import Present
from kijun.domain.doubts.day import ClosedDay
from kijun.domain.doubts.factors import FactorsAndUnits
from kijun.domain.doubts.measures import thresholds
from kijun.domain.doubts.prices import price_doubts
from kijun.domain.doubts.results import result_doubts
from kijun.domain.history import events
from kijun.domain.history.state import Archive
from kijun.domain.market.market import Market
from kijun.domain.rules.doubt import Doubt, Thresholds


def doubts_of(event: events.Event, market: Market, archive: Archive, today: date) -> Iterator[Doubt]:
    """`market` has not folded the event yet. A publication has moved it already, by being calculated."""
    rules = thresholds(market)
    present = Present(market, archive, rules, today)
    match event:
        case events.ActionRecorded(action=action) | events.ActionAmended(action=action):
            subject = getattr(action, "code", None) or getattr(action, "index", action.type)
            yield from present.notice(subject, action)
            yield from Counts(market, archive, rules, today).doubts(action, event.securities)
            yield from Amounts(market, archive, rules, today).doubts(action, event.securities)
            yield from FactorsAndUnits(market, archive, rules, today).doubts(action, event.securities)
        case events.DayPublished():
            closed = ClosedDay(market, archive, event.day, event.publication)
            yield from present.close(event.day)
            yield from price_doubts(closed)
            yield from result_doubts(closed)
        case events.PricesRecorded():
            yield from present.rows(event.day)
        case events.MarginRecorded():
            yield from present.rows(event.day)
            yield from _margin_balances(event, market, rules)
        case events.ActionDeferred():
            yield from present.ahead("date_ahead", f"@{event.target}", "adjust_on", event.override.day)
        case events.ActionReversed():
            yield from present.ahead("date_ahead", f"@{event.target}", "adjust_on", event.adjust_on)
        case events.IndexDefined():
            yield from present.ahead("date_ahead", event.index, "start", event.start)
        case events.RulebookSet():
            yield from present.ahead("plan_ahead", event.rulebook.id, "date", event.since)
        case events.MarketRulesSet():
            yield from present.ahead("plan_ahead", "set_market_rules", "date", event.since)


def _margin_balances(event: events.MarginRecorded, market: Market, rules: Thresholds) -> Iterator[Doubt]:
    most = float(rules.margin_balance)
    for code, row in event.rows.items():
        balance, issue = max(row.short_balance or 0, row.long_balance or 0), market.find(code, event.day)
        if not issue or issue.implied or balance <= (listed := issue.listed_shares_on(event.day)) * most:
            continue
        if balance > issue.restated(listed, market.last_day or date.min, event.day) * most:
            text = f"{code} has a margin balance of {balance:,} on {event.day}, and lists {listed:,} shares"
            yield rules.doubt(
                "margin_balance", code, text, date=event.day, balance=balance, listed_shares=listed
            )
