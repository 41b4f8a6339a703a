"""Recording an action: find its securities, check it, and see whether it comes in time."""

from collections.abc import Iterator

from kijun.commands.decisions.command import Desk
from kijun.commands.decisions.facts.beliefs import require_consistent, settle
from kijun.commands.decisions.facts.correcting import (
    check_correction,
    correct,
    kept_overrides,
    rewrites_the_past,
)
from kijun.commands.decisions.facts.dates import check_override, check_steps
from kijun.commands.decisions.facts.dividends import under_its_own_day
from kijun.commands.decisions.facts.overlaps import overlaps, require_later_moves_known
from kijun.commands.decisions.facts.prices import former_bearers_prices
from kijun.commands.decisions.facts.versions import Version, believed_version, version_at
from kijun.domain.actions.admission import Admission
from kijun.domain.actions.dividends import ConfirmDividend, EstimateDividend, SetWithholdingTax
from kijun.domain.actions.shares import ChangeShares, Merge
from kijun.domain.basics.errors import Refusal
from kijun.domain.history.events import ActionDeferred, ActionRecorded, Event, LedgerOpened
from kijun.domain.rules.steps import Override
from kijun.domain.worksheet.action import Action, Case


def record_action(desk: Desk, action: Action) -> Iterator[Event]:
    market = desk.market
    _require_settled_listing(desk, action)
    case = Case(position=desk.state.position + 1, securities=action.identify(market))
    action = under_its_own_day(desk, action, case)
    earlier = _last_version(desk, action, case)
    believed = believed_version(desk, earlier)
    if (believed and believed.action == action) or _repeats(desk, action, case):
        return
    check_action(desk, action, case)
    if _touches_the_past(desk, action, case, believed):
        check_correction(desk, action, case)
        desk.warnings += overlaps(desk, action, case, believed)
        yield from correct(desk, action, case.securities, earlier, kept_overrides(desk, earlier, action))
    else:
        yield from _record_in_time(desk, action, case, believed)
    if isinstance(action, Admission) and len(market.codes[action.code]) > 1:
        require_consistent(desk, case.securities)
        yield from former_bearers_prices(desk, case.subject(market))


def _repeats(desk: Desk, action: Action, case: Case) -> bool:
    """Whether the market has taken in exactly this, and no waiting correction may take it out again."""
    if not action.repeats(desk.market, case):
        return False
    struck = (each.reverses or each.replaces for each in desk.state.pending_corrections())
    versions = (version_at(desk, position) for position in struck if position)
    return not any(
        each and (each.action.type, each.securities) == (action.type, case.securities) for each in versions
    )


def _last_version(desk: Desk, action: Action, case: Case) -> Version | None:
    """Of the same fact. The agenda knows those to come, and `Facts` those that must never count twice."""
    name, facts = action.key(desk.market, case), desk.state.facts
    if action.fixed_forward or isinstance(action, Merge):
        position = facts.last_version(case.securities[-1], name)
        return version_at(desk, position) if position else None
    pending = desk.state.agenda.same_fact(name)
    if pending is None:
        return None
    if later := facts.correction_of(pending.position):
        return version_at(desk, later)
    taken = min(pending.done.values(), default=None)
    return Version(pending.position, pending.action, pending.securities, pending.overrides, taken)


def _touches_the_past(desk: Desk, action: Action, case: Case, believed: Version | None) -> bool:
    is_late = rewrites_the_past(desk, action, case.securities)
    if believed is None or isinstance(action, ConfirmDividend):  # that trues up from anything
        return is_late
    if believed.taken or believed.position in desk.state.corrections:
        if is_late or (action.adjust_on and (action.fixed_forward or isinstance(action, Merge))):
            return True
        raise Refusal(
            f"action @{believed.position} says otherwise, and has begun to take effect",
            "Amend, defer or withdraw what is left of it, or reverse it, or amend it with adjust_on",
        )
    if changes_a_used_count(desk, believed, action):
        raise Refusal(
            f"other actions have changed the shares that @{believed.position} announced",
            "Amend that listing, with the count as it was before them",
            field="listed_shares",
        )
    still_deferred = not action.adjust_on and _deferrals(desk, believed, action)
    return is_late and not still_deferred


