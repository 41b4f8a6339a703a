"""The questions that a ledger answers. `as_of` is a log position or a time: what was known then.

A filter that is a `Choice` takes one value or several, and several mean any of them.
"""

from datetime import datetime, time
from typing import get_args

from kijun.commands.application.four_eyes.waiting import overtaken_proposals
from kijun.commands.log.chain import Head
from kijun.domain.basics.calendar import TOKYO
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.values import Variant
from kijun.ledger.session import AsOf, Day, Session, as_day, as_time
from kijun.projections.ahead import outlook, register
from kijun.projections.audit import explanation, journal
from kijun.projections.audit import proposals as proposed
from kijun.projections.published import holdings, margin
from kijun.projections.published.adjustments import Adjustment
from kijun.projections.published.adjustments import adjustments as applied
from kijun.projections.published.choice import Choice, chosen, chosen_indices, chosen_securities
from kijun.projections.published.levels import CorrectedLevel, Level, corrected_levels
from kijun.projections.published.levels import levels as published
from kijun.projections.tables.reader import Page, known_index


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


def known_variants(variant: Choice) -> list[str] | None:
    variants = chosen(variant)
    if unknown := set(variants or ()) - set(get_args(Variant)):
        raise Refusal(f"there is no variant {min(unknown)}", "Use price, total or net", field="variant")
    return variants


def levels(
    self: Session,
    index: Choice = None,
    *,
    variant: Choice = None,
    since: Day | None = None,
    until: Day | None = None,
    offset: int = 0,
    limit: int | None = None,
    as_of: AsOf = None,
) -> list[Level]:
    """Published levels, by date, index and variant."""
    variants = known_variants(variant)
    with self._reading(as_of) as known:
        return published(
            known, index, variants, as_day(since, "since"), as_day(until, "until"), Page(offset, limit)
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
    index: Choice = None,
    *,
    code: Choice = None,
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
    index: Choice = None,
    *,
    code: Choice = None,
    until: Day | None = None,
    as_of: AsOf = None,
) -> list[Adjustment]:
    """What takes effect when and in which index, with amounts estimated at the latest prices."""
    with self._reading(as_of) as known:
        indices, codes = chosen_indices(known, index), chosen(code)
        chosen_securities(known, codes)
        lines, _ = outlook.schedule(known.state_at(known.position), known, as_day(until, "until"))
        return [
            line
            for line in lines
            if (not indices or line.index in indices) and (not codes or line.code in codes)
        ]


def explain(
    self: Session, index: str, date: Day | None = None, *, movers: int = 10, as_of: AsOf = None
) -> explanation.Explanation:
    """The bridge from the previous base market cap to a day's, and who moved the level."""
    with self._reading(as_of) as known:
        return explanation.explain(known, index, as_day(date), movers)


def corrections(self: Session, index: Choice = None, *, as_of: AsOf = None) -> list[CorrectedLevel]:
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
    type: Choice = None,
    actor: Choice = None,
    code: Choice = None,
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


def proposals(self: Session, *, as_of: AsOf = None) -> list[proposed.Proposal]:
    """Every proposal made under four eyes: open, approved or rejected."""
    with self._reading(as_of) as known:
        return proposed.proposals(known)


def proposed_commands(self: Session, proposal: int, *, as_of: AsOf = None) -> list[proposed.ProposedCommand]:
    """A proposal's commands as rows, each with its company's name."""
    with self._reading(as_of) as known:
        return proposed.commands_of(known, proposal)


def margin_decisions(
    self: Session, *, code: Choice = None, as_of: AsOf = None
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
