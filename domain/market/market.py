"""The market as it stood at the last close: what actions act upon."""

from collections.abc import Iterator, MutableMapping, MutableSequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from kijun.domain.basics.arithmetic import correctable
from kijun.domain.basics.calendar import Calendar, every_day, month_start
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.numbers import FFW_PLACES, scaled
from kijun.domain.market.index import Index
from kijun.domain.market.security import Mark, Security
from kijun.domain.rules.exchange import MarketRules
from kijun.domain.rules.rulebook import IndexDefinition, Rulebook, in_force

DEFAULT = "*"
"""Stands for every index not yet defined: the view of a security's terms that a new index starts from."""

MEMORY_MONTHS = 18
"""How far back dividends, holdings and share counts stay in the state, so that a close costs the same
after twenty years as after one. The log and the read models keep everything."""

ENTRY_MEMORY_MONTHS = 6
LONGEST_SETTLEMENT = timedelta(days=31)  # from an ex-date to its record date, with every holiday


class Confirmation(NamedTuple):
    disclosed: date
    position: int
    amount: int


@dataclass(slots=True)
class Dividend:
    estimate: int | None = None
    confirmations: tuple[Confirmation, ...] = ()  # in order of disclosure
    applied: dict[str, tuple[int, date | None]] = field(default_factory=dict)  # amount, disclosed; by index

    @property
    def amount(self) -> int | None:
        return self.confirmations[-1].amount if self.confirmations else self.estimate


DayOfDividends = dict[int, dict[str, Dividend]]  # by security and label


@dataclass(slots=True)
class Debut:
    """A newcomer's first closes, which decide in how many stages each index takes it in."""

    security: int
    since: date
    stages: dict[str, int] = field(default_factory=dict)


