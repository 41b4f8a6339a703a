"""A newer release's presets, rulebooks, holidays and tax rates, on their way into an older ledger.

A ledger is offered each thing once. What the desk has set for itself, and every published day, stay.
"""

from collections.abc import Callable, Iterator, Mapping
from datetime import date, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from kijun.commands.decisions.command import Desk
from kijun.domain.basics.calendar import ONE_DAY, Calendar, DayKind
from kijun.domain.basics.wording import some
from kijun.domain.history.events import BuiltInsAdopted, CalendarChanged, Event, LedgerOpened
from kijun.domain.rules.rulebook import Rulebook, in_force
from kijun.projections.tables.rows import JournalRow

SHORT_NOTICE = timedelta(days=31)
"""A holiday nearer than this can move an ex-date into the past, so it is left to the desk."""


class BuiltIns(NamedTuple):
    edition: int
    load: Callable[[], LedgerOpened]  # slow, so it is called only for a ledger of an earlier edition


def adoption(desk: Desk, built_ins: BuiltIns) -> Iterator[Event]:
    today, market = built_ins.load(), desk.market
    opened = desk.log.entry(1).event
    assert isinstance(opened, LedgerOpened)
    earlier = [each for each in _recorded(desk, BuiltInsAdopted) if isinstance(each, BuiltInsAdopted)]
    offered_rulebooks = [*opened.rulebooks, *(book for each in earlier for _, book in each.rulebooks)]
    offered_rates = opened.tax_rates | {day: rate for e in earlier for day, rate in e.tax_rates.items()}
    event = BuiltInsAdopted(
        edition=max(built_ins.edition, desk.state.edition),
        presets={name: preset for name, preset in today.presets.items() if name not in market.presets},
        rulebooks=[each for book in today.rulebooks for each in _versions(desk, book, offered_rulebooks)],
        calendar=_holidays(desk, Calendar(today.calendar_from, today.calendar)),
        tax_rates=_tax_rates(desk, today.tax_rates, offered_rates),
    )
    if event.edition > desk.state.edition or event.presets or event.rulebooks or event.calendar:
        yield event


def _recorded(desk: Desk, kind: type[Event]) -> list[Event]:
    positions = [row.position for row in desk.log.rows(JournalRow, type=kind.topic)]
    return [entry.event for entry in desk.log.entries(positions)]


def _versions(desk: Desk, built_in: Rulebook, offered: list[Rulebook]) -> Iterator[tuple[date, Rulebook]]:
    """A new rulebook whole; or each version of a known one, with the sections that are new."""
    if built_in.id not in desk.market.rulebooks:
        yield date.min, built_in
        return
    before = [_fields(each) for each in offered if each.id == built_in.id]
    new = _fields(built_in)
    for fields in before:
        new = _lacking(fields, new)
    for since, version in desk.market.rulebooks[built_in.id] if before and new else ():
        yield since, Rulebook.model_validate(_filled(_fields(version), new))


def _fields(rulebook: Rulebook) -> dict[str, Any]:
    return rulebook.model_dump(mode="json", exclude_none=True)


def _is_section(value: object) -> bool:
    return isinstance(value, Mapping) and "kind" not in value  # a date rule is one value


def _lacking(old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, Any]:
    inner = {key: _lacking(old[key], new[key]) for key in new if key in old and _is_section(new[key])}
    return {key: new[key] for key in new if key not in old} | {key: v for key, v in inner.items() if v}


def _filled(own: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, Any]:
    inner = {key: _filled(own[key], new[key]) for key in new if key in own and _is_section(own[key])}
    return {**new, **own, **inner}


def _holidays(desk: Desk, built_in: Calendar) -> dict[date, DayKind]:
    market, calendar = desk.market, desk.market.calendar
    changes = _recorded(desk, CalendarChanged)
    own = {day for each in changes if isinstance(each, CalendarChanged) for day in each.days}
    differing = sorted(
        day
        for day in (built_in.exceptions.keys() | calendar.exceptions.keys()) - own
        if built_in.kind(day) != calendar.kind(day) and not market.is_published(day)
    )
    soon = [day for day in differing if market.is_published(day - SHORT_NOTICE)]
    if soon:
        desk.warnings.append(
            f"the built-in holidays now differ on {some([str(day) for day in soon])}; "
            "if they are right, enter them with change_calendar"
        )
    return {day: built_in.kind(day) for day in differing if day not in soon}


def _tax_rates(
    desk: Desk, built_in: dict[date, Decimal], offered: dict[date, Decimal]
) -> dict[date, Decimal]:
    """The built-in rates, from the first unpublished day until the desk's first rate of its own."""
    market = desk.market
    first = market.last_day + ONE_DAY if market.last_day else min(built_in)
    own = [day for day, rate in market.tax_rates.items() if offered.get(day) != rate]
    rates = {first: in_force(sorted(built_in.items()), first)} | built_in
    ahead = {day: rate for day, rate in rates.items() if first <= day < min(own, default=date.max)}
    return ahead if any(market.tax_rate(day) != rate for day, rate in ahead.items()) else {}
