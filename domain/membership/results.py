"""A review's result on its way into force, for the issue reviewed and for its heirs.

A result states what is to be, and not what is to change. So it holds whatever has happened to the index
since the reference day, and it overrules what an earlier review of the same series has left to do.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from kijun.domain.basics.arithmetic import correctable
from kijun.domain.market.index import NO_FACTORS, Factors, Index
from kijun.domain.market.market import Market
from kijun.domain.market.security import Mark, ReviewResult, Security
from kijun.domain.membership.family import join_classes, leave_classes
from kijun.domain.membership.moves import departure
from kijun.domain.membership.selection import Priced
from kijun.domain.rules.steps import Phase, overriding_day
from kijun.domain.worksheet.opening import Opening, Remark
from kijun.domain.worksheet.precedence import claim, warn_outdated

CAUSE = "review"
AS_MEMBER = ("join", "keep")


def rule_of(review: str, reference_day: date) -> str:
    """The words by which a publication cites a review."""
    return f"{review} review of {reference_day}"


def lineage(market: Market, security: Security, since: date) -> Iterator[Security]:
    """An issue, and those that have come from it after `since`."""
    yield security
    for heir in map(market.securities.__getitem__, security.heirs):
        if heir.listed_on and heir.listed_on > since:
            yield from lineage(market, heir, since)


@correctable
def is_overruled(market: Market, security: Security, series: str, reference_day: date) -> bool:
    """Whether a later review of the same series has put a result in force for this issue."""
    return series in security.results and security.results[series].reference_day > reference_day


def note_result(market: Market, reviewed: Security, result: ReviewResult) -> None:
    """Record on an issue and its heirs that a result comes into force today, before anything moves."""
    index = market.indices[result.index]
    if result.membership == "stay_out" and _has_a_seat_to_lose(index, reviewed, result):
        result = replace(result, membership="leave")
    elif result.membership in AS_MEMBER:
        result = replace(result, gave_seat=reviewed.id not in index.shares or _seated_since(reviewed, result))
    for security in lineage(market, reviewed, result.reference_day):
        if not is_overruled(market, security, result.series, result.reference_day):
            own = result if security is reviewed else _for_an_heir(index, reviewed, result)
            security.results[result.series] = own


def _has_a_seat_to_lose(index: Index, security: Security, result: ReviewResult) -> bool:
    """Whether an issue that is to stay out was a member after all, or has been added by another review.

    Any other joiner since the reference day is untouched.
    """
    return _seated_since(security, result) or index.held(security.id, result.reference_day) is not None


def _seated_since(security: Security, result: ReviewResult) -> bool:
    """Whether another review has brought the issue in since this result's reference day."""
    earlier = security.results.get(result.series)
    return earlier is not None and earlier.gave_seat and earlier.taken_on > result.reference_day


def _for_an_heir(index: Index, forebear: Security, result: ReviewResult) -> ReviewResult:
    """The heir of an issue that stays out must leave, unless that issue was itself an untouched joiner."""
    if result.membership == "stay_out" and not index.has_held(forebear.id, result.reference_day):
        return replace(result, membership="leave")
    return result


def take_result(opening: Opening, reviewed: Security, result: ReviewResult) -> None:
    """Take the part of a result that belongs to the phase of its mark."""
    market = opening.market
    issues = [
        each
        for each in lineage(market, reviewed, result.reference_day)
        if not is_overruled(market, each, result.series, result.reference_day)
    ]
    if result.membership == "stay_out":
        for security in issues:  # `note_result` has settled what that means for each
            own = replace(result, membership=security.results.get(result.series, result).membership)
            _take(opening, security, _still_current(opening, security, own), is_heir=security is not reviewed)
        return
    current = _still_current(opening, reviewed, result) if issues and issues[0] is reviewed else result
    for security in issues:
        if security is reviewed:
            _take(opening, security, current, is_heir=False)
        elif not waits_for_its_own_day(opening, security, result):
            _take(opening, security, _still_current(opening, security, current), is_heir=True)


@correctable
def waits_for_its_own_day(opening: Opening, heir: Security, result: ReviewResult) -> bool:
    """Whether an heir takes this result only when it joins, which the desk has put off.

    A result that adds, removes or classifies it does not wait.
    """
    joins_on = overriding_day(heir.admission_overrides, "join", result.index) or date.min
    return joins_on > opening.day and result.membership in (None, "keep") and not result.size


def _still_current(opening: Opening, security: Security, result: ReviewResult) -> ReviewResult:
    """The result, less each value that a fact of a later date has set."""

    def is_outdated(value: str) -> bool:
        return not claim(opening, security.set_on, value, result.mark, [result.index])

    if result.membership not in (None, "stay_out") and is_outdated("member"):
        result = replace(result, membership=None)
    if result.mark.phase == Phase.FACTOR and not result.factors_only_on_joining:
        if result.cap is not None and is_outdated("cap_factor"):
            result = replace(result, cap=None)
        if result.transition is not None and is_outdated("transition_factor"):
            result = replace(result, transition=None)
    return result


def _take(opening: Opening, security: Security, result: ReviewResult, *, is_heir: bool) -> None:
    index, phase = opening.market.indices[result.index], result.mark.phase
    if result.size:
        _classify(opening, security, result.size, result.mark)
    if result.membership == "leave":
        _warn_if_added_today(opening, index, security, is_heir=is_heir)
        opening.leave(index, security, CAUSE)
    elif result.membership == "stay_out":
        if security.id in index.shares:
            opening.warn(
                f"{security.code} has joined {index.id} since the reference day, so it stays although the "
                "review left it out; remove_member takes it out"
            )
    elif phase == Phase.JOIN and result.membership:
        _join(opening, index, security, result)
    elif phase == Phase.FACTOR and (is_heir or not result.factors_only_on_joining):
        _set_factors(opening, index, security, result)


