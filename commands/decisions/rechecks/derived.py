"""What the desk derived from the facts and then recorded: totals, take-overs from weights, and reviews.

A replay keeps the desk's decisions, so none of these follows a correction by itself.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from kijun.commands.decisions.command import Desk
from kijun.commands.decisions.facts.dates import way_on
from kijun.commands.decisions.facts.versions import counts_since
from kijun.commands.decisions.lists.shares import difference, obstacle_to_report
from kijun.commands.decisions.rechecks.changes import FactChange
from kijun.commands.decisions.reviews.adopted import AdoptedReview, later_adoption
from kijun.domain.actions.admission import Admission
from kijun.domain.actions.desk import SetPrice
from kijun.domain.actions.ex_events import RightsIssue, Split
from kijun.domain.actions.free_float import ReviewFfw, ReviewLiquidity, SetFfw
from kijun.domain.actions.reviews import ReviewAction
from kijun.domain.actions.shares import ChangeShares, Issuance, Merge
from kijun.domain.actions.upkeep import LiftSpecialAlert
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.wording import some
from kijun.domain.history.events import PricesRecorded, ReviewAdopted
from kijun.domain.market.index import Index
from kijun.domain.market.market import Market
from kijun.domain.reviews.adoption import adoption_again
from kijun.domain.worksheet.action import Action, Case

_CHANGE_A_COUNT = Issuance | Split | RightsIssue | Admission


def stale_totals(desk: Desk, change: FactChange) -> Iterator[str]:
    """Warn of each total that the ledger no longer agrees with. It made up for all that was unknown then."""
    if not isinstance(change.action, _CHANGE_A_COUNT):
        return
    yield from (warning for _, warning in unrecorded_totals(desk, change))
    security, since = desk.market.securities[change.securities[0]], _first_counted(desk.market, change.action)
    for day, total in security.totals.items():
        is_comparable = desk.market.remembers(day) and not obstacle_to_report(security, day)
        quiet = replace(desk, warnings=[])  # how a total is read has been said when it came
        if since <= day and is_comparable and (short := difference(quiet, security, day, total.shares)):
            yield (
                f"the ledger now differs by {-short:+,} shares from {security.code}'s total of {day}; "
                "if that total is right, send that total again"
            )


def unrecorded_totals(desk: Desk, change: FactChange) -> Iterator[tuple[int, str]]:
    """Find the changes that may have come from a total which is not on record, each with its warning."""
    action = change.action
    if change.only_timing or not isinstance(action, _CHANGE_A_COUNT):
        return
    security, day = desk.market.securities[change.securities[0]], _first_counted(desk.market, action)
    for position, other in counts_since(desk, security.id, day):
        is_the_same_total = position == change.position or (_is_like_a_total(action) and other.date == day)
        if _is_like_a_total(other) and other.date not in security.totals and not is_the_same_total:
            warning = (
                f"action @{position} is {other.code}'s change of cause other on {other.date}; if it came "
                "from a total of shares, send that total again, or this change counts twice"
            )
            yield position, warning


def _first_counted(market: Market, action: Action) -> date:
    """The first day whose total an action can be in. One that corrects another may be in any."""
    if isinstance(action, Issuance):
        return action.date if action.corrected is None else date.min
    return action.day(market)


def _is_like_a_total(action: Action) -> bool:
    return isinstance(action, ChangeShares) and action.cause == "other" and action.corrects is None


def stale_weights(desk: Desk, change: FactChange) -> Iterator[str]:
    """Warn of a take-over from weights that rests on a price, count or FFW which this changes."""
    market = desk.market
    for index in market.indices.values():
        if index.from_weights and _bears_on_the_close_of(market, change, index.start):
            members = (each for each in change.securities if index.has_held(each, index.start))
            if codes := [market.securities[each].code for each in members]:
                yield _weights_warning(index, codes)


def _bears_on_the_close_of(market: Market, change: FactChange, day: date) -> bool:
    match action := change.action:
        case SetPrice():
            return action.date == day
        case Split() | RightsIssue():
            return action.day(market) <= day
        case ChangeShares() | Merge() | SetFfw() | ReviewFfw() | ReviewLiquidity():
            steps = action.steps_by_rule(market, Case(position=change.position, securities=change.securities))
            return any(step.day <= day for step in steps if step.indices)
    return False


def repriced_weights(desk: Desk, event: PricesRecorded) -> Iterator[str]:
    """Warn of a take-over from weights whose start day's prices are imported again."""
    for index in desk.market.indices.values():
        if index.from_weights and index.start == event.day and (sheet := desk.log.price_sheet(event.day)):
            before, now = sheet.prices(), event.sheet.prices()
            codes = (desk.market.securities[each].code for each in index.shares)
            if changed := [code for code in codes if before.get(code) != now.get(code)]:
                yield _weights_warning(index, changed)


