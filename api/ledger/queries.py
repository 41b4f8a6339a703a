"""The questions that a ledger answers. `as_of` is a log position or a time: what was known then."""

from datetime import time
from typing import get_args

from kijun.ledger.session import AsOf, Day, Wiring, as_day, as_time
from kijun.commands.log.chain import Head
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.values import Variant
from kijun.projections.audit import explanation
from kijun.projections.published import holdings
from kijun.projections.audit import journal
from kijun.projections.published import margin
from kijun.projections.ahead import outlook
from kijun.projections.ahead import register
from kijun.projections.published.adjustments import Adjustment, adjustments
from kijun.projections.published.levels import CorrectedLevel, Level, corrected_levels, levels
from kijun.projections.tables.reader import Page, bearers, known_index


class Queries(Wiring):
    def head(self, *, as_of: AsOf = None) -> Head:
        """The last position and its hash. Kept elsewhere, the hash lets `verify` prove the log so far."""
        with self._reading(as_of) as log:
            return self._store.head(log.position)

    def status(self, *, as_of: AsOf = None) -> register.Status:
        """The last published day, and what the next close still needs."""
        with self._reading(as_of) as log:
            return register.status(log.state_at(log.position), log, self._store.head(log.position).hash)

    def indices(self, *, as_of: AsOf = None) -> list[register.IndexSummary]:
        """Every index, with its rulebook, variants and status."""
        with self._reading(as_of) as log:
            return register.indices(log.state_at(log.position))

    def securities(self, *, as_of: AsOf = None) -> list[register.SecuritySummary]:
        """Every security, with its issued, listed and index-listed shares."""
        with self._reading(as_of) as log:
            return register.securities(log.state_at(log.position))

    def levels(
        self,
        index: str | None = None,
        *,
        variant: str | None = None,
        since: Day | None = None,
        until: Day | None = None,
        offset: int = 0,
        limit: int | None = None,
        as_of: AsOf = None,
    ) -> list[Level]:
        """Published levels, by date, index and variant."""
        if variant not in (None, *get_args(Variant)):
            raise Refusal(f"there is no variant {variant}", "Use price, total or net", field="variant")
        with self._reading(as_of) as log:
            return levels(
                log, index, variant, as_day(since, "since"), as_day(until, "until"), Page(offset, limit)
            )

    def constituents(
        self, index: str, date: Day | None = None, *, as_of: AsOf = None
    ) -> list[holdings.Constituent]:
        """An index's members at the close of a day; by default the last published."""
        with self._reading(as_of) as log:
            return holdings.constituents(log, index, as_day(date))

    def opening(self, index: str | None = None, *, as_of: AsOf = None) -> list[outlook.IndexOpening]:
        """Holdings and bases for the next day to be published, before its first trade."""
        with self._reading(as_of) as log:
            if index:
                known_index(log, index)
            return [
                each
                for each in outlook.next_opening(log.state_at(log.position), log)
                if index in (None, each.index)
            ]

    def adjustments(
        self,
        index: str | None = None,
        *,
        code: str | None = None,
        since: Day | None = None,
        until: Day | None = None,
        offset: int = 0,
        limit: int | None = None,
        as_of: AsOf = None,
    ) -> list[Adjustment]:
        """What has been applied, with cause, shares, price and amount."""
        with self._reading(as_of) as log:
            days = as_day(since, "since"), as_day(until, "until")
            return adjustments(log, index, code, *days, Page(offset, limit))

    def schedule(
        self,
        index: str | None = None,
        *,
        code: str | None = None,
        until: Day | None = None,
        as_of: AsOf = None,
    ) -> list[Adjustment]:
        """What takes effect when and in which index, with amounts estimated at the latest prices."""
        with self._reading(as_of) as log:
            if index:
                known_index(log, index)
            if code:
                bearers(log, code)
            lines, _ = outlook.schedule(log.state_at(log.position), log, as_day(until, "until"))
            return [line for line in lines if index in (None, line.index) and code in (None, line.code)]

    def explain(
        self, index: str, date: Day | None = None, *, movers: int = 10, as_of: AsOf = None
    ) -> explanation.Explanation:
        """The bridge from the previous base market cap to a day's, and who moved the level."""
        with self._reading(as_of) as log:
            return explanation.explain(log, index, as_day(date), movers)

    def corrections(self, index: str | None = None, *, as_of: AsOf = None) -> list[CorrectedLevel]:
        """Published levels beside what a correction's replay gave for the same days."""
        with self._reading(as_of) as log:
            return corrected_levels(log, index)

    def history(self, code: str, *, as_of: AsOf = None) -> journal.History:
        """Every event and adjustment of the securities that have borne a code."""
        with self._reading(as_of) as log:
            return journal.history(log, code)

    def log(
        self,
        *,
        after: int | None = None,
        limit: int | None = None,
        type: str | None = None,
        actor: str | None = None,
        code: str | None = None,
        since: Day | None = None,
        until: Day | None = None,
        as_of: AsOf = None,
    ) -> list[journal.LogLine]:
        """Events in brief. `limit` keeps the first so many past `after`, or without `after` the last."""
        start = as_time(since, "since", bare_day=time.min) if since else None
        end = as_time(until, "until") if until else None
        with self._reading(as_of) as log:
            page = Page(limit=limit, backwards=after is None)
            return journal.log(
                log, page, after=after or 0, kind=type, actor=actor, code=code, since=start, until=end
            )

    def proposals(self, *, as_of: AsOf = None) -> list[journal.Proposal]:
        """Every proposal made under four eyes: open, approved or rejected."""
        with self._reading(as_of) as log:
            return journal.proposals(log)

    def margin_decisions(self, *, code: str | None = None, as_of: AsOf = None) -> list[margin.MarginDecision]:
        """Designations and releases, with the figures behind them."""
        with self._reading(as_of) as log:
            return margin.decisions(log, code)

    def margin_issues(self, date: Day | None = None, *, as_of: AsOf = None) -> list[margin.MarginIssue]:
        """Every issue of a screened day, with what could not be judged; by default the last such day."""
        with self._reading(as_of) as log:
            return margin.screened(log, as_day(date))

    def margin_list(self, date: Day | None = None, *, as_of: AsOf = None) -> list[margin.MarginIssue]:
        """The day's daily-publication issues, with their balances."""
        return [issue for issue in self.margin_issues(date, as_of=as_of) if issue.designated_on]

    def margin_watch(self, date: Day | None = None, *, as_of: AsOf = None) -> list[margin.MarginIssue]:
        """The issues near a threshold, or part of the way through a run of days."""
        return [issue for issue in self.margin_issues(date, as_of=as_of) if issue.watch]
