"""The questions that a ledger answers. `as_of` is a log position or a time: what was known then."""

from datetime import datetime, time
from typing import get_args

from kijun.commands.application.waiting import overtaken_proposals
from kijun.commands.log.chain import Head
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.values import Variant
from kijun.ledger.session import TOKYO, AsOf, Day, Session, as_day, as_time
from kijun.projections.ahead import outlook, register
from kijun.projections.audit import explanation, journal
from kijun.projections.published import holdings, margin
from kijun.projections.published.adjustments import Adjustment
from kijun.projections.published.adjustments import adjustments as applied
from kijun.projections.published.levels import CorrectedLevel, Level, corrected_levels
from kijun.projections.published.levels import levels as published
from kijun.projections.tables.reader import Page, bearers, known_index


def head(self: Session, *, as_of: AsOf = None) -> Head:
    """The last position and its hash. Kept elsewhere, the hash lets `verify` prove the log so far."""
    with self._reading(as_of) as known:
        return self._store.head(known.position)


def status(self: Session, *, as_of: AsOf = None) -> register.Status:
    """The last published day, and what the next close still needs."""
    with self._reading(as_of) as known:
        state, today = known.state_at(known.position), datetime.now(TOKYO).date()
        waiting = list(overtaken_proposals(state, known, state.market.next_day()))
        return register.status(state, known, self._store.head(known.position).hash, today, waiting)


def indices(self: Session, *, as_of: AsOf = None) -> list[register.IndexSummary]:
    """Every index, with its rulebook, variants and status."""
    with self._reading(as_of) as known:
        return register.indices(known.state_at(known.position))


def securities(self: Session, *, as_of: AsOf = None) -> list[register.SecuritySummary]:
    """Every security, with its issued, listed and index-listed shares."""
    with self._reading(as_of) as known:
        return register.securities(known.state_at(known.position))


def levels(
    self: Session,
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
    with self._reading(as_of) as known:
        return published(
            known, index, variant, as_day(since, "since"), as_day(until, "until"), Page(offset, limit)
        )


def constituents(
    self: Session, index: str, date: Day | None = None, *, as_of: AsOf = None
) -> list[holdings.Constituent]:
    """An index's members at the close of a day; by default the last published."""
    with self._reading(as_of) as known:
        return holdings.constituents(known, index, as_day(date))


def opening(self: Session, index: str | None = None, *, as_of: AsOf = None) -> list[outlook.IndexOpening]:
    """Holdings and bases for the next day to be published, before its first trade."""
    with self._reading(as_of) as known:
        if index:
            known_index(known, index)
        return [
            each
            for each in outlook.next_opening(known.state_at(known.position), known)
            if index in (None, each.index)
        ]


def adjustments(
    self: Session,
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
    with self._reading(as_of) as known:
        days = as_day(since, "since"), as_day(until, "until")
        return applied(known, index, code, *days, Page(offset, limit))


def schedule(
    self: Session,
    index: str | None = None,
    *,
    code: str | None = None,
    until: Day | None = None,
    as_of: AsOf = None,
) -> list[Adjustment]:
    """What takes effect when and in which index, with amounts estimated at the latest prices."""
    with self._reading(as_of) as known:
        if index:
            known_index(known, index)
        if code:
            bearers(known, code)
        lines, _ = outlook.schedule(known.state_at(known.position), known, as_day(until, "until"))
        return [line for line in lines if index in (None, line.index) and code in (None, line.code)]


def explain(
    self: Session, index: str, date: Day | None = None, *, movers: int = 10, as_of: AsOf = None
) -> explanation.Explanation:
    """The bridge from the previous base market cap to a day's, and who moved the level."""
    with self._reading(as_of) as known:
        return explanation.explain(known, index, as_day(date), movers)


def corrections(self: Session, index: str | None = None, *, as_of: AsOf = None) -> list[CorrectedLevel]:
    """Published levels beside what a correction's replay gave for the same days."""
    with self._reading(as_of) as known:
        return corrected_levels(known, index)


def history(self: Session, code: str, *, as_of: AsOf = None) -> journal.History:
    """Every event and adjustment of the securities that have borne a code."""
    with self._reading(as_of) as known:
        return journal.history(known, code)


def log(
    self: Session,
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
    with self._reading(as_of) as known:
        page = Page(limit=limit, backwards=after is None)
        return journal.log(
            known, page, after=after or 0, kind=type, actor=actor, code=code, since=start, until=end
        )


def proposals(self: Session, *, as_of: AsOf = None) -> list[journal.Proposal]:
    """Every proposal made under four eyes: open, approved or rejected."""
    with self._reading(as_of) as known:
        return journal.proposals(known)


def margin_decisions(
    self: Session, *, code: str | None = None, as_of: AsOf = None
) -> list[margin.MarginDecision]:
    """Designations and releases, with the figures behind them."""
    with self._reading(as_of) as known:
        return margin.decisions(known, code)


def margin_issues(self: Session, date: Day | None = None, *, as_of: AsOf = None) -> list[margin.MarginIssue]:
    """Every issue of a screened day, with what could not be judged; by default the last such day."""
    with self._reading(as_of) as known:
        return margin.screened(known, as_day(date))


def margin_list(self: Session, date: Day | None = None, *, as_of: AsOf = None) -> list[margin.MarginIssue]:
    """The day's daily-publication issues, with their balances."""
    return [issue for issue in margin_issues(self, date, as_of=as_of) if issue.designated_on]


def margin_watch(self: Session, date: Day | None = None, *, as_of: AsOf = None) -> list[margin.MarginIssue]:
    """The issues near a threshold, or part of the way through a run of days."""
    return [issue for issue in margin_issues(self, date, as_of=as_of) if issue.watch]
