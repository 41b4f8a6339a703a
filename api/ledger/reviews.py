"""Reviews by rule, their trading values, and back-calculation."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any, Unpack

from kijun.adapters.readers.formats.reading import ReadingOptions
from kijun.commands.application.batch import Batch
from kijun.commands.application.receipt import Receipt
from kijun.commands.decisions.reviews.adopting import ReviewRequest
from kijun.commands.decisions.reviews.trading import record_turnover
from kijun.commands.decisions.validation import validated
from kijun.domain.basics.wording import some
from kijun.domain.reviews.adoption import Review
from kijun.ledger.desk import apply
from kijun.ledger.files.incoming import importing
from kijun.ledger.session import AsOf, Day, File, Session, as_day
from kijun.projections.ahead.what_if import BackCalculation, SupposedLevel, supposed_levels
from kijun.projections.published.levels import levels

Overrides = Iterable[Mapping[str, str]]


def import_turnover(
    self: Session,
    file: File,
    *,
    again: bool = False,
    dry_run: bool = False,
    **reading: Unpack[ReadingOptions],
) -> Receipt:
    """Monthly trading values, which stand for the months that lack daily ones."""
    from kijun.adapters.readers.kinds.trading.turnover import read_turnover

    def take(batch: Batch) -> None:
        unknown: set[str] = set()
        for month, rows in read_turnover(job.source):
            batch.record_all(record_turnover(batch.desk, month, rows))
            unknown |= rows.keys() - batch.desk.market.codes.keys()
        if unknown:
            batch.desk.warnings.append(
                f"not in the ledger, so kept but not reviewed: {some(sorted(unknown))}"
            )

    with importing(self, "turnover", file, reading) as job:
        return job.transact(take, again=again, dry_run=dry_run)


def review(
    self: Session,
    review: str,
    index: str,
    date: Day | None = None,
    *,
    overrides: Overrides = (),
    as_of: AsOf = None,
) -> Review:
    """A size, topix or selection review at a close, by default the last. It records nothing.

    At any close but a reference day's it is a forecast. Each override has a code, a result and a reason.
    """
    fields = {"review": review, "index": index, "date": as_day(date), "overrides": list(overrides)}
    request = validated(ReviewRequest, fields)
    with self._reading(as_of) as known:
        return request.result(known.state_at(known.position), known)


def adopt_review(
    self: Session,
    review: str,
    index: str,
    date: Day,
    *,
    overrides: Overrides = (),
    fingerprint: str | None = None,
    adjust_on: Day | None = None,
    reason: str | None = None,
    dry_run: bool = False,
) -> Receipt:
    """Record a review and schedule its changes. Under four eyes, only this very result can be approved."""
    fields = {"review": review, "index": index, "date": as_day(date), "overrides": list(overrides)}
    fields |= {
        "type": "adopt_review",
        "adjust_on": as_day(adjust_on, "adjust_on"),
        "fingerprint": fingerprint,
    }
    return apply(self, fields | {"reason": reason}, dry_run=dry_run)


def backcalc(
    self: Session,
    preset: str | None = None,
    *,
    start: Day | None = None,
    until: Day | None = None,
    definition: Mapping[str, Any] | None = None,
    rules: Mapping[str, Any] | None = None,
    parent: str | None = None,
    start_level: Decimal | int | str | None = None,
    index: str | None = None,
    compare: str | None = None,
    as_of: AsOf = None,
) -> BackCalculation:
    """The levels that a preset or a definition would have had from `start`. It records nothing.

    With `index`, it is that index, changed by `definition` and `rules`, and compared with itself.
    """
    from kijun.commands.decisions.reviews.scenarios import Supposition
    from kijun.domain.backcalc.replay import back_calculate

    fields = {
        "preset": preset,
        "index": index,
        "definition": definition,
        "rules": rules or {},
        "parent": parent,
    }
    supposed = validated(
        Supposition,
        {**fields, "start": as_day(start, "start"), "start_level": start_level, "compare": compare},
    )
    last, compare, warnings = as_day(until, "until"), compare or index, list[str]()
    with self._reading(as_of) as known:
        state = known.state_at(known.position)
        scenario = supposed.scenario(state.market, known, last, warnings.append)
        published = levels(known, compare, since=scenario.defined.start, until=last) if compare else []
        found: list[SupposedLevel] = []
        for level in supposed_levels(back_calculate(state, known, scenario, last), published):
            self._app.progress("Back-calculating", len(found), None)
            found.append(level)
    return BackCalculation(scenario.defined.definition.name, compare, found, warnings)
