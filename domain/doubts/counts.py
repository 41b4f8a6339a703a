"""A notice's share counts and FFW: digits too many, a count in thousands, a point misplaced."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from kijun.domain.actions.admission import Admission
from kijun.domain.actions.free_float import ReviewFfw, SetFfw
from kijun.domain.actions.listings import ListSecurity, TechnicalListing
from kijun.domain.actions.shares import ChangeShares, Merge
from kijun.domain.basics.calendar import ONE_DAY
from kijun.domain.basics.numbers import FFW_PLACES, ONE_YEN, unscaled
from kijun.domain.doubts.measures import Known, apart, percent
from kijun.domain.market.holders import table_ffw
from kijun.domain.market.market import DEFAULT
from kijun.domain.market.security import Security
from kijun.domain.rules.doubt import Doubt
from kijun.domain.worksheet.action import Action


class Counts(Known):
    def doubts(self, action: Action, securities: tuple[int, ...]) -> Iterator[Doubt]:
        issues = self.market.securities
        match action:
            case Admission():  # its own security may not exist yet
                yield from self._admission(action, [issues[each] for each in securities[1:]])
            case ChangeShares() | Merge() if len(securities) == 1:
                yield from self._share_change(action, issues[securities[0]])
            case Merge():
                survivor, *absorbed = (issues[each] for each in securities)
                yield from self._exchange(
                    action.code, action.shares * self._price(survivor, action.date), absorbed
                )
            case ReviewFfw():
                yield from self._review(action, issues[securities[0]])
            case SetFfw():
                yield from self._ffw(issues[securities[0]], action.ffw)

    def _listed(self, issue: Security, day: date) -> int:
        """Listed shares on `day`; 0 where they are no real count."""
        if issue.implied:
            return 0
        known_on = self.market.last_day or (self.market.next_day() or day) - ONE_DAY
        return issue.restated(issue.listed_shares, known_on, day, listed=True)

    def _share_change(self, action: ChangeShares | Merge, issue: Security) -> Iterator[Doubt]:
        if not (listed := self._listed(issue, action.date)):
            return
        part = abs(action.shares) / listed
        is_offering = isinstance(action, ChangeShares) and action.cause == "public_offering"
        is_large = part > self.rules.large_share_change
        if is_large or (is_offering and part < self.rules.small_offering):
            text = f"{action.shares:,} shares are {percent(part)}% of the {listed:,} that {issue.code} lists"
            kind = "large_share_change" if is_large else "small_offering"
            yield self.rules.doubt(kind, issue.code, text, shares=action.shares, listed_shares=listed)

    def _exchange(self, code: str, value: float, replaced: list[Security]) -> Iterator[Doubt]:
        """New shares are worth about as much as those that they are given for."""
        values = [
            0 if each.implied else each.listed_shares * self.market.prices[each.id] for each in replaced
        ]
        if all(values) and apart(value, sum(values), self.rules.exchanged_value):
            new, old = round(value / ONE_YEN), round(sum(values) / ONE_YEN)
            text = f"the new shares of {code} are worth {new:,} yen, and those that they replace {old:,}"
            yield self.rules.doubt("exchanged_value", code, text, value=new, replaced_value=old)

    def _admission(self, action: Admission, others: list[Security]) -> Iterator[Doubt]:
        code, shares = action.code, action.listed_shares
        if action.ffw is not None:  # a spun-off child's may be left to the rules
            yield from self._small_ffw(code, action.ffw)
        if isinstance(action, TechnicalListing):
            yield from self._exchange(code, float(shares * action.base_price * ONE_YEN), others)
        is_a_market = len(self.market.securities) >= self.rules.fewest_issues
        is_new_stock = isinstance(action, ListSecurity) and action.kind == "common"
        if is_new_stock and is_a_market and shares < self.rules.few_shares:
            text = f"{code} lists only {shares:,} shares; the count may be in thousands"
            yield self.rules.doubt("few_shares", code, text, listed_shares=shares)

    def _review(self, action: ReviewFfw, issue: Security) -> Iterator[Doubt]:
        given, known = action.listed_shares, self._listed(issue, action.fiscal_year_end)
        if apart(given, known, self.rules.reported_shares):
            text = f"the review gives {issue.code} {given:,} listed shares, and the ledger has {known:,}"
            yield self.rules.doubt("reported_shares", issue.code, text, reported=given, listed_shares=known)
            return
        table = self.market.rulebook(DEFAULT, action.fiscal_year_end).free_float
        by_table = unscaled(table_ffw(table, given, action.fixed()), FFW_PLACES)
        yield from self._ffw(issue, by_table if action.ffw is None else action.ffw)

    def _ffw(self, issue: Security, ffw: Decimal) -> Iterator[Doubt]:
        """A misplaced point always leaves a low FFW, whereas reviews move the others a long way."""
        before = unscaled(issue.terms.ffw, FFW_PLACES)
        is_far = apart(ffw, before, self.rules.ffw_change) or (before and not ffw)
        if is_far and min(ffw, before) < self.rules.low_ffw and not issue.implied:
            text = f"the FFW of {issue.code} would go from {before} to {ffw}"
            yield self.rules.doubt("ffw_change", issue.code, text, ffw=ffw, before=before)
        elif ffw != before:
            yield from self._small_ffw(issue.code, ffw)

    def _small_ffw(self, code: str, ffw: Decimal) -> Iterator[Doubt]:
        if 0 < ffw < self.rules.small_ffw:
            yield self.rules.doubt("small_ffw", code, f"the FFW of {code} would be only {ffw}", ffw=ffw)
