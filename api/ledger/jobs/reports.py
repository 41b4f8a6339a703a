"""Answers for funds and for the oversight committee."""

from datetime import time

from kijun.domain.basics.calendar import TOKYO
from kijun.ledger.queries import known_variants
from kijun.ledger.session import AsOf, Day, Session, as_day, as_time
from kijun.projections.ahead import pro_forma as ahead
from kijun.projections.audit import judgements as discretion
from kijun.projections.published import returns as performance
from kijun.projections.published.choice import Choice, chosen_indices


def pro_forma(self: Session, index: str, date: Day | None = None, *, as_of: AsOf = None) -> ahead.ProForma:
    """An index's holdings on a day to come, by default the next, with weight changes and turnover."""
    with self._reading(as_of) as known:
        return ahead.pro_forma(known.state_at(known.position), known, index, as_day(date))


def returns(
    self: Session,
    index: Choice = None,
    *,
    variant: Choice = None,
    since: Day | None = None,
    until: Day | None = None,
    by: str | None = None,
    as_of: AsOf = None,
) -> list[performance.Return]:
    """From the close of `since` to that of `until`: as a whole, or `by` month or year."""
    with self._reading(as_of) as known:
        days = as_day(since, "since"), as_day(until, "until")
        return performance.returns(known, index, known_variants(variant), *days, by)


def judgements(
    self: Session,
    index: Choice = None,
    *,
    since: Day | None = None,
    until: Day | None = None,
    as_of: AsOf = None,
) -> list[discretion.Judgement]:
    """Every use of discretion that was recorded in a period, or is for one of its days."""
    start = as_time(since, "since", bare_day=time.min).astimezone(TOKYO) if since else None
    end = as_time(until, "until").astimezone(TOKYO) if until else None
    with self._reading(as_of) as known:
        indices = chosen_indices(known, index)
        return discretion.judgements(known, known.state_at(known.position), start, end, indices)