def _weights_warning(index: Index, codes: Sequence[str]) -> str:
    if index.status == "defined":
        return (
            f"{index.id} was started from weights by what was known of {some(codes)} on {index.start}, "
            "which has changed; take it over again"
        )
    return (
        f"{index.id} was started from weights by what was known of {some(codes)} on {index.start}, "
        "which has changed; its counts are not worked out again, so compare its weights with the publisher's"
    )


def first_day_reviewed(market: Market, change: FactChange) -> date | None:
    """The first day of which a review would see something else for this change.

    A review reads figures from the closes, which only a correction changes. But it reads where an issue
    stands from the notices themselves, however late they come.
    """
    action = change.action
    days = [change.since]
    if action.shapes_membership or isinstance(action, Admission | LiftSpecialAlert):
        days += [action.day(market), getattr(action, "delisting_date", None)]
    return min(filter(None, days), default=None)


def stale_results_by_hand(desk: Desk, change: FactChange) -> Iterator[str]:
    """Warn of a result that a correction reaches, and that has no adoption which could be run again."""
    if change.since is None:
        return
    cases = (case for each in change.securities for case in desk.state.agenda.involving(each))
    for result in (case.action for case in cases if isinstance(case.action, ReviewAction) and not case.done):
        index = desk.market.indices[result.index]
        if (
            change.since <= result.reference_day
            and (result.review, result.reference_day) not in index.adoptions()
        ):
            yield (
                f"the {result.review} review of {result.index} at {result.reference_day} was adopted before "
                "this correction; look at it again, and adopt it anew if its result has changed"
            )


def stale_reviews(desk: Desk, reaches: Sequence[tuple[int, date]]) -> Iterator[str]:
    """Run again each adopted review that a later event reaches, and warn if it comes out otherwise."""
    for index in (each for each in desk.market.indices.values() if each.started):
        for (_, reference_day), position in index.adoptions().items():
            if any(at > position and day <= reference_day for at, day in reaches):
                yield from _warn_if_stale(desk, AdoptedReview(desk, position))


def _warn_if_stale(desk: Desk, adoption: AdoptedReview) -> Iterator[str]:
    record = adoption.record
    try:
        again, *_ = adoption_again(desk.state, desk.log, record)
    except Refusal as refusal:  # such as an override for an issue that it no longer covers
        yield from (_stale_review_warning(desk, adoption), refusal.problem)
        return
    assert isinstance(again, ReviewAdopted)
    codes = _with_another_result(record, again)
    if codes or again.entry_size != record.entry_size:
        yield _stale_review_warning(desk, adoption)
    if codes:
        yield f"in {record.index}, that result would differ for {some(codes)}"


def _stale_review_warning(desk: Desk, adoption: AdoptedReview) -> str:
    review, index, day = adoption.record.review, adoption.record.index, adoption.record.reference_day
    later = later_adoption(desk, index, review, day)
    if later and later.in_force_since:
        return (
            f"the {review} review of {index} at {day} was adopted on other facts, and would now have "
            f"another result; the review of {later.record.reference_day} has taken its place"
        )
    if adoption.in_force_since:
        return (
            f"the {review} review of {index} at {day} was adopted on other facts, and would now have "
            f"another result; adopt it again with {way_on(desk.market)}"
        )
    return (
        f"the {review} review of {index} at {day} was adopted on other facts, and would now have "
        "another result; adopt it again"
    )


def _with_another_result(adopted: ReviewAdopted, again: ReviewAdopted) -> list[str]:
    """The codes for which it matters. Staying out is the same as not being there; being removed is not."""
    before, now = ({line.code: line.stated for line in each.lines} for each in (adopted, again))
    differing = {code for code in before | now if before.get(code) != now.get(code)}
    return sorted(
        differing | {line.code for line in again.lines if line.is_change and line.code not in before}
    )
