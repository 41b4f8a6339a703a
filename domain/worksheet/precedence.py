"""For every dated value, the latest date wins, in whatever order the facts were recorded or taken."""

from collections.abc import Iterable, Sequence
from datetime import date

from kijun.domain.basics.arithmetic import correctable
from kijun.domain.market.market import DEFAULT, Market
from kijun.domain.market.security import Mark
from kijun.domain.rules.steps import Step
from kijun.domain.worksheet.action import Action, Case
from kijun.domain.worksheet.opening import Opening

Marks = dict[str, dict[str, Mark]]


def still_current(opening: Opening, action: Action, case: Case, step: Step) -> Step | None:
    """The step, less the indices in which a fact of a later date has already set the same value."""
    value = action.sets.get(step.name)
    if value is None:
        return step
    market = opening.market
    mark = Mark(_own_day(market, action, case, step), step.phase, action.rank(), case.position)
    marks = case.subject(market).set_on if hasattr(action, "code") else market.set_on
    views = claim(opening, marks, value, mark, step.indices)
    return step._replace(indices=views) if views else None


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
        opening.warn(
            f"action @{mark.position} is dated {mark.day}, and a fact of a later date has taken effect; "
            "the later one holds"
        )
    return current


@correctable
def is_outdated(market: Market, mark: Mark, others: Iterable[Mark | None]) -> bool:
    return any(other and other.position != mark.position and other[:3] > mark[:3] for other in others)


def _own_day(market: Market, action: Action, case: Case, step: Step) -> date:
    """Taking a step late does not make its fact any newer."""
    if step.rule != "adjust_on":
        return step.day
    by_rule = action.steps_by_rule(market, case)
    days = [each.day for each in by_rule if each.name == step.name and step.indices[0] in each.indices]
    return min(step.day, *days or [action.day(market)])
