"""Running a review, and the events that adopt it. A proposal, its adoption and `verify` all come here."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from kijun.domain.actions.reviews import ConfirmOutcome, Outcome, ReviewAction, ReviewOutcome
from kijun.domain.basics.arithmetic import correctable
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.values import Day
from kijun.domain.basics.wording import some
from kijun.domain.closing.replay import with_waiting_corrections
from kijun.domain.history.events import ActionRecorded, ActionWithdrawn, Event, ReviewAdopted
from kijun.domain.history.state import State
from kijun.domain.market.market import Market
from kijun.domain.market.review_records import Overruling, ReviewKind, ReviewLines
from kijun.domain.market.security import Security
from kijun.domain.reviews.brief import Brief, Finding, Result, ReviewArchive, shown, timetable_of
from kijun.domain.reviews.selection import review_selection
from kijun.domain.reviews.size import review_sizes
from kijun.domain.reviews.topix import review_topix

_REVIEWS: dict[ReviewKind, Callable[[Brief], Finding]] = {
    "size": review_sizes,
    "topix": review_topix,
    "selection": review_selection,
}


@dataclass(frozen=True, slots=True)
class Review:
    """A review's result. It is a proposal until it is adopted."""

    review: ReviewKind
    index: str
    date: Day  # the close that it looks at
    reference_day: Day
    announcement_day: Day
    effective_day: Day
    forecast: bool  # it was run before its reference day
    fingerprint: str  # of every issue's result
    lines: ReviewLines
    warnings: list[str]


def brief_for(
    state: State,
    archive: ReviewArchive,
    kind: ReviewKind,
    index: str,
    day: date | None,
    overrulings: Sequence[Overruling] = (),
) -> Brief:
    market, reviewed = state.market, state.market.index(index)
    if market.last_day is None or reviewed.status == "defined":
        raise Refusal(f"{index} has no close to review yet", "Close its first day", field="index")
    if reviewed.status == "retired":
        raise Refusal(f"{index} is retired", "Name an index that is running", field="index")
    if parent := reviewed.definition.parent:
        raise Refusal(f"{index} follows {parent}", f"Review {parent} instead", field="index")
    day = day or market.last_day
    market.calendar.require_business_day(day, "date")
    if day > market.last_day:
        remedy = f"Close it first; or give {market.last_day}, the last close, for a forecast"
        raise Refusal(f"{day} is not closed", remedy, field="date")
    if day < reviewed.start:
        raise Refusal(f"{index} starts only on {reviewed.start}", "Use that day or a later one", field="date")
    brief = Brief.at(state, market_under_review(state, archive), archive, reviewed, kind, day)
    for each in overrulings:
        if brief.overrulings.setdefault(each.code, each) != each:
            raise Refusal(f"{each.code} is overridden twice", "Keep one", field="overrides")
    return brief


@correctable
def market_under_review(state: State, archive: ReviewArchive) -> Market:
    """The market that a review reads its issues from: the one now believed."""
    return with_waiting_corrections(state, archive).market


def conduct(brief: Brief, kind: ReviewKind) -> tuple[Review, Finding]:
    market, finding = brief.state.market, _REVIEWS[kind](brief)
    if strangers := sorted(brief.overrulings.keys() - {line.code for line in finding.lines}):
        raise Refusal(f"the review does not cover {some(strangers)}", "Check the code", field="overrides")
    timetable = timetable_of(market, brief.index, kind, brief.reference_day)
    results = "\n".join(f"{each.security.code} {each.outcome.model_dump_json()}" for each in finding.results)
    review = Review(
        review=kind,
        index=brief.index.id,
        date=brief.day,
        reference_day=brief.reference_day,
        announcement_day=timetable.announcement_day(market.calendar, brief.reference_day),
        effective_day=brief.effective_day,
        forecast=brief.day != brief.reference_day,
        fingerprint=hashlib.sha256(results.encode()).hexdigest()[:16],
        lines=finding.lines,
        warnings=brief.warnings,
    )
    return review, finding


def adoption(brief: Brief, review: Review, finding: Finding) -> list[Event]:
    """The record of the review, the withdrawal of what it supersedes, and its actions."""
    record = ReviewAdopted(
        review=review.review,
        index=review.index,
        reference_day=review.reference_day,
        announcement_day=review.announcement_day,
        effective_day=review.effective_day,
        overrulings=tuple(brief.overrulings.values()),
        entry_size=shown(finding.entry_size),
        lines=review.lines,
    )
    withdrawals = [ActionWithdrawn(target=position) for position in superseded(brief, review.review)]
    return [record, *withdrawals, *scheduled(brief, review.review, finding.results)]


@correctable
def superseded(brief: Brief, kind: ReviewKind) -> list[int]:
    """The actions that an earlier adoption of the same review has left on the agenda."""
    return pending_results(brief.state, brief.index.id, kind, brief.reference_day)


def pending_results(state: State, index: str, kind: ReviewKind, reference_day: date) -> list[int]:
    """The positions of one review's actions that have steps to come."""
    return sorted(
        position
        for position, case in state.agenda.pending.items()
        if isinstance(action := case.action, ReviewAction) and case.steps
        if (action.index, action.review, action.reference_day) == (index, kind, reference_day)
    )


@correctable
def scheduled(brief: Brief, kind: ReviewKind, results: Sequence[Result]) -> Iterator[ActionRecorded]:
    """An action for each issue that changes, and one for all those that are confirmed in the same result."""
    where = {"review": kind, "index": brief.index.id, "reference_day": brief.reference_day}
    where["date"] = brief.effective_day
    confirmed: dict[str, tuple[Outcome, list[Security]]] = {}
    for security, outcome, is_change in results:
        if is_change:
            fields = {"type": "review_outcome", "code": security.code, **where, **dict(outcome)}
            yield ActionRecorded(action=ReviewOutcome.model_validate(fields), securities=(security.id,))
        else:
            confirmed.setdefault(outcome.model_dump_json(), (outcome, []))[1].append(security)
    for outcome, issues in confirmed.values():
        fields = {
            "type": "confirm_outcome",
            "codes": [each.code for each in issues],
            **where,
            **dict(outcome),
        }
        yield ActionRecorded(
            action=ConfirmOutcome.model_validate(fields), securities=tuple(each.id for each in issues)
        )


def reviews_awaited(state: State, day: date) -> Iterator[str]:
    """From its announcement day to its effective day, each close tells of a selection that nobody adopted."""
    calendar = state.market.calendar
    for index in state.market.indices.values():
        if not (index.started and (rule := index.definition.review)):
            continue
        reference_day = calendar.month_end(day, -rule.months_to_effect)
        is_due = reference_day.month in rule.months and day >= rule.announcement_day(calendar, reference_day)
        is_adopted = ("selection", reference_day) in index.adoptions()
        if is_due and reference_day >= index.start and not is_adopted:
            yield (
                f"the review of {index.id} at {reference_day} is due in force on {calendar.month_end(day)}, "
                "but is not adopted; see `kijun review selection`"
            )


def adoption_again(state: State, archive: ReviewArchive, record: ReviewAdopted) -> list[Event]:
    """What the log before `record` gives for the same command."""
    brief = brief_for(state, archive, record.review, record.index, record.reference_day, record.overrulings)
    brief.effective_day = record.effective_day
    return adoption(brief, *conduct(brief, record.review))
