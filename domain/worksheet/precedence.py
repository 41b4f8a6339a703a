"""For every dated value, the latest date wins, in whatever order the facts were recorded or taken."""

from collections.abc import Iterable, Sequence
from datetime import date
from itertools import product

from kijun.domain.basics.arithmetic import correctable
from kijun.domain.market.market import DEFAULT, Market
from kijun.domain.market.security import Mark, Security
from kijun.domain.rules.steps import Phase, Step
from kijun.domain.worksheet.action import Action, Case
from kijun.domain.worksheet.opening import Opening

Marks = dict[str, dict[str, Mark]]
FACTORS = ("cap_factor", "transition_factor")


def still_current(opening: Opening, action: Action, case: Case, step: Step) -> Step | None:
    """The step, less the indices in which a fact of a later date has already set the same value."""
    value = action.sets.get(step.name)
    if value is None:
        return step
    market = opening.market
    mark = mark_of(market, action, case, step)
    marks = case.subject(market).set_on if hasattr(action, "code") else market.set_on
    if value in FACTORS and _has_joined_since(market, case.subject(market), step.indices[0], mark):
        warn_outdated(opening, mark.position, mark.day)
        return None
    views = claim(opening, marks, value, mark, step.indices)
    if (value, step.phase) == ("member", Phase.JOIN):
        warn_of_missed_factors(opening, case.subject(market), mark, views)
    return step._replace(indices=views) if views else None


def _has_joined_since(market: Market, security: Security, index: str, mark: Mark) -> bool:
    """Whether it has come into the index, with fresh factors, by a fact of a later date."""
    trail = market.indices[index].shares_before.get(security.id, ())
    joined = any(day > mark.day and before is None for day, before in trail)
    return joined and is_outdated(market, mark, [security.set_on.get("member", {}).get(index)])


def claim(
    opening: Opening, marks: Marks, value: str, mark: Mark, views: Sequence[str] = (DEFAULT,)
) -> tuple[str, ...]:
    """The views in which `mark` is the latest to set `value`. It is noted as such in each."""
    market, own = opening.market, marks.setdefault(value, {})
    for_every_issue = market.set_on.get(value, {})
    current = tuple(
        view
        for view in views
        if not is_outdated(market, mark, (own.get(view) or own.get(DEFAULT), for_every_issue.get(view)))
    )
    own |= dict.fromkeys(current, mark)
    if DEFAULT in current:  # that stands for the rest, which keeps the state small
        marks[value] = {view: each for view, each in own.items() if view == DEFAULT or each != mark}
    if len(current) < len(views):
        warn_outdated(opening, mark.position, mark.day)
    return current


def warn_outdated(opening: Opening, position: int, day: date) -> None:
    opening.warn(
        f"action @{position} is dated {day}, and a fact of a later date has taken effect; the later one holds"
    )


def warn_of_missed_factors(opening: Opening, security: Security, join: Mark, indices: Iterable[str]) -> None:
    """A factor does nothing for an issue that is still waiting to join."""
    for index, value in product(indices, FACTORS):
        factor = security.set_on.get(value, {}).get(index)
        if factor and factor.day >= join.day and security.id not in opening.market.indices[index].shares:
            opening.warn(
                f"{security.code} joins {index} without the factor that action @{factor.position} gave it "
                f"from {factor.day}; send that again with adjust_on"
            )


@correctable
def is_outdated(market: Market, mark: Mark, others: Iterable[Mark | None]) -> bool:
    return any(other and other.position != mark.position and other[:3] > mark[:3] for other in others)


def mark_of(market: Market, action: Action, case: Case, step: Step) -> Mark:
    return Mark(_own_day(market, action, case, step), step.phase, action.rank(), case.position)


def _own_day(market: Market, action: Action, case: Case, step: Step) -> date:
    """Taking a step late does not make its fact any newer."""
    if step.rule != "adjust_on":
        return step.day
    by_rule = action.steps_by_rule(market, case)
    days = [each.day for each in by_rule if each.name == step.name and step.indices[0] in each.indices]
    return min(step.day, *days or [action.day(market)])
