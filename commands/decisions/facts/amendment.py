"""Amending an action: in place while that touches no published day, and otherwise as a correction."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import Any, ClassVar, Literal

from pydantic import Field

from kijun.commands.decisions.command import Command, Desk, Target
from kijun.commands.decisions.facts.beliefs import settle
from kijun.commands.decisions.facts.correcting import (
    TIMING,
    carried_overrides,
    check_correction,
    correct,
    entered_after,
    rewrites_the_past,
)
from kijun.commands.decisions.facts.dates import check_steps, require_unpublished, way_on
from kijun.commands.decisions.facts.dividends import confirmations_follow
from kijun.commands.decisions.facts.overlaps import require_later_moves_known
from kijun.commands.decisions.facts.recording import changes_a_used_count, check_action
from kijun.commands.decisions.facts.revisions import pending_action
from kijun.commands.decisions.facts.versions import (
    Version,
    first_affected,
    first_reached,
    require_believed,
    still_pending,
    version_at,
    was_withdrawn,
)
from kijun.commands.decisions.validation import validated
from kijun.domain.actions.admission import Admission
from kijun.domain.actions.dividends import EstimateDividend
from kijun.domain.actions.reviews import ReviewAction
from kijun.domain.actions.standing import ChangeLocal, ChangeSegment, DelistSecurity
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.values import Day
from kijun.domain.history.agenda import Pending
from kijun.domain.history.events import ActionAmended, Event
from kijun.domain.worksheet.action import NO_INDEX, Action, Case

IDENTITY = frozenset({"type", "code", "absorbed", "replaces", "spun_off_from", "index"})


class Amend(Command):
    """Change fields of an action. Steps that it has taken stay, unless adjust_on fixes them forward."""

    example: ClassVar[str] = """--target @57 --changes '{"shares": 1200000}' --reason 'amended notice'"""
    judgement: ClassVar[bool] = True
    type: Literal["amend"]
    target: Target
    changes: dict[str, Any] = Field(min_length=1, description="The fields to replace; null takes one away.")
    adjust_on: Day | None = Field(None, description="The correction day, if published days are affected.")

    def decide(self, desk: Desk) -> Iterator[Event]:
        position = desk.find(self.target)
        require_believed(desk, position)
        earlier = version_at(desk, position)
        if earlier is None or not (earlier.taken or desk.state.pending_correction(position)):
            pending_action(desk, position)
        assert earlier
        self._require_open(earlier.position, IDENTITY)
        action = _changed(earlier.action, self.changes)
        if self._ends_deferrals and (earlier.overrides or self._backdates(desk, earlier)):
            earlier = replace(earlier, overrides=())
        elif action == earlier.action:
            return
        if day := self._correction_day(desk, earlier, action):
            yield from _correct(desk, earlier, action, day)
        else:
            yield from self._in_place(desk, pending_action(desk, position), action)
        yield from confirmations_follow(desk, earlier.action, action, earlier.securities)
        yield from settle(desk, "the amendment", earlier.securities)

    @property
    def _ends_deferrals(self) -> bool:
        """A null adjust_on goes back to the rule's day, also from a day that defer gave."""
        return self.changes.get("adjust_on", ...) is None

    def _backdates(self, desk: Desk, earlier: Version) -> bool:
        """With a correction day, that fixes forward a late action, which would otherwise only adjust."""
        if not (self._ends_deferrals and self.adjust_on) or earlier.position in desk.state.corrections:
            return False
        return desk.market.is_published(first_affected(desk, earlier.action, earlier.securities))

    def _require_open(self, position: int, fixed: frozenset[str]) -> None:
        if found := sorted(fixed & self.changes.keys()):
            remedy = (
                "Withdraw or reverse the action, or enter the change as an action of its own"
                if found[0] in IDENTITY
                else "It has taken effect. Give adjust_on to fix it forward, or reverse the action"
            )
            raise Refusal(f"{found[0]} of action @{position} cannot be amended", remedy, field="changes")

    def _correction_day(self, desk: Desk, earlier: Version, action: Action) -> date | None:
        """None where the amendment changes nothing that is published."""
        market = desk.market
        given = self.adjust_on or (action.adjust_on if "adjust_on" in self.changes else None)
        if unmade := desk.state.pending_correction(earlier.position):
            return given or unmade.day
        if earlier.taken and still_pending(desk, earlier.position):
            return self.adjust_on  # among the changes, it is for the steps that are left
        if earlier.taken or self._backdates(desk, earlier):
            return given
        if changes_a_used_count(desk, earlier, action):
            return given or market.next_day()
        day = action.day(market)
        was_deferred = action.fixed_forward and day == earlier.action.day(market)
        if rewrites_the_past(desk, action, earlier.securities) and not was_deferred:
            if not given:
                remedy = f"Give {way_on(market)}, to fix it forward on that day"
                raise Refusal(f"{day} is already published", remedy, field="changes")
            return given
        return None

    def _in_place(self, desk: Desk, earlier: Pending, action: Action) -> Iterator[Event]:
        market = desk.market
        self._require_open(earlier.position, _history(earlier))
        _require_taken_stages(earlier, action)
        if self.adjust_on and not self._ends_deferrals:
            action = action.model_copy(update={"adjust_on": self.adjust_on})
        case = _case_of(desk, earlier.position, earlier.securities, action)
        # An adjust_on that has been served is no longer a day to check.
        has_new_day = self.adjust_on or "adjust_on" in self.changes
        check_action(desk, action if has_new_day else action.model_copy(update={"adjust_on": None}), case)
        if earlier.done:
            desk.warnings.append(
                f"action @{earlier.position} has begun; the steps that it took stay as they were"
            )
        moved_before = _moved_by_hand(earlier)
        yield ActionAmended(
            target=earlier.position,
            action=action,
            securities=case.securities,
            ends_deferrals=self._ends_deferrals or None,
        )

        amended = desk.state.agenda.pending[earlier.position]
        check_steps(
            market, amended, action.overrides() if "adjust_steps" in self.changes else (), resend=False
        )
        require_later_moves_known(desk, amended)
        by_hand = _moved_by_hand(amended)
        moves_more = by_hand - moved_before or action.day(market) != earlier.action.day(market)
        if by_hand and moves_more and not has_new_day:
            desk.warnings.append(f"action @{earlier.position} keeps its adjust_on; defer moves that")