@dataclass(slots=True)
class Market:
    calendar: Calendar
    market_rules: list[tuple[date, MarketRules]]
    rulebooks: dict[str, list[tuple[date, Rulebook]]]
    presets: dict[str, IndexDefinition]
    tax_rates: dict[date, Decimal]
    arithmetic: int = 1  # the version by which the next day is calculated
    first_day: date | None = None
    last_day: date | None = None  # the last published day
    indices: dict[str, Index] = field(default_factory=dict)
    securities: MutableSequence[Security] = field(default_factory=list)  # by id, as are the next two
    prices: list[int] = field(default_factory=list)  # the latest adopted price; 0 where there is none
    quoted: list[str] = field(default_factory=list)  # the code, while prices are taken under it
    codes: dict[str, list[int]] = field(default_factory=dict)
    dividends: MutableMapping[date, DayOfDividends] = field(default_factory=dict)  # by ex-date
    debuts: dict[int, Debut] = field(default_factory=dict)  # by position
    set_on: dict[str, dict[str, Mark]] = field(default_factory=dict)  # as a security's, for all at once
    ex_dates: dict[date, date] = field(default_factory=dict)  # by record date, where the rule has since moved

    def rules(self, day: date) -> MarketRules:
        return in_force(self.market_rules, day)

    def rulebook(self, index: str, day: date) -> Rulebook:
        name = (
            self.rules(day).default_rulebook if index == DEFAULT else self.indices[index].definition.rulebook
        )
        return in_force(self.rulebooks[name], day)

    def liquidity_factor(self, index: Index, day: date) -> int:
        return scaled(self.rulebook(index.id, day).free_float.liquidity_factor, FFW_PLACES)

    def tax_rate(self, day: date) -> Decimal:
        return in_force(sorted(self.tax_rates.items()), day)

    def ex_date(self, record_date: date) -> date:
        published = published_ex_date(self, record_date) if record_date in self.ex_dates else None
        return published or self.rules(record_date).ex_date(self.calendar, record_date)

    @contextmanager
    def keeping_published_ex_dates(self) -> Iterator[None]:
        """A holiday or a new settlement cycle at short notice cannot move a day that has gone ex."""
        before = self._coming_ex_dates()
        yield
        for record_date, after in self._coming_ex_dates().items():
            if (ex_date := before.get(record_date, after)) != after and self.is_published(ex_date):
                self.ex_dates.setdefault(record_date, ex_date)

    def _coming_ex_dates(self) -> dict[date, date]:
        found = {}
        for day in every_day(self.last_day, self.last_day + LONGEST_SETTLEMENT) if self.last_day else ():
            with suppress(Refusal):  # before any known settlement cycle
                found[day] = self.rules(day).ex_date(self.calendar, day)
        return found

    def active_indices(self) -> list[Index]:
        """Those that actions plan for. A sub-index is not among them: it follows its parent."""
        return [i for i in self.indices.values() if not i.parent and i.status != "retired"]

    def holders(self, security: Security) -> list[Index]:
        return [index for index in self.indices.values() if security.id in index.shares]

    def views(self) -> tuple[str, ...]:
        """Everyone who keeps a count of a security's terms."""
        return (DEFAULT, *(index.id for index in self.active_indices()))

    def views_by_rulebook(self, day: date) -> list[tuple[Rulebook, list[str]]]:
        """The same, grouped, since a date rule need be worked out only once for each rulebook."""
        groups = {self.rules(day).default_rulebook: [DEFAULT]}
        for index in self.active_indices():
            groups.setdefault(index.definition.rulebook, []).append(index.id)
        return [(in_force(self.rulebooks[name], day), views) for name, views in groups.items()]

    def is_published(self, day: date) -> bool:
        return self.last_day is not None and day <= self.last_day

    def next_day(self) -> date | None:
        """The day that the next close publishes."""
        if self.last_day:
            return self.calendar.next(self.last_day)
        starts = [index.start for index in self.indices.values()]
        return self.calendar.roll_forward(min(starts)) if starts else None

    def remembers(self, day: date) -> bool:
        return self.last_day is None or day >= month_start(self.last_day, -MEMORY_MONTHS)

    def index(self, name: str, field: str = "index") -> Index:
        if name not in self.indices:
            known = ", ".join(self.indices)
            remedy = f"The ledger has {known}" if known else "Define it first with define_index"
            raise Refusal(f"there is no index {name}", remedy, field=field)
        return self.indices[name]

    def find(self, code: str, day: date) -> Security | None:
        """The security that bears `code` on `day`, or failing that the nearest that does."""
        bearers = [self.securities[each] for each in self.codes.get(code, ())]
        for security in reversed(bearers):
            if (security.listed_on or date.min) <= day:
                return security
        return bearers[0] if bearers else None

    def security(self, code: str, day: date, field: str = "code") -> Security:
        if security := self.find(code, day):
            return security
        remedy = "Check the code, or first enter the issue with register_security or list_security"
        raise Refusal(f"the ledger has no security {code}", remedy, field=field)

    def add(self, security: Security) -> None:
        security.known_after = self.last_day
        self.securities.append(security)
        self.prices.append(0)
        self.quoted.append("")
        self.codes.setdefault(security.code, []).append(security.id)

    def dividend(self, security: int, ex_date: date, label: str) -> Dividend:
        by_label = self.dividends.setdefault(ex_date, {}).setdefault(security, {})
        return by_label.get(label) or by_label.setdefault(label, Dividend())

    def forget_dividend_if_empty(self, security: int, ex_date: date, label: str) -> None:
        """Leave no trace of a dividend of which nothing is known any more."""
        of_day = self.dividends[ex_date]
        if of_day[security][label] == Dividend():
            del of_day[security][label]
        if not of_day[security]:
            del of_day[security]
        if not of_day:
            del self.dividends[ex_date]

    def forget_old(self, today: date) -> None:
        """Drop what is past `MEMORY_MONTHS`."""
        horizon, recent = month_start(today, -MEMORY_MONTHS), month_start(today, -ENTRY_MEMORY_MONTHS)
        for day in [day for day in self.dividends if day < horizon]:
            del self.dividends[day]
        self.debuts = {position: debut for position, debut in self.debuts.items() if debut.since >= recent}
        for index in self.indices.values():
            index.recent_market_caps = {d: cap for d, cap in index.recent_market_caps.items() if d >= recent}
            for security in [s for s, trail in index.shares_before.items() if trail[0][0] < horizon]:
                index.shares_before[security] = [e for e in index.shares_before[security] if e[0] >= horizon]
                if not index.shares_before[security]:
                    del index.shares_before[security]
                    index.parting.pop(security, None)
        for each in self.securities:
            if each.listed_shares_before and each.listed_shares_before[0][0] < horizon:
                each.listed_shares_before = [e for e in each.listed_shares_before if e[0] >= horizon]
            if each.shares_issued and each.shares_issued[0].listed_on < horizon:
                each.shares_issued = [e for e in each.shares_issued if e.listed_on >= horizon]
            gone = each.status == "delisted" and self.prices[each.id] and each.is_delisted(horizon)
            if gone and not self.holders(each):
                self.prices[each.id] = 0  # or every publication would repeat it for ever


@correctable
def published_ex_date(market: Market, record_date: date) -> date | None:
    return market.ex_dates.get(record_date)
