"""The work sheet of one day's opening. Every change of index shares goes through it and leaves a line."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from kijun.domain.basics.numbers import (
    DIVIDEND_PLACES,
    NO_CAP,
    PRICE_PLACES,
    SHARE_PLACES,
    YEN_PLACES,
    written,
)
from kijun.domain.basics.values import Variant
from kijun.domain.market.index import NO_FACTORS, Factors, Index
from kijun.domain.market.market import DEFAULT, Market
from kijun.domain.market.prices import PriceArchive
from kijun.domain.market.security import Security, Terms
from kijun.domain.worksheet.publication import Adjustment, Replayed


class Remark(NamedTuple):
    text: str
    action: int | None = None
    remedy: str | None = None  # where the day cannot be published as things stand
    unforeseeable_in: str | None = None  # the index whose holdings turn on a close that is still to come


@dataclass(slots=True)
class IndexSheet:
    lines: list[Adjustment] = field(default_factory=list)
    amount: int = 0
    dividends: int = 0  # in units of index shares × DIVIDEND_PLACES
    touched: set[int] = field(default_factory=set)
    judged_bases: dict[Variant, Decimal] = field(default_factory=dict)


class Opening:
    def __init__(self, market: Market, day: date, archive: PriceArchive) -> None:
        self.market = market
        self.day = day
        self.archive = archive
        self.sheets: defaultdict[str, IndexSheet] = defaultdict(IndexSheet)
        self.applied: set[int] = set()
        self.profiles: set[int] = set()
        self.restated: set[int] = set()
        self.joined_or_left: set[int] = set()
        self.joiners: list[tuple[str, int, int]] = []  # index, security and action
        self.heirs: set[int] = set()  # successors and spun-off children that list or join today
        self.leavers: dict[int, list[tuple[Index, Factors, int]]] = {}  # with the price they left at
        self.distributed: dict[int, tuple[str, int]] = {}
        self.joining_prices: dict[int, int] = {}
        self.judged_prices: dict[int, int] = {}
        self.waivers: dict[int, int] = {}
        self.unpriced_joiners: list[tuple[str, int]] = []
        self.remarks: list[Remark] = []
        self.replayed: list[Replayed] = []
        self.action, self.rule = 0, ""  # of the step in hand
        self._earlier_prices: dict[date, dict[str, int]] = {}

    @cached_property
    def followers(self) -> dict[str, list[Index]]:
        """Each parent's running sub-indices."""
        followers: dict[str, list[Index]] = {}
        for index in self.market.indices.values():
            if index.parent and index.started:
                followers.setdefault(index.parent, []).append(index)
        return followers

    def _following(self, index: Index, security: Security) -> list[Index]:
        return [each for each in self.followers.get(index.id, ()) if security.id in each.shares]

    def warn(self, text: str) -> None:
        self.remarks.append(Remark(text, self.action))

    def is_foreseen(self, day: date) -> bool:
        """Whether a day is only being run in a forecast, and has not really closed."""
        forecast = self.archive.forecast
        return forecast is not None and day >= forecast.first_day

    def cannot_foresee(self, index: Index, text: str, action: int | None = None) -> None:
        """Warn that what a forecast shows of `index` is not what it will publish."""
        self.remarks.append(Remark(text, action, unforeseeable_in=index.id))

    def block(self, problem: str, remedy: str) -> None:
        self.remarks.append(Remark(problem, self.action, remedy))

    def restate_price(self, security: Security, price: int) -> None:
        self.market.prices[security.id] = price
        self.restated.add(security.id)

    def earlier_price(self, code: str, since: date | None, days: int) -> int:
        """The latest price under `code` in the last published days, for an issue that was unknown then."""
        day, first = self.market.last_day, max(since or date.min, self.market.first_day or date.max)
        for _ in range(days):
            if day is None or day < first:
                break
            if day not in self._earlier_prices:
                sheet = self.archive.price_sheet(day)
                self._earlier_prices[day] = sheet.prices() if sheet else {}
            if price := self._earlier_prices[day].get(code):
                return price
            day = self.market.calendar.previous(day) if day > first else None
        return 0

    def join(self, index: Index, security: Security, cause: str, factors: Factors = NO_FACTORS) -> None:
        if security.id in index.shares:
            return
        price = self.joining_prices.get(security.id) or self.market.prices[security.id]
        if not price and index.started:
            self.unpriced_joiners.append((index.id, security.id))
        if factors != NO_FACTORS:
            index.factors[security.id] = factors
        self.joined_or_left.add(security.id)
        self._hold(index, security, index.index_shares(security.terms_for(index.id), factors), cause, price)
        self.joiners.append((index.id, security.id, self.action))
        for follower in self.followers.get(index.id, ()):
            if follower.covers(security.classes):
                self.follow(follower, security, cause, price)

    def follow(self, index: Index, security: Security, cause: str, price: int | None = None) -> None:
        """Let a sub-index hold a member as its parent does, but for the cap."""
        parent = self.market.indices[index.view]
        index.liquidity_factor = parent.liquidity_factor
        index.factors[security.id] = parent.factors_of(security.id)._replace(cap=NO_CAP)
        if index.factors[security.id] == NO_FACTORS:
            del index.factors[security.id]
        self.revalue(index, security, cause, price)

    def leave(self, index: Index, security: Security, cause: str) -> None:
        if security.id in index.shares:
            price = self.market.prices[security.id]
            self.leavers.setdefault(security.id, []).append((index, index.factors_of(security.id), price))
            self.joined_or_left.add(security.id)
            self._hold(index, security, None, cause, price)
            for follower in self._following(index, security):
                self._hold(follower, security, None, cause, price)

    def set_factors(self, index: Index, security: Security, cause: str, factors: Factors) -> None:
        index.factors[security.id] = factors
        if factors == NO_FACTORS:
            del index.factors[security.id]
        self.revalue(index, security, cause)

    def change_terms(
        self,
        security: Security,
        views: Iterable[str],
        change: Callable[[Terms, str], Terms],
        cause: str,
        price: int | None = None,
    ) -> None:
        """Change how `views` see a security. The others keep what they had until their own day comes."""
        terms = dict.fromkeys(self.market.views(), security.terms)
        terms |= {view: own for view, own in security.terms_in.items() if view in terms}
        changed = {view: change(terms[view], view) for view in views if view in terms}
        holders = [
            i for i in self.market.holders(security) if i.id in changed and changed[i.id] != terms[i.id]
        ]
        terms |= changed
        security.terms = terms.pop(DEFAULT)
        security.terms_in = {view: each for view, each in terms.items() if each != security.terms}
        for index in holders:
            self.revalue(index, security, cause, price)

    def revalue(self, index: Index, security: Security, cause: str, price: int | None = None) -> None:
        """Bring index shares in line with the terms, at the reference price unless another is given."""
        shares = index.index_shares(security.terms_for(index.view), index.factors_of(security.id))
        if shares != index.shares.get(security.id):
            self._hold(
                index, security, shares, cause, self.market.prices[security.id] if price is None else price
            )
        elif index.definition.free_float:
            self.sheets[index.id].touched.add(security.id)  # a member without weight still shows its terms
        for follower in self._following(index, security):
            self.follow(follower, security, cause, price)

    def _hold(self, index: Index, security: Security, shares: int | None, cause: str, price: int) -> None:
        change = (shares or 0) - index.shares.get(security.id, 0)
        index.hold(self.day, security.id, shares)
        self.sheets[index.id].touched.add(security.id)
        self.adjust(index, security, cause, change, price)

    def adjust(self, index: Index, security: Security, cause: str, shares: int, price: int) -> None:
        """An amount (修正額) that moves the base of every variant."""
        if index.started:
            sheet = self.sheets[index.id]
            sheet.amount += shares * price
            figures = written(shares, SHARE_PLACES), written(price, PRICE_PLACES)
            amount = written(shares * price, YEN_PLACES)
            sheet.lines.append(
                Adjustment("capital", cause, self.action, self.rule, amount, security.id, *figures)
            )

    def reinvest(self, index: Index, security: Security, cause: str, shares: int, per_share: int) -> None:
        """A dividend amount (配当落金額), which lowers the base of the total and net variants."""
        sheet = self.sheets[index.id]
        sheet.dividends += shares * per_share
        figures = written(shares, SHARE_PLACES), written(per_share, DIVIDEND_PLACES)
        amount = written(-shares * per_share, SHARE_PLACES + DIVIDEND_PLACES)
        sheet.lines.append(
            Adjustment("dividend", cause, self.action, self.rule, amount, security.id, *figures)
        )

    def distributes(self, security: Security, how: str) -> None:
        """Note value that leaves a share today, and warn where it may have been entered twice."""
        other, action = self.distributed.setdefault(security.id, (how, self.action))
        if other != how:
            text = f"{security.code} has both a {other} and a {how} on {self.day}"
            for each in (action, self.action):  # either may be the one that is being entered
                self.remarks.append(Remark(f"{text}; if they are the same value, withdraw one", each))
