"""Commands that change the rules from a future day: calendar, rulebooks and market rules."""

from collections.abc import Iterator
from datetime import date
from typing import Any, ClassVar, Literal, TypeVar

from pydantic import Field

from kijun.commands.decisions.command import Command, Desk
from kijun.commands.decisions.facts.beliefs import settle
from kijun.commands.decisions.validation import validated
from kijun.domain.basics.calendar import Calendar, DayKind
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.values import Day, Name
from kijun.domain.basics.wording import some
from kijun.domain.history.events import CalendarChanged, Event, MarketRulesSet, RulebookSet
from kijun.domain.market.market import Market
from kijun.domain.membership.caps import yearly_cap
from kijun.domain.rules.exchange import MarketRules
from kijun.domain.rules.rulebook import Rulebook, amended, in_force

Rules = TypeVar("Rules", Rulebook, MarketRules)


class ChangeCalendar(Command):
    """Close or open days, or mark a business day on which nothing traded. Pending actions are dated again."""

    example: ClassVar[str] = "--no-trades 2026-06-01 --reason 'system failure'"
    type: Literal["change_calendar"]
    closed: tuple[Day, ...] = Field((), description="Days that are no business days.")
    open: tuple[Day, ...] = Field((), description="Days that are business days.")
    no_trades: tuple[Day, ...] = Field((), description="Business days that close without prices.")
    calendar_from: Day | None = Field(None, description="Extend the calendar back to this day.")

    def decide(self, desk: Desk) -> Iterator[Event]:
        market, calendar = desk.market, desk.market.calendar
        first = min(self.calendar_from or date.max, calendar.first_day)
        changes: dict[date, DayKind] = {
            day: kind for day, kind in self._days().items() if calendar.kind(day) != kind
        }
        for day, kind in changes.items():
            if day < first:
                raise Refusal(f"{day} is before the calendar begins", "Also give calendar_from", field=kind)
            if day >= calendar.first_day and market.is_published(day):
                raise Refusal(f"{day} is in the published past", "Only days to come can change", field=kind)
        if not changes and first == calendar.first_day:
            return
        yield CalendarChanged(calendar_from=first, days=changes)
        yield from settle(desk, "the new calendar")
        desk.warnings += _caps_passed_by(market, calendar)

    def _days(self) -> dict[date, DayKind]:
        days: dict[date, DayKind] = {}
        given: dict[DayKind, tuple[date, ...]] = {
            "closed": self.closed,
            "open": self.open,
            "no_trades": self.no_trades,
        }
        for kind, listed in given.items():
            for day in listed:
                if days.setdefault(day, kind) != kind:
                    raise Refusal(f"{day} is given as both {days[day]} and {kind}", "Keep one", field=kind)
        return dict(sorted(days.items()))


def _caps_passed_by(market: Market, before: Calendar) -> Iterator[str]:
    """Warn where the last close has become a month's last, on which a cap is reviewed or takes effect."""
    day = market.last_day
    if day is None or day == before.month_end(day) or day != market.calendar.month_end(day):
        return
    capped = [index for index in market.indices.values() if index.started and yearly_cap(index)]
    months = {index.id: market.rulebook(index.id, day).cap for index in capped}
    if missed := [index.id for index in capped if months[index.id].reference_month == day.month]:
        yield (
            f"{day} has become the reference day of the cap, but closed without a review; "
            f"give the factors of {some(missed)} with set_cap_factor"
        )
    if late := [
        each.id for each in capped if each.next_caps and months[each.id].effective_month == day.month
    ]:
        yield (
            f"the new calendar dates the cap factors of {some(late)} in the past; the next close applies them"
        )


def _carried(before: dict[str, Any], after: dict[str, Any], later: dict[str, Any]) -> dict[str, Any]:
    """A `later` version with the change from `before` to `after`, wherever it made none of its own."""
    result: dict[str, Any] = {}
    for key in later | after:
        old, new, own = before.get(key), after.get(key), later.get(key)
        if isinstance(old, dict) and isinstance(new, dict) and isinstance(own, dict) and "kind" not in own:
            result[key] = _carried(old, new, own)
        else:
            result[key] = new if own == old else own
    return result


def _new_versions(versions: list[tuple[date, Rules]], since: date, rules: Rules) -> list[tuple[date, Rules]]:
    """The versions that a change makes. It lasts through those already recorded for later days."""
    before = in_force(versions, since)
    found = [(since, rules)] if rules != before else []
    for day, later in [version for version in versions if version[0] > since]:
        fields = _carried(*(each.model_dump(mode="json") for each in (before, rules, later)))
        before, rules = later, validated(type(later), fields)
        found += [(day, rules)] if rules != later else []
    return found


def _require_future(market: Market, day: date | None) -> date:
    if day is None and market.last_day:
        raise Refusal(
            "it is missing", f"Give the day it comes into force: {market.next_day()} or later", field="date"
        )
    if day and market.is_published(day):
        raise Refusal(f"{day} is already published", f"Use {market.next_day()} or a later day", field="date")
    return day or date.min


class SetRulebook(Command):
    """Add a rulebook, or change one for the actions dated from a future day on."""

    example: ClassVar[str] = (
        "--rulebook tse-2025 --date 2027-04-01 --rules changes.toml --reason 'consultation'"
    )
    type: Literal["set_rulebook"]
    rulebook: Name = Field(description="Its name.")
    extends: Name | None = Field(None, description="The rulebook that a new one starts from.")
    date: Day | None = Field(None, description="The day a change comes into force.")
    rules: dict[str, Any] = Field(description="The rules that differ.")

    def decide(self, desk: Desk) -> Iterator[Event]:
        rulebooks = desk.market.rulebooks
        if self.extends and self.extends not in rulebooks:
            raise Refusal(
                f"there is no rulebook {self.extends}",
                f"The ledger has {', '.join(rulebooks)}",
                field="extends",
            )
        since = _require_future(desk.market, self.date) if self.rulebook in rulebooks else date.min
        versions = rulebooks.get(self.extends or self.rulebook)
        day = since if self.rulebook in rulebooks else self.date or date.max
        original = in_force(versions, day).model_dump(mode="json", exclude_none=True) if versions else {}
        rulebook = validated(Rulebook, amended(original, self.rules) | {"id": self.rulebook})
        own = rulebooks.get(self.rulebook)
        if own and own[0][1].exchange != rulebook.exchange:
            raise Refusal(
                "a rulebook cannot move to another exchange", "Give it a new name", field="exchange"
            )
        for day, version in _new_versions(own, since, rulebook) if own else [(since, rulebook)]:
            yield RulebookSet(since=day, rulebook=version)


class SetMarketRules(Command):
    """Change settlement, price limits, the close's guards or the margin thresholds from a future day."""

    example: ClassVar[str] = """--date 2027-04-01 --rules '{"margin": {"long_balance": "0.25"}}'"""
    type: Literal["set_market_rules"]
    date: Day | None = Field(None, description="The day the change comes into force.")
    rules: dict[str, Any] = Field(description="The rules that differ.")

    def decide(self, desk: Desk) -> Iterator[Event]:
        since = _require_future(desk.market, self.date)
        current = desk.market.rules(since)
        rules = validated(MarketRules, amended(current.model_dump(mode="json"), self.rules))
        if rules.default_rulebook not in desk.market.rulebooks:
            raise Refusal(
                f"there is no rulebook {rules.default_rulebook}", "Add it first", field="default_rulebook"
            )
        for day, version in _new_versions(desk.market.market_rules, since, rules):
            yield MarketRulesSet(since=day, rules=version)
        yield from settle(desk, "the change")