def _moved_by_hand(case: Pending) -> set[tuple[str, str]]:
    return {(step.name, index) for step in case.steps if step.rule == "adjust_on" for index in step.indices}


def _changed(action: Action, changes: dict[str, Any]) -> Action:
    kind = type(action)
    # The indices and steps that an adjust_on was confined to go with it.
    lifted = TIMING if "adjust_on" in changes and changes["adjust_on"] is None else {}
    fields = action.model_dump(mode="json", exclude_defaults=True) | lifted | changes
    fields = {
        name: value for name, value in fields.items() if value is not None or name not in kind.model_fields
    }
    return validated(kind, ({"amount": None} if kind is EstimateDividend else {}) | fields)


def _case_of(desk: Desk, position: int, securities: tuple[int, ...], action: Action) -> Case:
    """The amended action's securities. It must not have become the same fact as another."""
    market, facts = desk.market, desk.state.facts
    case = Case(
        position=position, securities=securities if isinstance(action, Admission) else action.identify(market)
    )
    name = action.key(market, case)
    pending = desk.state.agenda.same_fact(name)
    twin = (case.securities and facts.last_version(case.securities[-1], name)) or (
        pending and pending.position
    )
    if twin and not facts.is_struck(twin) and facts.chain_end(twin) != facts.chain_end(position):
        raise Refusal(
            f"that is the fact of action @{twin}", "Withdraw or reverse one of them", field="changes"
        )
    return case


def _correct(desk: Desk, earlier: Version, action: Action, day: date) -> Iterator[Event]:
    market = desk.market
    require_unpublished(market, day, "adjust_on")
    timely = action.model_copy(update=TIMING)
    case = _case_of(desk, earlier.position, earlier.securities, timely)
    # Today's market has the wrong version in it, so the right one is checked against the market before.
    since = first_reached(desk, earlier)
    before = desk.log.state_before(since).market if since else market
    timely.check(before if max(case.securities, default=-1) < len(before.securities) else market, case)
    corrected = timely.model_copy(update={"adjust_on": day})
    check_correction(desk, corrected, case)
    if isinstance(action, Admission) and entered_after(
        market, case, first_affected(desk, action, case.securities)
    ):
        desk.warnings.append(
            f"{action.code} was entered only after {case.subject(market).known_after}, so the replay takes "
            "it in from then; what was due earlier is an ordinary adjustment"
        )
    if earlier.taken and was_withdrawn(desk, earlier.position):
        desk.warnings.append(
            f"what was left of action @{earlier.position} had been withdrawn, and the corrected version has "
            f"all its steps again; if it should not, withdraw it once {day} is closed"
        )
    last = version_at(desk, desk.state.facts.chain_end(earlier.position))
    yield from correct(desk, corrected, case.securities, last, carried_overrides(desk, earlier, action))
    desk.warnings.append(
        f"action @{earlier.position} is now @{desk.state.position}, which is fixed forward on {day}"
    )


def _require_taken_stages(earlier: Pending, action: Action) -> None:
    """Stages are known by their number, so dropping one that is taken would drop the next in its place."""
    if not (isinstance(action, ReviewAction) and isinstance(earlier.action, ReviewAction)):
        return
    for name, stage in earlier.action.stages().items():
        if earlier.done_on(name, action.index) and action.stages().get(name) != stage:
            raise Refusal(
                f"the factor of {stage[0]} has taken effect",
                "Keep it in later_factors as it is, or give adjust_on to fix it forward",
                field="changes",
            )


def _history(case: Pending) -> frozenset[str]:
    """The fields that an action's steps so far have made history."""
    fixed = {"exchange"} if case.done else set()
    if case.done_on("delisting", NO_INDEX):
        fixed.add("delisting_date")
    if isinstance(case.action, Admission):
        is_history = case.done_on("listing", NO_INDEX) is not None
    else:
        moves = isinstance(case.action, ChangeSegment | ChangeLocal | DelistSecurity)
        is_history = bool(case.done) and (moves or case.action.fixed_forward)
    still_open = {*TIMING, "announce_on", "effective_date", "listing_date"}
    return frozenset(fixed | (set(type(case.action).model_fields) - still_open if is_history else set()))