def changes_a_used_count(desk: Desk, earlier: Version, action: Action) -> bool:
    """Whether a listing gets another count after a split or an offering has built on the first."""
    if not (isinstance(action, Admission) and isinstance(earlier.action, Admission)):
        return False
    security, announced = desk.market.securities[earlier.securities[0]], earlier.action.listed_shares
    return action.listed_shares != announced and {security.listed_shares, security.terms.shares} != {
        announced
    }


def _deferrals(desk: Desk, earlier: Version | None, action: Action) -> tuple[Override, ...]:
    """A later version of the figures stays deferred, as an amended one does."""
    if earlier is None or earlier.taken or action.adjust_on:
        return ()
    same_day = earlier.action.day(desk.market) == action.day(desk.market)
    return earlier.overrides[len(earlier.action.overrides()) :] if same_day else ()


def _record_in_time(desk: Desk, action: Action, case: Case, replaced: Version | None) -> Iterator[Event]:
    market, deferrals = desk.market, _deferrals(desk, replaced, action)
    desk.warnings += overlaps(desk, action, case, replaced)
    yield ActionRecorded(
        action=action, securities=case.securities, replaces=replaced.position if replaced else None
    )
    for override in deferrals:
        yield ActionDeferred(target=case.position, override=override)
        desk.warnings.append(f"the deferral to {override.day} stands")

    pending = desk.state.agenda.pending[case.position]
    check_steps(market, pending, action.overrides())
    require_later_moves_known(desk, pending)
    if isinstance(action, ConfirmDividend) and not pending.steps and market.indices:
        desk.warnings.append(f"{action.code}'s confirmation is recorded, but is trued up only with adjust_on")
    if replaced and action.shapes_membership:
        yield from settle(desk, "the later version", replaced.securities)


def check_action(desk: Desk, action: Action, case: Case) -> None:
    action.check(desk.market, case)
    for override in action.overrides():
        check_override(desk.market, action, override)
    if isinstance(action, EstimateDividend) and "amount" not in action.model_fields_set:
        raise Refusal("it is missing", "Give the amount, or null where it is undecided", field="amount")
    if isinstance(action, SetWithholdingTax):
        _require_no_later_built_in_rate(desk, action)
    if isinstance(action, ChangeShares) and action.corrects is not None:
        corrected = desk.log.entry(desk.find(action.corrects, "corrects")).event
        if not isinstance(corrected, ActionRecorded) or case.securities[0] not in corrected.securities:
            raise Refusal(
                f"{action.corrects} is not an action of {action.code}", "Check it", field="corrects"
            )


def _require_settled_listing(desk: Desk, action: Action) -> None:
    """Until a reversal is made, the ledger still has the listing or delisting that nobody believes."""
    market, reversed_by = desk.market, desk.state.facts.reversed_by
    if not reversed_by:
        return
    codes = [getattr(action, name, None) for name in ("code", "absorbed")]
    codes += getattr(action, "replaces", ())
    bearers = (market.securities[each] for code in codes if code for each in market.codes.get(code, ()))
    for security in bearers:
        # Reversing the correction of a listing leaves the version before.
        is_gone = security.admission in reversed_by and not believed_version(
            desk, version_at(desk, security.admission)
        )
        listing = [security.admission] if is_gone else []
        delistings = [
            c.position
            for c in security.changes
            if c.delists and c.day <= action.day(market) and security.code == codes[0]
        ]
        for position in (*listing, *delistings):
            if reversal := desk.state.pending_correction(reversed_by.get(position, 0)):
                raise Refusal(
                    f"action @{position}, which lists or delists {security.code}, is being reversed",
                    f"Send this once {reversal.day} is closed, or withdraw @{reversal.position}",
                    field="code",
                )


def _require_no_later_built_in_rate(desk: Desk, late: SetWithholdingTax) -> None:
    """The latest date wins. The desk's own rates see to that themselves, but a built-in one is no action."""
    opened = desk.log.entry(1).event
    assert isinstance(opened, LedgerOpened)
    if later := [day for day in opened.tax_rates if late.date < day <= (late.adjust_on or late.date)]:
        raise Refusal(
            f"the built-in rate of {max(later)} is later, and holds",
            "If this rate is in force today, give today's date",
            field="date",
        )
