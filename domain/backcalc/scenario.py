"""What a back-calculation supposes, and how a replayed state is made to agree with it."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from kijun.domain.actions.reviews import ReviewAction
from kijun.domain.history.events import Entry, IndexDefined, Stamp
from kijun.domain.history.fold import evolve
from kijun.domain.history.state import State
from kijun.domain.market.index import Index
from kijun.domain.market.market import Market
from kijun.domain.rules.rulebook import Rulebook
from kijun.domain.worksheet.action import Action


@dataclass(slots=True)
class Scenario:
    """A new index; or one of the ledger's, with its own actions, under another definition or other rules."""

    defined: IndexDefined
    rulebook: list[tuple[date, Rulebook]]  # the versions that it follows
    reviews_itself: bool  # otherwise the adopted reviews stand
    warn: Callable[[str], None]

    def ignores(self, action: Action) -> bool:
        """Whether this is a result of one of the adopted reviews that the scenario runs again."""
        if not (self.reviews_itself and isinstance(action, ReviewAction)):
            return False
        return (action.review, action.index) == ("selection", self.defined.index)

    def impose(self, state: State, day: date) -> None:
        """Before each day, since the facts in between may have defined an index or changed the rulebook."""
        market, name = state.market, self.defined.definition.rulebook
        if day < self.defined.start:
            return
        changed = market.rulebooks.get(name) != self.rulebook
        market.rulebooks[name] = self.rulebook
        if day == self.defined.start:
            self._define(state)
        if (
            _retire_bystanders(market, market.indices[self.defined.index])
            or changed
            or day == self.defined.start
        ):
            state.agenda.replan(market)

    def _define(self, state: State) -> None:
        if index := state.market.indices.get(self.defined.index):
            index.define(self.defined.definition)
            index.start_levels = dict(self.defined.start_levels)
            index.exchange = self.rulebook[0][1].exchange
            index.liquidity_factor = state.market.liquidity_factor(index, index.start)
        else:
            evolve(state, Entry(state.position, Stamp.model_construct(), self.defined))


def _retire_bystanders(market: Market, subject: Index) -> bool:
    """Calculating the indices that cannot affect the subject would only cost time."""
    needed = [subject]
    while source := needed[-1].definition.source:
        needed.append(market.indices[source])
    ids, rulebooks = {each.id for each in needed}, {each.definition.rulebook for each in needed}
    running = (each for each in market.indices.values() if each.status != "retired")
    bystanders = [i for i in running if i.id not in ids and not _bears_on(market, i, rulebooks)]
    for index in bystanders:
        index.retire()
        index.start = date.max
    return bool(bystanders)


def _bears_on(market: Market, index: Index, rulebooks: set[str]) -> bool:
    """A segment's index decides when its kin take in a successor, and when a newcomer's FFW is cut."""
    definition = index.definition
    if not definition.segments or definition.review:
        return False
    return any(
        (rules.technical_listing == "any_index" and definition.rulebook in rulebooks)
        or (rules.newcomers and rules.newcomers.segment in definition.segments and definition.free_float)
        for rules in (version.membership for _, version in market.rulebooks[definition.rulebook])
    )
