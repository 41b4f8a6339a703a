"""An invented market's days, and their way into a ledger. The benchmark uses these too."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby

from kijun.adapters.demo.family import Classifier, sub_presets
from kijun.adapters.demo.market import SEGMENTS, Command, InventedMarket
from kijun.adapters.demo.notices import Notices
from kijun.commands.application.batch import Batch
from kijun.commands.application.catalogue import parse
from kijun.commands.decisions.closing import record_prices
from kijun.commands.decisions.margin import record_margin
from kijun.domain.basics.calendar import Calendar
from kijun.domain.market.margin_records import MarginRow
from kijun.domain.market.prices import PriceSheet
from kijun.ledger import Ledger

LAST_DAY = date(2026, 9, 29)  # an ex-date, so that the last day has something to explain
PRESETS = {
    "2019": (
        "topix-2019",
        "tse-composite",
        "second",
        "mothers",
        "jasdaq",
        "jasdaq-standard",
        "jasdaq-growth",
        "fukuoka",
    ),
    "2025": ("prime", "standard", "growth", "fukuoka"),
}


@dataclass(slots=True)
class InventedDay:
    day: date
    commands: list[Command]
    prices: PriceSheet
    margin: dict[str, MarginRow] = field(default_factory=dict)
    close: Command = field(default_factory=dict)


def _definition(preset: str, start: date) -> Command:
    name = f"Invented {preset}"  # so that no screen or file passes for the real index
    return {
        "type": "define_index",
        "index": preset,
        "preset": preset,
        "start": start,
        "definition": {"name": name},
    }


def invent(
    calendar: Calendar, days: list[date], issues: int, rules: str, seed: int, *, family: bool = False
) -> Iterator[InventedDay]:
    """With `family`, topix looks after itself and has all its sub-indices."""
    market = InventedMarket(calendar, rules, seed)
    notices, segments = Notices(market), list(SEGMENTS[rules])
    commands: list[Command] = []
    for number in range(issues):
        company, particulars = market.found(
            segments[number % len(segments)] if number < 2 * len(segments) else None
        )
        market.companies[company.code] = company
        commands.append({"type": "register_security", **particulars})
    commands += (_definition(name, days[0]) for name in PRESETS[rules])
    members = [company for company in market.companies.values() if company.segment == segments[0]]
    topix = _definition("topix", days[0]) | {"start_level": 2700, "members": [each.code for each in members]}
    commands.append(topix | {"preset": "topix-by-rule"} if family else topix)
    commands += (_definition(name, days[0]) for name in (sub_presets() if family else ()))
    classifier = Classifier(members)
    for day in days:
        told = commands if day == days[0] else notices.of(day)
        yield InventedDay(day, list(classifier.classified(told) if family else told), market.trade(day))


def _enter(batch: Batch, day: InventedDay) -> None:
    for line, command in enumerate(day.commands, 1):
        batch.run(line, parse(command))
    batch.record_all(record_prices(batch.desk, day.day, day.prices, replace=False, skip_published=False))
    batch.record_all(record_margin(batch.desk, day.day, day.margin))


def enter(ledger: Ledger, days: Iterable[InventedDay]) -> None:
    """Enter the days' notices, prices and margin rows, and leave them to be closed."""

    def work(batch: Batch) -> None:
        for each in days:
            _enter(batch, each)

    ledger._app.transact(ledger._actor, work)


def administer(ledger: Ledger, days: Iterable[InventedDay], total: int) -> None:
    """Enter each day's notices, prices and margin rows, and close it. A quarter is one transaction."""
    done = 0

    def work(batch: Batch) -> None:
        nonlocal done
        show, batch.desk.progress = batch.desk.progress, lambda *_: None
        for each in quarter:
            show("Administering days", done, total)
            _enter(batch, each)
            batch.run(0, parse({"type": "close", "through": each.day, **each.close}))
            done += 1

    for _, quarter in groupby(days, lambda each: (each.day.year, (each.day.month - 1) // 3)):  # noqa: B007
        ledger._app.transact(ledger._actor, work)


def calendar_of(ledger: Ledger) -> Calendar:
    with ledger._reading() as log:
        return log.first_state().market.calendar