def _warn_if_added_today(opening: Opening, index: Index, security: Security, *, is_heir: bool) -> None:
    """On one day a review has the last word, which whoever added the issue should know."""
    for name, joiner, action in opening.joiners if security.id in index.shares and not is_heir else ():
        if (name, joiner) == (index.id, security.id):
            text = (
                f"action @{action} adds {security.code} to {index.id} on the day that a review removes it; "
                "to keep it, adopt the review again with an override, or add it a day later"
            )
            opening.remarks += [Remark(text, action), Remark(text, opening.action)]


def _join(opening: Opening, index: Index, security: Security, result: ReviewResult) -> None:
    since = max(result.reference_day, security.listed_on or result.reference_day)
    is_barred = result.review == "topix" and security.on_alert(opening.day)
    if departure(opening.market, index, security, since) <= opening.day or is_barred:
        if result.membership == "join" and not (security.heirs or security.succession):
            opening.warn(f"{security.code} no longer qualifies for {index.id}, so the review does not add it")
        return
    has_left = security.id not in index.shares and index.has_held(security.id, result.reference_day)
    if result.membership == "keep" and has_left:
        opening.warn(
            f"{security.code} has left {index.id} since the reference day, and joins again on {opening.day} "
            "because the review keeps it; to keep it out, adopt the review again with an override"
        )
    opening.join(index, security, CAUSE, _with(NO_FACTORS, result))


def _classify(opening: Opening, security: Security, size: str, mark: Mark) -> None:
    """A change of class is a leaver and a joiner, each in its phase."""
    if not security.newer_classes(mark.day, {"size": size}):
        warn_outdated(opening, mark.position, mark.day)
        return
    if security.class_of("size") != size:
        if security.classified_on.get("size") == mark.day:
            opening.warn(
                f"{security.code} is given a size class on the day that a review gives it {size}, which "
                "holds; for the other, adopt the review again with an override, or classify it a day later"
            )
        security.classify(mark.day, {"size": size})
        leave_classes(opening, security)
    if mark.phase != Phase.LEAVE and security.classified_on.get("size") == mark.day:
        join_classes(opening, security)
    if mark.phase == Phase.FACTOR:  # a class that is confirmed is as new as one that is changed
        security.classified_on["size"] = mark.day


def _with(factors: Factors, result: ReviewResult) -> Factors:
    if result.cap is not None:
        factors = factors._replace(cap=result.cap)
    if result.transition is not None:
        factors = factors._replace(transition=result.transition)
    return factors


def _set_factors(opening: Opening, index: Index, security: Security, result: ReviewResult) -> None:
    before = index.factors_of(security.id)
    if security.id in index.shares and (after := _with(before, result)) != before:
        opening.set_factors(index, security, CAUSE, after)


def note_heir(market: Market, heir: Security, forebears: Sequence[Security]) -> None:
    """On its listing day, tie a successor to its largest predecessor, or a spun-off child to its parent.

    It takes the results that are still to come, and those that found its forebear frozen or gone ex.
    """
    handovers = {each.id: day for each in forebears if (day := _handover_day(each, heir))}
    if not handovers:
        return
    largest = min(
        (each for each in forebears if each.id in handovers),
        key=lambda each: (-Priced(market.prices[each.id], each.terms).float_value, each.code),
    )
    largest.heirs.append(heir.id)
    for series, result in largest.results.items():
        if handovers[largest.id] <= result.taken_on and result.reference_day < (heir.listed_on or date.min):
            heir.results[series] = _for_an_heir(market.indices[result.index], largest, result)


def _handover_day(forebear: Security, heir: Security) -> date | None:
    """The day from which the heir's value is apart from the forebear's: a delisting day, or an ex-date."""
    listed_on = heir.listed_on or date.min
    if heir.is_successor:
        return forebear.delisted_on or listed_on
    return min((ex for ex, last in forebear.spin_offs.values() if ex <= listed_on <= last), default=None)


@correctable
def inherited_results(market: Market, heir: Security) -> list[ReviewResult]:
    """The results in force that an heir has from a review which came before it."""
    return [each for each in heir.results.values() if each.reference_day < (heir.listed_on or date.min)]


def is_reviewed_out(opening: Opening, index: Index, heir: Security) -> bool:
    """Whether a review has taken away the place that an heir would come into."""
    for result in inherited_results(opening.market, heir):
        if result.index == index.id and result.membership == "leave":
            opening.warn(
                f"{heir.code} does not join {index.id}, since it takes the result that the review of "
                f"{result.reference_day} gave the company that it comes from"
            )
            return True
    return False


def take_inherited_results(opening: Opening) -> None:
    """Give the day's new heirs the results that came into force before they were there."""
    market = opening.market
    for heir in (market.securities[each] for each in sorted(opening.heirs)):
        for result in inherited_results(market, heir):
            if market.indices[result.index].status == "retired" or waits_for_its_own_day(
                opening, heir, result
            ):
                continue
            opening.action, opening.rule = result.mark.position, rule_of(result.review, result.reference_day)
            for phase in (Phase.JOIN, Phase.FACTOR):
                mark = result.mark._replace(day=max(result.mark.day, heir.listed_on or date.min), phase=phase)
                _take(opening, heir, _still_current(opening, heir, replace(result, mark=mark)), is_heir=True)
